import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import packageJSON from "../../package.json" with { type: "json" };
import { shareAcrossTabs, watchStatus } from "../../mod.ts";
import { inspect } from "../../src/inspect/mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { memoryStorage } from "../support/memory_storage.js";
import { DJANGO, stage, WORDPRESS } from "../support/stage.js";
import { sourceFiles } from "./files.js";

const PARTS = ["base", "url", "http", "auth", "paging", "cache", "read", "ledger", "write"];

/** The folders of src/ that each may import from. */
const BELOW = {
  base: [],
  emitter: ["base"],
  compat: ["base", "emitter"],
  url: ["base"],
  filters: ["base"],
  http: ["base", "url"],
  auth: ["base", "url", "http"],
  paging: ["base", "url", "http"],
  cache: ["base", "url"],
  read: ["base", "url", "http", "paging", "cache"],
  ledger: ["base", "url", "http", "paging", "cache", "read"],
  write: ["base", "url", "http", "auth", "paging", "cache", "read", "ledger"],
  live: ["base", "url", "http", "emitter", "cache", "read"],
  source: [...PARTS, "emitter", "live"],
  plugin: [...PARTS, "live", "source"],
  react: ["live"],
  vue: ["base", "live"],
  tabs: [...PARTS, "plugin"],
  inspect: ["base", "url", "http", "auth", "cache", "live", "plugin"],
  offline: [...PARTS, "backends", "emitter", "filters", "live", "source", "plugin"],
  django: [...PARTS, "filters", "source", "live", "plugin", "tabs"],
  wordpress: [...PARTS, "filters", "source", "live", "plugin", "tabs"],
  backends: ["django", "filters", "wordpress"],
};

/** Fields, parameters, codes and routes that only one server or its packages have. */
const SERVER_WORDS = new RegExp(
  [
    "django|wordpress|woocommerce|simplejwt|\\bdrf\\b|\\bwp\\b",
    'rest_\\w+|"trash"|context=|"context"|"edit"|orderby|per_page|status=any|\\/media|users\\/me',
    '"rendered"|\\.rendered|"raw"|modified|\\bacf\\b|force=|reassign|\\b501\\b',
    "token_not_valid|user_id|is_authenticated|csrf|\\bpk\\b",
  ].join("|"),
  "i",
);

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
      const [, root, folder] = new URL(specifier, `file:///${path}`).pathname.split("/");
      const isAllowed = specifier.startsWith(".")
        ? root === "src" && (folder === layer || BELOW[layer].includes(folder))
        // Each framework's entry imports its framework.
        : ["react", "vue"].includes(layer) && specifier === layer;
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
    if (!["backends", "django", "wordpress"].includes(layer)) {
      assert(!/django|wordpress/i.test(codeOf(text)), path);
    }
  }
});

it("offline/, auth/ and the ledger name nothing of one server, not even in a comment", () => {
  const neutral = sourceFiles.filter(({ layer }) =>
    ["offline", "auth", "ledger", "plugin"].includes(layer)
  );
  for (const { path, text } of neutral) {
    // An example has to choose a source.
    assertEquals(SERVER_WORDS.exec(text.replace(/```[^]*?```/g, ""))?.[0], undefined, path);
  }
  for (const path of ["src/wordpress/traits.ts", "src/django/users.ts", "src/django/traits.ts"]) {
    assert(SERVER_WORDS.test(codeOf(sourceFiles.find((it) => it.path === path).text)), path);
  }
});

it("only the sources, their backends and the plugin host reach into a source's parts", () => {
  const reaching = sourceFiles.filter(({ text }) =>
    /\bPARTS\b|abeyance\.parts|\bpartsOf\b/.test(text)
  );
  assertEquals([...new Set(reaching.map(({ layer }) => layer))].sort(), [
    "django",
    "plugin",
    "source",
    "wordpress",
  ]);
});

it("source/ does no plugin's work, and offline/ has a folder for each job", () => {
  const paths = sourceFiles.map(({ path }) => path);
  assertEquals(paths.filter((path) => /^src\/source\/.*plugin/.test(path)), []);
  const folders = paths.flatMap((path) => /^src\/offline\/(\w+)\//.exec(path)?.[1] ?? []);
  assertEquals([...new Set(folders)].sort(), [
    "local_reads",
    "outbox",
    "storage",
    "stored_cache",
    "users",
  ]);
});

/** Each function that some objects, or those within their reach, have as a property of their own. */
function ownFunctionsOf(object, path = "", found = new Map(), seen = new Set()) {
  if (typeof object !== "object" || !object || seen.has(object) || Array.isArray(object)) {
    return found;
  }
  seen.add(object);
  for (const [name, value] of Object.entries(object)) {
    if (typeof value === "function") found.set(`${path}.${name}`, value);
    else ownFunctionsOf(value, `${path}.${name}`, found, seen);
  }
  return found;
}

it("no plugin gives a collaborator another method", async () => {
  for (const backend of [DJANGO, WORDPRESS]) {
    using source = stage(backend).source;
    // By a name of its own, so that it stays out of the tests that run beside it.
    const share = () => shareAcrossTabs(source, { name: "structure" });
    const parts = source[Symbol.for("abeyance.parts")];
    const before = ownFunctionsOf(parts);
    const stops = [
      inspect(source, () => {}),
      share(),
      watchStatus(source).subscribe(() => {}),
    ];
    const offline = await keepOffline(source, { storage: memoryStorage() });
    await offline.saved(await source.insertOne(backend.folder, { title: "New" }, { queue: true }));
    assertEquals(ownFunctionsOf(parts), before);
    parts.cache.index.remove = () => {};
    assert(ownFunctionsOf(parts).has(".cache.index.remove"));
    delete parts.cache.index.remove;
    await offline.stop();
    for (const stop of stops) stop();
  }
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
