// Type-checks and runs the `ts` examples. Those of one page are one program, read from top to bottom.
import { assert } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import { outputOf } from "../../scripts/command.ts";
import { snippetsOf } from "../support/snippets.js";
import { projectPath } from "../support/tools.js";
import { pages, sourceFiles } from "./files.js";

const examplesIn = (markdown) =>
  snippetsOf(markdown).filter(({ language }) => language === "ts").map(({ code }) => code);
const programs = [
  ...pages.map(({ path, text }) => [path, examplesIn(text).join("\n")]),
  ...sourceFiles.flatMap(({ path, text }) =>
    examplesIn(text.replace(/^ *\* ?/gm, "")).map((code, at) => [`${path} ${at + 1}`, code])
  ),
].filter(([, code]) => code);

describe("the examples", () => {
  let folder;
  const deno = (...args) =>
    outputOf(Deno.execPath(), args, { cwd: folder, signal: AbortSignal.timeout(60_000) });
  const fileOf = (name) => `${name.replace(/\W/g, "_")}.ts`;

  beforeAll(async () => {
    folder = await Deno.makeTempDir({ prefix: "abeyance-docs-" });
    const imports = { "@std/assert": projectPath("tests/project/assert.ts") };
    for (const [entry, path] of Object.entries(config.exports)) {
      for (const name of ["abeyance", config.name]) {
        imports[name + entry.slice(1)] = projectPath(path);
      }
    }
    await Deno.writeTextFile(
      `${folder}/deno.json`,
      JSON.stringify({ imports, compilerOptions: config.compilerOptions }),
    );
    for (const [name, code] of programs) {
      await Deno.writeTextFile(`${folder}/${fileOf(name)}`, code);
    }
  });
  afterAll(() => Deno.remove(folder, { recursive: true }));

  it("compile", () => {
    assert(programs.length > 10);
    return deno("check", ...programs.map(([name]) => fileOf(name)));
  });

  for (const [name] of programs) {
    it(`of ${name} run`, () =>
      deno("run", "--preload", projectPath("tests/project/example_site.js"), fileOf(name)));
  }
});

it("the links between the docs lead to a file, and to a heading in it", () => {
  const anchorOf = (heading) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-");
  for (const { path, text } of pages) {
    for (const [link, file, anchor] of text.matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
      const target = Deno.readTextFileSync(projectPath(file ? path.replace(/[^/]+$/, file) : path));
      const headings = [...target.matchAll(/^#+ (.+)/gm)].map(([, heading]) => anchorOf(heading));
      assert(!anchor || headings.includes(anchor), `${path}: ${link}`);
    }
  }
});
