// Builds the npm package into npm/ with dnt. The release workflow publishes this build.
import { build, emptyDir } from "@deno/dnt";
import packageJSON from "../package.json" with { type: "json" };
import { writeBrowserBundles } from "./browser_bundles.ts";
import { entries, license, name, version } from "./manifest.ts";

const { description, engines, sideEffects } = packageJSON;

await emptyDir("npm");
await build({
  entryPoints: entries.map((entry) => entry.name === "." ? entry.path : entry),
  outDir: "npm",
  shims: {},
  test: false,
  compilerOptions: {
    target: "ES2022",
    lib: ["ES2022", "DOM", "DOM.Iterable", "ESNext.Disposable"],
  },
  package: { name, version, license, description, engines, sideEffects },
  async postBuild() {
    for (const file of ["LICENSE", "README.md"]) await Deno.copyFile(file, `npm/${file}`);
    await writeBrowserBundles("npm/dist/browser");
  },
});
