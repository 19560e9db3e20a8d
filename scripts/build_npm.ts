// Builds the npm package into npm/ with dnt. The release workflow publishes this build.
import { build, emptyDir } from "@deno/dnt";
import config from "../deno.json" with { type: "json" };
import packageJSON from "../package.json" with { type: "json" };
import { writeBrowserBundles } from "./browser_bundles.ts";
import {
  entries,
  license,
  name,
  peerDependencies,
  peerDependenciesMeta,
  typesVersions,
  version,
} from "./manifest.ts";

const { description, engines, sideEffects } = packageJSON;

await emptyDir("npm");
await build({
  entryPoints: entries.map((entry) => entry.name === "." ? entry.path : entry),
  outDir: "npm",
  shims: {},
  // Not `false`, which would include `importMeta`: a CommonJS build cannot turn that one off.
  polyfills: {
    arrayFindLast: false,
    arrayFromAsync: false,
    errorCause: false,
    objectHasOwn: false,
    promiseWithResolvers: false,
    stringReplaceAll: false,
  },
  test: false,
  // Or dnt would make them dependencies.
  mappings: Object.fromEntries(
    Object.entries(peerDependencies).map(([name, version]) => [
      config.imports[name as keyof typeof config.imports],
      { name, version, peerDependency: true },
    ]),
  ),
  compilerOptions: {
    target: "ES2022",
    lib: ["ES2022", "DOM", "DOM.Iterable", "ESNext.Disposable"],
  },
  package: {
    name,
    version,
    license,
    description,
    engines,
    sideEffects,
    peerDependencies,
    peerDependenciesMeta,
    typesVersions: typesVersions((path) => `./script/${path.slice(2).replace(/\.ts$/, ".d.ts")}`),
    devDependencies: { "@types/react": packageJSON.devDependencies["@types/react"] },
  },
  async postBuild() {
    for (const file of ["LICENSE", "README.md"]) await Deno.copyFile(file, `npm/${file}`);
    await writeBrowserBundles("npm/dist/browser");
  },
});
