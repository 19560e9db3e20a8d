// One screen, one client, one process: screens.js SCREEN CLIENT [react]. Prints what the screen cost.
import { buildSync } from "esbuild";
import { Buffer } from "node:buffer";
import process from "node:process";
import { SCREENS } from "./screen_jobs.js";
import { makeServer } from "./server.js";

// A bundle, so that both clients get this folder's React, in its production build.
const { outputFiles: [bundle] } = buildSync({
  entryPoints: ["screen_clients.js"],
  alias: { react: "react" },
  define: { "process.env.NODE_ENV": '"production"' },
  bundle: true,
  format: "esm",
  write: false,
});
const { CLIENTS } = await import(
  `data:text/javascript;base64,${Buffer.from(bundle.contents).toString("base64")}`
);

const [name, contender, inReact] = process.argv.slice(2);
const { server, prepare, play } = SCREENS[name];
const cost = { requests: 0, updates: 0 };
const serve = makeServer(server);
const fetchFunc = (url, init) => (cost.requests++, serve(url, init));
const client = CLIENTS[contender](fetchFunc, () => cost.updates++, !!inReact);

const scene = await prepare?.(client);
cost.requests = cost.updates = 0;
const start = performance.now();
const from = await play(client, scene) ?? start;
const time = (performance.now() - from) * 1e6;
// A render that is scheduled counts too.
await new Promise((resolve) => setTimeout(resolve, 20));
console.log(JSON.stringify({ ...cost, time }));
process.exit();
