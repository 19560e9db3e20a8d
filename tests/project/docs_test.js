// Type-checks and runs the `ts` examples. Those of one page are one program, read from top to bottom.
// Each one in a comment is a module, and those of one folder run in turn in one process.
import { assert } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import { outputOf } from "../../scripts/command.ts";
import { django, wordpress } from "../servers/seed.js";
import { snippetsOf } from "../support/snippets.js";
import { projectPath } from "../support/tools.js";
import { pages, sourceFiles } from "./files.js";

const examplesIn = (markdown) =>
  snippetsOf(markdown).filter(({ language }) => language === "ts").map(({ code }) => code);
const SITE = projectPath("tests/project/example_site.js");
const BACKENDS = {
  django: {
    name: "Django",
    baseURL: "https://example.com/api",
    login: ["/auth/token/", { username: "demo", password: django.password }],
  },
  wordpress: {
    name: "Wordpress",
    baseURL: "https://example.com/wp-json",
    login: [{ username: "admin", password: wordpress.password }],
  },
};

/** Declares `api`: a reader in a reader's file, and elsewhere a source with a user logged in. */
function preludeOf({ layer, path }) {
  const { name, baseURL, login } = BACKENDS[layer] ?? BACKENDS.django;
  const isReader = path.endsWith("/reader.ts");
  return [
    `import { ${name}${isReader ? "Reader" : "DataSource"} as PreludeSource } from "abeyance";`,
    `const api = new PreludeSource({ baseURL: "${baseURL}", active: true });`,
    isReader ? "" : `await api.authenticate(${JSON.stringify(login).slice(1, -1)});`,
  ].join("\n");
}

const stemOf = (path) => path.replace(/\W/g, "_");

function modulesOfPage({ path, text }) {
  const code = examplesIn(text).join("\n");
  return code ? [{ file: `${stemOf(path)}.ts`, code }] : [];
}

/** An example in a comment may use `api` without declaring it. */
function modulesOfSource(source) {
  return examplesIn(source.text.replace(/^ *\* ?/gm, "")).map((code, at) => {
    const needsPrelude = /(?<![\w/])api\b/.test(code) && !/\b(const|let|using) api\b/.test(code);
    return {
      file: `${stemOf(source.path)}_${at + 1}.ts`,
      code: needsPrelude ? `${preludeOf(source)}\n${code}` : code,
    };
  });
}

const root = { path: "mod.ts", text: Deno.readTextFileSync(projectPath("mod.ts")) };
const folders = Map.groupBy([root, ...sourceFiles], ({ path }) => path.split("/", 2).join("/"));
const programs = [
  ...pages.map((page) => [page.path, modulesOfPage(page)]),
  ...[...folders].map(([path, sources]) => [path, sources.flatMap(modulesOfSource)]),
].filter(([, modules]) => modules.length)
  .map(([path, modules]) => ({ path, main: `${stemOf(path)}.js`, modules }));

const mainOf = (modules) =>
  [
    `import { resetSites } from ${JSON.stringify(SITE)};`,
    ...modules.map(({ file }) => `resetSites();\nawait import("./${file}");`),
  ].join("\n");

describe("the examples", () => {
  let folder;
  const deno = (...args) =>
    outputOf(Deno.execPath(), args, { cwd: folder, signal: AbortSignal.timeout(60_000) });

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
    for (const { main, modules } of programs) {
      await Deno.writeTextFile(`${folder}/${main}`, mainOf(modules));
      for (const { file, code } of modules) await Deno.writeTextFile(`${folder}/${file}`, code);
    }
  });
  afterAll(() => Deno.remove(folder, { recursive: true }));

  it("compile", () => {
    assert(programs.length > 10);
    return deno("check", ...programs.flatMap(({ modules }) => modules.map(({ file }) => file)));
  });

  for (const { path, main } of programs) {
    it(`of ${path} run`, () => deno("run", main));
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
