// Bytes of heap for an object cached by its own request, on Node with --expose-gc: footprint.js CLIENT.
import process from "node:process";
import { CLIENTS } from "./cache_jobs.js";
import { makeServer } from "./server.js";

const COUNT = 50_000;
const client = (await CLIENTS[process.argv[2]]())(makeServer({ count: COUNT, keep: false }));

async function heap() {
  // Finalizers of replies run only when the event loop turns.
  for (const _ of [1, 2, 3]) {
    await new Promise((resolve) => setTimeout(resolve, 20)).then(globalThis.gc);
  }
  return process.memoryUsage().heapUsed;
}

await client.one(1);
const before = await heap();
for (let id = 2; id <= COUNT; id++) await client.one(id);
console.log(Math.round((await heap() - before) / COUNT));
await client.one(1);
process.exit();
