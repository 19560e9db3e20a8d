// One client, one job, one process: cache.js JOB CONTENDER. Prints nanoseconds per job.
import process from "node:process";
import { measure } from "mitata";
import { CACHE_JOBS, CLIENTS } from "./cache_jobs.js";
import { makeServer } from "./server.js";

const [name, contender] = process.argv.slice(2);
const job = CACHE_JOBS[name];
const open = await CLIENTS[contender]();
const fetchFunc = makeServer(job);

async function readEach(client) {
  // A prime stride, so that no contender gains from reading in order.
  for (let turn = 0; turn < job.count; turn++) {
    const id = 1 + turn * 7919 % job.count;
    if ((await client.one(id)).id !== id) throw new Error(`${contender} gave a wrong row`);
  }
}

async function readAll() {
  const { length } = await open(fetchFunc).all();
  if (length !== job.count) throw new Error(`${contender} gave ${length} rows`);
}

const client = open(fetchFunc);
if (job.isCached) await readEach(client);
const options = { min_samples: 3, min_cpu_time: 1500e6, warmup_samples: 1 };
// The mean: a median would leave out the garbage collection that comes every few runs.
const { avg } = await measure(job.isCached ? () => readEach(client) : readAll, options);
console.log(JSON.stringify(job.isCached ? avg / job.count : avg));
process.exit();
