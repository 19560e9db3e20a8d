// Runs a `deno task` from an npm script, installing the pinned Deno and the frameworks if need be.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import process from "node:process";

const DENO = "node_modules/deno/bin.cjs";
const LINK = "node_modules/.bin/deno";

function run(command, args, options) {
  const { status, error } = spawnSync(command, args, { stdio: "inherit", ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
if (Object.keys(devDependencies).some((name) => !existsSync(`node_modules/${name}`))) {
  const flags = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  run("npm", ["ci", ...flags], { shell: process.platform === "win32" });
}
// Deno's installer points this link at the binary, which `deno task` then tries to run as JavaScript.
if (process.platform !== "win32" && existsSync(LINK) && !readlinkSync(LINK).endsWith(".cjs")) {
  rmSync(LINK);
  symlinkSync("../deno/bin.cjs", LINK);
}
run(process.execPath, [DENO, "task", ...process.argv.slice(2)], {
  env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" },
});
