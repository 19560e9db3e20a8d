// One client's stored cache, in a Chromium of its own: stored_cache.js CLIENT ROWS. It needs Deno.
import { buildSync } from "esbuild";
import { launchBrowser } from "../tests/support/browser.js";

const [name, count] = [Deno.args[0], +Deno.args[1]];
const { outputFiles: [bundle] } = buildSync({
  entryPoints: ["stored_cache_page.js"],
  define: { "process.env.NODE_ENV": '"production"' },
  bundle: true,
  write: false,
});
// With no icon, Chromium would ask for one, and take in the reply while a start is timed.
const html = `<link rel="icon" href="data:,"><script>${bundle.text}</script>`;
const server = Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen() {} },
  () => new Response(html, { headers: { "content-type": "text/html" } }),
);
const profile = await Deno.makeTempDir();
const browser = await launchBrowser(profile);
const page = await browser.newPage();
await page.goto(`http://127.0.0.1:${server.addr.port}/`);
const cost = await page.evaluate((args) => fill(...args), [name, count]);
const times = [];
for (let round = 0; round < 21; round++) {
  await page.reload();
  times.push(await page.evaluate((args) => start(...args), [name, count]));
}
await browser.close();
await Deno.remove(profile, { recursive: true });
console.log(JSON.stringify({ ...cost, time: times.sort((a, b) => a - b)[10] }));
Deno.exit();
