import { deno } from "./command.ts";
import { entries, name as packageName, peerOf } from "./manifest.ts";

/** Writes one self-contained, minified module for each entry, with its source map. */
export async function writeBrowserBundles(folder: string): Promise<void> {
  // A framework's entry needs the app's own copy of that, and so a bundler.
  for (const { name, path } of entries.filter((entry) => !peerOf(entry))) {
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
