// Installs what the live and package tests need: servers and Chromium from Debian, tools from npm.
import { installPackages, run } from "./command.ts";

const PACKAGES = [
  "python3-djangorestframework",
  "python3-djangorestframework-simplejwt",
  "python3-djoser",
  "python3-django-cors-headers",
  "wordpress",
  "php-cli",
  "php-mysql",
  "php-xml",
  "php-mbstring",
  "mariadb-server",
  "chromium",
];

async function outputOf(command: string, ...args: string[]): Promise<string | undefined> {
  try {
    const { success, stdout } = await new Deno.Command(command, { args }).output();
    return success ? new TextDecoder().decode(stdout) : undefined;
  } catch {
    return undefined;
  }
}

const missing = [];
for (const name of PACKAGES) {
  const status = await outputOf("dpkg-query", "-W", "-f=${db:Status-Status}", name);
  if (status !== "installed") missing.push(name);
}

if (missing.length) {
  const asRoot = Deno.uid() === 0
    ? "env"
    : await outputOf("sudo", "-n", "true") !== undefined && "sudo";
  if (!asRoot || !await outputOf("apt-get", "--version")) {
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
