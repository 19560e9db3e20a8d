// Measures what an app's bundle gains from each import, minified and gzipped.
import { deno } from "./command.ts";

/** The most bytes that each import may take. */
const LIMITS = {
  "EventEmitter, GenericEvent": 3000,
  "DjangoReader": 30_000,
  "WordpressReader": 33_000,
  "DjangoDataSource": 44_000,
  "WordpressDataSource": 47_000,
  "DjangoDataSource, keepOffline": 65_500,
};

const folder = await Deno.makeTempDir();
let isOver = false;
for (const [names, limit] of Object.entries(LIMITS)) {
  const source = names.split(", ").map((name) => {
    const entry = name === "keepOffline" ? "../src/offline/mod.ts" : "../mod.ts";
    return `export { ${name} } from "${import.meta.resolve(entry)}";`;
  }).join("\n");
  await Deno.writeTextFile(`${folder}/app.js`, source);
  await deno("bundle", "-q", "--minify", "-o", `${folder}/out.js`, `${folder}/app.js`);
  const { readable } = await Deno.open(`${folder}/out.js`);
  const zipped = await new Response(readable.pipeThrough(new CompressionStream("gzip"))).bytes();
  console.log(`${names}: ${zipped.length} bytes, limit ${limit}`);
  isOver ||= zipped.length > limit;
}
await Deno.remove(folder, { recursive: true });
if (isOver) Deno.exit(1);
