/** Runs a command with its output on the terminal, and throws if it fails. */
export async function run(
  command: string,
  args: string[],
  options: Deno.CommandOptions = {},
): Promise<void> {
  const { success } = await new Deno.Command(command, { args, ...options }).spawn().status;
  if (!success) throw new Error(`Cannot go on: "${command} ${args.join(" ")}" failed`);
}

/** Runs a command to its end, and gives its output or throws with it. */
export async function outputOf(
  command: string,
  args: string[],
  options: Deno.CommandOptions = {},
): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(command, { args, ...options })
    .output();
  const [out, err] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (!success) throw new Error(`${command} ${args.join(" ")} failed:\n${out}${err}`);
  return out!;
}

/** Runs the Deno that runs this script. */
export function deno(...args: string[]): Promise<void> {
  return run(Deno.execPath(), args);
}

/** Installs the locked packages of a folder that has its own package.json. */
export async function installPackages(folder: string): Promise<void> {
  const modified = (path: string): Promise<number> =>
    Deno.stat(`${folder}/${path}`).then(({ mtime }) => +mtime!, () => 0);
  if (await modified("node_modules/.package-lock.json") >= await modified("package-lock.json")) {
    return;
  }
  await run("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: folder });
}
