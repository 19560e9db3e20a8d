// Installs what the live and package tests need: servers and browsers from Debian, tools from npm.
import { installPackages, outputOf, run } from "./command.ts";

const PACKAGES = [
  "python3-djangorestframework",
  "python3-djangorestframework-simplejwt",
  "python3-django-filters",
  "python3-djangorestframework-spectacular",
  "python3-djoser",
  "python3-django-cors-headers",
  "python3-django-oauth-toolkit",
  "wordpress",
  "php-cli",
  "php-mysql",
  "php-xml",
  "php-mbstring",
  "mariadb-server",
  "chromium",
  "firefox-esr",
  "webkit2gtk-driver",
  "xvfb",
  "xauth",
];

/** The output of a command, or nothing if it is missing or fails. */
const ask = (command: string, ...args: string[]): Promise<string | undefined> =>
  outputOf(command, args).catch(() => undefined);

const missing = [];
for (const name of PACKAGES) {
  const status = await ask("dpkg-query", "-W", "-f=${db:Status-Status}", name);
  if (status !== "installed") missing.push(name);
}

if (missing.length) {
  const asRoot = Deno.uid() === 0 ? "env" : await ask("sudo", "-n", "true") !== undefined && "sudo";
  if (!asRoot || !await ask("apt-get", "--version")) {
    console.error(
      `The live tests need these Debian packages:\n  sudo apt-get install ${missing.join(" ")}`,
    );
    Deno.exit(1);
  }
  const apt = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"];
  console.log(`Installing ${missing.join(" ")}`);
  await run(asRoot, [...apt, "update"]);
  await run(asRoot, [...apt, "install", "-y", "--no-install-recommends", ...missing], {
    stdout: "null",
  });
}
await installPackages("tests/tools");
await installPackages("tests/tools/react18");
if (Deno.args.includes("--hosts")) await installPackages("tests/tools/hosts");
