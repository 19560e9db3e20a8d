// One emitter, one job, one process: emitters.js JOB CONTENDER LISTENERS. Prints nanoseconds per emit.
import process from "node:process";
import { measure } from "mitata";
import { EMITTER_JOBS } from "./emitter_jobs.js";

const BATCH = 1000;
const NAMES = ["open", "save", "close", "sync"];
const [job, contender, count] = process.argv.slice(2);
const { isAsync, contenders } = EMITTER_JOBS[job];
const { on, emit } = await contenders[contender](NAMES);

// Closures of one function would share their code, and an engine would inline them all as one.
const tally = { calls: 0, sum: 0 };
for (const name of NAMES) {
  for (let index = 0; index < +count; index++) {
    const body =
      `tally.calls++; tally.sum ^= (value ? ${index} : 1) + ${name.length}; /* ${name} */`;
    on(
      name,
      new Function("tally", `return ${isAsync ? "async" : ""} (value) => { ${body} }`)(tally),
    );
  }
}

function emitSyncBatch() {
  for (let turn = 0; turn < BATCH; turn++) emit(NAMES[turn & 3], turn);
}

async function emitAsyncBatch() {
  for (let turn = 0; turn < BATCH; turn++) await emit(NAMES[turn & 3], turn);
}

const batch = isAsync ? emitAsyncBatch : emitSyncBatch;
await batch();
if (tally.calls !== BATCH * count) throw new Error(`${contender} made ${tally.calls} calls`);
const { p50 } = await measure(batch, { min_cpu_time: 400e6 });
console.log(JSON.stringify(p50 / BATCH));
