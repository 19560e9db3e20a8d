// Queues writes with no network, and then sends them: outbox.js JOB COUNT. A list of 1,000 rows and
// the outbox are watched. The store is in memory, so that only our own work counts.
import process from "node:process";
import { DjangoDataSource } from "../dist/esm/mod.js";
import { keepOffline } from "../dist/esm/src/offline/mod.js";
import { memoryStorage } from "../tests/support/memory_storage.js";
import { BASE, rowOf } from "./server.js";

const ROWS = 1000;
const PAGE = 100;
const QUEUE = { queue: true };

const JOBS = {
  "edits": (api, at) =>
    api.patchOne("/rows/", { id: 1 + at * 7 % ROWS, title: `Edit ${at}` }, QUEUE),
  "edits of one row": (api, at) => api.patchOne("/rows/", { id: 1, title: `Edit ${at}` }, QUEUE),
  "inserts": (api, at) => api.insertOne("/rows/", { title: `New ${at}` }, QUEUE),
};

async function measure(write, count) {
  const rows = Array.from({ length: ROWS }, (_, at) => rowOf(at + 1));
  const cost = { requests: 0, reloads: 0 };
  let isOffline = false;
  function fetchFunc(href, { method, body }) {
    if (isOffline) return Promise.reject(new TypeError("Failed to fetch"));
    const { pathname, searchParams } = new URL(href);
    // The watched list has the newest rows first, and so has its folder.
    cost[searchParams.has("page_size") ? "reloads" : "requests"]++;
    const id = /\d+/.exec(pathname)?.[0];
    if (id) return Response.json(Object.assign(rows[id - 1], body && JSON.parse(body)));
    if (method === "POST") {
      rows.push({ ...rowOf(rows.length + 1), ...JSON.parse(body) });
      return Response.json(rows.at(-1), { status: 201 });
    }
    const results = rows.slice(-(searchParams.get("page_size") ?? PAGE)).reverse();
    return Response.json({
      count: rows.length,
      next: results.length < rows.length ? `${href}&page=2` : null,
      results,
    });
  }
  const api = new DjangoDataSource({ baseURL: BASE, fetchFunc, active: true });
  const offline = await keepOffline(api, { storage: memoryStorage() });
  const list = api.watchList("/rows/", { params: { page_size: ROWS } });
  for (const live of [list, offline.outbox]) live.subscribe(() => {});
  await list.ready();

  cost.reloads = 0;
  const start = performance.now();
  isOffline = true;
  for (let at = 0; at < count; at++) await write(api, at);
  isOffline = false;
  await offline.sync();
  for await (const { stale } of list) if (!stale) break;
  const time = (performance.now() - start) * 1e6;
  if (offline.outbox.getSnapshot().data.length) throw new Error("Some writes are left");
  api.dispose();
  return { ...cost, time };
}

const [job, count] = process.argv.slice(2);
// So that the smaller run does not pay for the compiler.
await measure(JOBS[job], 1000);
console.log(JSON.stringify(await measure(JOBS[job], +count)));
process.exit();
