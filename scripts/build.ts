// Builds the npm package into dist/ with Deno's own tools. `npm pack` and git installs run this.
import { writeBrowserBundles } from "./browser_bundles.ts";
import { deno, run } from "./command.ts";
import {
  entries,
  name,
  peerDependencies,
  peerDependenciesMeta,
  peerOf,
  typesVersions,
  version,
} from "./manifest.ts";

const built = (format: string, path: string, extension = ".js"): string =>
  `./dist/${format}/${path.slice(2).replace(/\.ts$/, extension)}`;

async function writeModules(): Promise<void> {
  await deno("pack", "-q", "--allow-dirty", "--no-source-maps", "-o", "dist/pack.tgz");
  for (const [format, type] of [["esm", "module"], ["cjs", "commonjs"]] as const) {
    await Deno.mkdir(`dist/${format}`);
    // CommonJS takes only the declarations.
    const left = ["*.md", "docs", "LICENSE", ...format === "cjs" ? ["*.js"] : []];
    const flags = ["--strip-components=1", ...left.map((pattern) => `--exclude=${pattern}`)];
    await run("tar", ["-xzf", "dist/pack.tgz", "-C", `dist/${format}`, ...flags]);
    await Deno.writeTextFile(
      `dist/${format}/package.json`,
      JSON.stringify({ type, sideEffects: false }),
    );
    for (const { path } of entries) {
      // JSR forbids this line in the source. Without it, Symbol.dispose needs a newer `lib`.
      const file = built(format, path, ".d.ts");
      const reference = `/// <reference lib="esnext.disposable" />\n`;
      await Deno.writeTextFile(file, reference + await Deno.readTextFile(file));
    }
  }
  await Deno.remove("dist/pack.tgz");
}

/**
 * One bundle holds the classes, and other entries point into it, so `instanceof` holds. Those of
 * frameworks and plugins have bundles of their own.
 */
async function writeCommonJS(): Promise<void> {
  await deno("bundle", "-q", "--format=cjs", "-o", "dist/cjs/mod.js", "mod.ts");
  const root = await import("../mod.ts");
  const rootNames = new Map(Object.entries(root).map(([name, value]) => [value as unknown, name]));
  for (const entry of entries.filter(({ name }) => name !== ".")) {
    const { path } = entry;
    const peer = peerOf(entry);
    const exported = peer ? [] : Object.entries(await import(`.${path}`));
    if (peer || exported.some(([, value]) => !rootNames.has(value))) {
      const external = peer ? ["--external", peer] : [];
      await deno("bundle", "-q", "--format=cjs", ...external, "-o", built("cjs", path), path);
      continue;
    }
    const lines = exported.map(([name, value]) =>
      `exports.${name} = root.${rootNames.get(value)};\n`
    );
    await Deno.writeTextFile(
      built("cjs", path),
      `"use strict";\nconst root = require("${
        "../".repeat(path.split("/").length - 2)
      }mod.js");\n` +
        `Object.defineProperty(exports, "__esModule", { value: true });\n${lines.join("")}`,
    );
  }
}

/** A git install reads package.json before it builds, so these fields are committed. */
async function updatePackageJSON(): Promise<void> {
  const conditions = (format: string, path: string): object => ({
    types: built(format, path, ".d.ts"),
    default: built(format, path),
  });

  const old = JSON.parse(await Deno.readTextFile("package.json"));
  const updated = {
    ...old,
    name,
    version,
    main: built("cjs", "./mod.ts"),
    types: built("cjs", "./mod.ts", ".d.ts"),
    exports: {
      ...Object.fromEntries(entries.map(({ name, path }) => [
        name,
        { import: conditions("esm", path), require: conditions("cjs", path) },
      ])),
      "./package.json": "./package.json",
    },
    typesVersions: typesVersions((path) => built("cjs", path, ".d.ts")),
    peerDependencies,
    peerDependenciesMeta,
  };
  if (JSON.stringify(updated) === JSON.stringify(old)) return;
  await Deno.writeTextFile("package.json", `${JSON.stringify(updated, null, 2)}\n`);
}

// The npm scripts have installed the frameworks, but `deno task` has not.
await Deno.stat("node_modules/react").catch(() => deno("install"));
await Deno.mkdir("dist", { recursive: true });
await Deno.remove("dist", { recursive: true });
await Deno.mkdir("dist");
await writeModules();
await writeCommonJS();
await writeBrowserBundles("dist/browser");
await updatePackageJSON();
