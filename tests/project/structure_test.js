import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import packageJSON from "../../package.json" with { type: "json" };
import { sourceFiles } from "./files.js";

const PARTS = ["base", "url", "http", "auth", "paging", "cache", "read", "write"];

/** The folders of src/ that each may import from. */
const BELOW = {
  base: [],
  emitter: ["base"],
  compat: ["base", "emitter"],
  url: ["base"],
  http: ["base", "url"],
  auth: ["base", "url", "http"],
  paging: ["base", "url", "http"],
  cache: ["base", "url"],
  read: ["base", "url", "http", "paging", "cache"],
  write: ["base", "url", "http", "paging", "cache"],
  live: ["base", "http", "emitter", "cache", "read"],
  source: [...PARTS, "emitter", "live"],
  react: ["live"],
  vue: ["base", "live"],
  tabs: [...PARTS, "source"],
  inspect: ["base", "url", "source", "live"],
  offline: [...PARTS, "source", "emitter", "live"],
  django: [...PARTS, "source", "live", "tabs"],
  wordpress: [...PARTS, "source", "live", "tabs"],
};

const codeOf = (text) => text.replace(/(?<!\*)\/\*[^]*?\*\/|^\s*\/\/.*/gm, "");

const importsOf = (text) =>
  [...codeOf(text).matchAll(/(?:from|import)\s*\(?"([^"]+)"/g)].map(([, specifier]) => specifier);

/** A circle of imports among some files, as their paths, if there is one. */
function findCircle(files) {
  const graph = new Map(files.map(({ path, text }) => [
    path,
    importsOf(text).map((specifier) => new URL(specifier, `file:///${path}`).pathname.slice(1)),
  ]));
  const cleared = new Set();
  const visit = (path, trail) => {
    if (trail.includes(path)) return [...trail.slice(trail.indexOf(path)), path];
    if (cleared.has(path)) return;
    for (const next of graph.get(path) ?? []) {
      const circle = visit(next, [...trail, path]);
      if (circle) return circle;
    }
    cleared.add(path);
  };
  return files.map(({ path }) => visit(path, [])).find(Boolean);
}

it("no files import each other, directly or through others, types included", () => {
  assertEquals(findCircle(sourceFiles), undefined);
  assertEquals(
    findCircle([
      { path: "src/a/one.ts", text: 'import type { Two } from "./two.ts";' },
      { path: "src/a/two.ts", text: 'export * from "../b/three.ts";' },
      { path: "src/b/three.ts", text: 'type One = import("../a/one.ts").One;' },
    ]),
    ["src/a/one.ts", "src/a/two.ts", "src/b/three.ts", "src/a/one.ts"],
  );
});

it("imports point one way, and never out of src/", () => {
  assert(sourceFiles.length > 50);
  for (const { layer, path, text } of sourceFiles) {
    for (const specifier of importsOf(text)) {
      const isAllowed = /^\.\/\w+\.ts$/.test(specifier) ||
        // Each framework's entry imports its framework.
        ["react", "vue"].includes(layer) && specifier === layer ||
        BELOW[layer].includes(/^\.\.\/(\w+)\//.exec(specifier)?.[1]);
      assert(isAllowed, `${path} imports ${specifier}`);
    }
  }
});

it("the source uses Web standards only, and the core names no backend", () => {
  for (const { layer, path, text } of sourceFiles) {
    assertEquals(
      /\b(Deno|process)\.|\beval\(|new Function|^let |: any\b/m.exec(codeOf(text))?.[0],
      undefined,
      path,
    );
    if (layer !== "django" && layer !== "wordpress") {
      assert(!/django|wordpress/i.test(codeOf(text)), path);
    }
  }
});

it("only the sources and their backends reach into a source's parts", () => {
  const layers = sourceFiles.filter(({ text }) => /\bPARTS\b|abeyance\.parts/.test(text)).map((
    { layer },
  ) => layer);
  assertEquals([...new Set(layers)].sort(), ["django", "source", "wordpress"]);
});

it("each entry exports what it has promised, and no more", async () => {
  const shared = "DataSource DataSourceError DataSourceEvent DataSourceProxy";
  const exported = {};
  for (const [name, path] of Object.entries(config.exports)) {
    // These two need their frameworks, and the package tests load them.
    if (name === "./react" || name === "./vue") continue;
    exported[name] = Object.keys(await import(`../../${path}`)).join(" ");
  }
  assertEquals(exported, {
    ".": "Abettor AsyncEmitter DataSourceError DataSourceEvent DataSourceProxy DjangoDataSource " +
      "DjangoReader EventEmitter EventsAsync GenericEvent SequentialEvent WordpressDataSource " +
      "WordpressReader shareAcrossTabs typed watchStatus",
    "./emitter": "AsyncEmitter EventEmitter GenericEvent default",
    "./django": `${shared} DjangoDataSource DjangoReader default shareAcrossTabs typed watchStatus`,
    "./wordpress":
      `${shared} WordpressDataSource WordpressReader default shareAcrossTabs watchStatus`,
    "./offline": "keepOffline",
    "./inspect": "inspect showInspector",
    "./sequential-event": "SequentialEvent default",
    "./events-async": "EventsAsync default",
    "./abettor": "Abettor default",
  });
});

it("package.json is in step with deno.json, as `deno task build` leaves it", () => {
  assertEquals([packageJSON.version, Object.keys(packageJSON.exports)], [config.version, [
    ...Object.keys(config.exports),
    "./package.json",
  ]]);
});
