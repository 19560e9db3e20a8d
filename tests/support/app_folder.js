import { outputOf } from "../../scripts/command.ts";
import { projectPath, toolPath } from "./tools.js";

/**
 * Makes an app's folder, with the built package and the test tools in its node_modules. `overrides`
 * are other folders of packages, which win.
 */
export async function makeAppFolder(files, overrides = []) {
  const folder = await Deno.makeTempDir({ prefix: "abeyance-app-" });
  const modules = `${folder}/node_modules`;
  await Deno.mkdir(`${modules}/abeyance`, { recursive: true });
  await outputOf("cp", [
    "-r",
    projectPath("package.json"),
    projectPath("dist"),
    `${modules}/abeyance`,
  ]);
  const packages = new Map(
    [toolPath(""), ...overrides].flatMap((from) =>
      [...Deno.readDirSync(from)].filter(({ name }) => !name.startsWith(".")).map((
        { name },
      ) => [name, `${from}/${name}`])
    ),
  );
  for (const [name, path] of packages) await Deno.symlink(path, `${modules}/${name}`);
  await writeFiles(folder, { "package.json": '{ "type": "module" }', ...files });
  return folder;
}

export async function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    await Deno.mkdir(`${folder}/${name}`.replace(/[^/]+$/, ""), { recursive: true });
    await Deno.writeTextFile(`${folder}/${name}`, text);
  }
}

/** Runs one of the test tools in a folder. */
export function runTool(name, args, cwd, env) {
  return outputOf("node", [toolPath(`.bin/${name}`), ...args], { cwd, env });
}
