import { deno } from "./command.ts";
import { entries, name as packageName } from "./manifest.ts";

/** Writes one self-contained, minified module for each entry, with its source map. */
export async function writeBrowserBundles(folder: string): Promise<void> {
  for (const { name, path } of entries) {
    const file = `${folder}/${name.slice(2) || packageName}.js`;
    await deno(
      "bundle",
      "-q",
      "--platform=browser",
      "--minify",
      "--sourcemap=linked",
      "-o",
      file,
      path,
    );
  }
}
