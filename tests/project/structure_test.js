import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import packageJSON from "../../package.json" with { type: "json" };
import { sourceFiles } from "./files.js";

/** The folders of src/ that each may import from. */
const BELOW = {
  emitter: [],
  compat: ["emitter"],
  http: [],
  cache: [],
  source: ["cache", "http", "emitter"],
  django: ["source", "cache", "http"],
  wordpress: ["source", "cache", "http"],
};

const codeOf = (text) => text.replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, "");

it("imports point one way, and never out of src/", () => {
  assert(sourceFiles.length > 50);
  for (const { layer, path, text } of sourceFiles) {
    for (const [, specifier] of codeOf(text).matchAll(/(?:from|import)\s*\(?"([^"]+)"/g)) {
      const isAllowed = /^\.\/\w+\.ts$/.test(specifier) ||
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

it("each entry exports what it has promised, and no more", async () => {
  const shared = "DataSource DataSourceError DataSourceEvent DataSourceProxy";
  const exported = {};
  for (const [name, path] of Object.entries(config.exports)) {
    exported[name] = Object.keys(await import(`../../${path}`)).join(" ");
  }
  assertEquals(exported, {
    ".": "Abettor AsyncEmitter DataSourceError DataSourceEvent DataSourceProxy DjangoDataSource " +
      "EventEmitter EventsAsync GenericEvent SequentialEvent WordpressDataSource",
    "./emitter": "AsyncEmitter EventEmitter GenericEvent default",
    "./django": `${shared} DjangoDataSource default`,
    "./wordpress": `${shared} WordpressDataSource default`,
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
