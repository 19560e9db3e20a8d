// How our own costs grow: scale.js JOB SIZE. Prints nanoseconds per operation, or per whole job.
import process from "node:process";
import { measure } from "mitata";
import { AsyncEmitter, DjangoDataSource, EventEmitter } from "../dist/esm/mod.js";
import { BASE, makeServer, rowOf } from "./server.js";

const [job, size] = process.argv.slice(2);
const count = +size;
const BATCH = 1000;
const fetchFunc = makeServer({ count });
const open = () =>
  new DjangoDataSource({ baseURL: BASE, fetchFunc, active: true, maxObjects: 1e6 });
const listeners = Array.from({ length: count }, (_, index) => () => index);

/** Repeats an operation on `spread` objects from all over a cache of `count`. */
async function across(operate, fill, spread = count) {
  const source = open();
  await fill(source);
  let turn = 0;
  return [async () => {
    for (const end = turn + BATCH; turn < end; turn++) {
      await operate(source, 1 + turn % spread * 7919 % count);
    }
  }, BATCH];
}

async function asObjects(source) {
  for (let id = 1; id <= count; id++) await source.fetchOne(`/rows/${id}/`);
}

const urls = () => Array.from({ length: count }, (_, at) => `/rows/${at + 1}/`);
const asList = (source) => source.fetchList("/rows/", { minimum: "100%" });
const read = (source, id) => source.fetchOne(`/rows/${id}/`);
const write = (source, id) =>
  source.updateOne("/rows/", { ...rowOf(id), title: `${Math.random()}` });

const [run, operations = 1] = await {
  "a cached read, of 100 objects in turn": () => across(read, asObjects, 100),
  "a cached read, of every object in turn": () => across(read, asObjects),
  async "a plain Map of the same objects, each in turn"() {
    const map = new Map();
    return await across((_, id) => map.get(`/rows/${id}/`), async (source) => {
      for (let id = 1; id <= count; id++) map.set(`/rows/${id}/`, await read(source, id));
    });
  },
  "a write, among single objects": () => across(write, asObjects),
  "a write, among the rows of one list": () => across(write, asList),
  "an optimistic write, on a watched list": async () => {
    const source = open();
    const options = { minimum: "100%", afterUpdate: "replace" };
    await source.fetchList("/rows/", options);
    source.watchList("/rows/", options).subscribe(() => {});
    let turn = 0;
    const patch = () => ({ id: 1 + turn++ * 7919 % count, title: `${turn}` });
    return [() => source.patchOne("/rows/", patch(), { optimistic: true })];
  },
  "loading a list": () => [() => asList(open())],
  "a cold fetchMultiple": () => [() => open().fetchMultiple(urls())],
  "a cold watchMultiple": () => [async () => {
    for await (const { data } of open().watchMultiple(urls())) if (data) break;
  }],
  "watching each row of a list": () => [async () => {
    const source = open();
    await asList(source);
    for (const url of urls()) source.watchOne(url).subscribe(() => {});
    await null;
    source.dispose();
  }],
  "adding and removing AsyncEmitter listeners": () => [() => {
    const emitter = new AsyncEmitter();
    for (const listener of listeners) emitter.on("x", listener);
    for (const listener of listeners) emitter.off("x", listener);
  }],
  "the same with one function, oldest first": () => [() => {
    const emitter = new AsyncEmitter();
    for (const unsubscribe of listeners.map(() => emitter.on("x", listeners[0]))) unsubscribe();
  }],
  "adding and removing EventEmitter listeners": () => [() => {
    const emitter = new EventEmitter();
    for (const listener of listeners) emitter.addEventListener("x", listener, true);
    for (const listener of listeners) emitter.removeEventListener("x", listener);
  }],
}[job]();
// The mean, so that garbage collection counts at both sizes.
const { avg } = await measure(run, { min_cpu_time: 2000e6, min_samples: 5 });
console.log(JSON.stringify(avg / operations));
