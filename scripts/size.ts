// Measures what an app's bundle gains from each import, minified and gzipped, and checks that it has
// no code of features that it does not use. `--record` rewrites the figures in sizes.json.
import { deno } from "./command.ts";

const FIGURES = new URL("./sizes.json", import.meta.url);
/** By what share a size may exceed its recorded figure. */
const TOLERANCE = 0.05;

const NOT_IN_SOURCE = ["backends", "filters", "inspect", "offline", "plugin", "tabs"];
const NOT_IN_READER = ["auth", "ledger", "write", ...NOT_IN_SOURCE];

/** For each import, the folders of src/ that its bundle may have no code from. */
const IMPORTS: Record<string, string[]> = {
  "EventEmitter, GenericEvent": [],
  "DjangoReader": NOT_IN_READER,
  "WordpressReader": NOT_IN_READER,
  "DjangoDataSource": NOT_IN_SOURCE,
  "WordpressDataSource": NOT_IN_SOURCE,
  "DjangoDataSource, keepOffline": [],
  "WordpressDataSource, keepOffline": [],
};

interface Bundle {
  bytes: number;
  /** The files that it has code from, such as `src/base/key.ts`. */
  files: string[];
}

async function bundle(names: string): Promise<Bundle> {
  const app = names.split(", ").map((name) => {
    const entry = name === "keepOffline" ? "../src/offline/mod.ts" : "../mod.ts";
    return `export { ${name} } from "${import.meta.resolve(entry)}";`;
  }).join("\n");
  const folder = await Deno.makeTempDir();
  try {
    const [input, output] = [`${folder}/app.js`, `${folder}/out.js`];
    await Deno.writeTextFile(input, app);
    await deno("bundle", "-q", "--minify", "--sourcemap=external", "-o", output, input);
    return { bytes: await gzippedSize(output), files: await filesIn(`${output}.map`) };
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

async function gzippedSize(path: string): Promise<number> {
  const { readable } = await Deno.open(path);
  const zipped = await new Response(readable.pipeThrough(new CompressionStream("gzip"))).bytes();
  return zipped.length;
}

/** A source map names only the files of which some code is left in the bundle. */
async function filesIn(sourceMap: string): Promise<string[]> {
  const { sources }: { sources: string[] } = JSON.parse(await Deno.readTextFile(sourceMap));
  const files = sources.flatMap((source) => /^(?:.*\/)?(src\/.+)/.exec(source)?.[1] ?? []);
  // Or a change in the map's format would let every bundle pass.
  if (!files.length) throw new Error(`Cannot read ${sourceMap}: it names no file of src/`);
  return files;
}

function sizeProblem(bytes: number, figure: number | undefined): string | undefined {
  if (figure === undefined) return "has no recorded figure: run `npm run size -- --record`";
  if (bytes <= figure * (1 + TOLERANCE)) return;
  return `is over ${TOLERANCE * 100}% above its recorded figure. ` +
    "If a feature was added, update the figure with `npm run size -- --record`";
}

const isRecording = Deno.args.includes("--record");
const recorded: Record<string, number> = JSON.parse(await Deno.readTextFile(FIGURES));
const measured: Record<string, number> = {};
const problems: string[] = [];

for (const [names, forbidden] of Object.entries(IMPORTS)) {
  const { bytes, files } = await bundle(names);
  measured[names] = bytes;
  console.log(`${names}: ${bytes} bytes, recorded ${recorded[names] ?? "none"}`);

  const problem = sizeProblem(bytes, recorded[names]);
  if (problem && !isRecording) problems.push(`${names} ${problem}`);
  const strays = files.filter((file) => forbidden.some((name) => file.startsWith(`src/${name}/`)));
  if (strays.length) problems.push(`${names} must have no code from ${strays.join(", ")}`);
}

if (isRecording) await Deno.writeTextFile(FIGURES, `${JSON.stringify(measured, null, 2)}\n`);
for (const problem of problems) console.error(problem);
if (problems.length) Deno.exit(1);
