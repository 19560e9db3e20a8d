// Heap and idle CPU, on Node with --expose-gc: memory.js JOB. Prints one line.
import process from "node:process";
import { DjangoDataSource } from "../dist/esm/mod.js";
import { BASE, makeServer } from "./server.js";

const MILLION = 1_000_000;
const fetchFunc = makeServer({ count: MILLION, keep: false });
const source = new DjangoDataSource({
  baseURL: BASE,
  fetchFunc,
  active: true,
  refreshInterval: 60_000,
});
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const heaps = [];

async function sample() {
  // Finalizers of replies run only when the event loop turns.
  for (const _ of [1, 2]) await sleep(10).then(globalThis.gc);
  heaps.push(Math.round(process.memoryUsage().heapUsed / 1e6));
}

console.log(JSON.stringify(
  await {
    async "a million distinct reads"() {
      for (let id = 1; id <= MILLION; id++) {
        await source.fetchOne(`/rows/${id}/`);
        if (id % 1000 === 0) await sleep(0);
        if (id % 200_000 === 0) await sample();
      }
      return `heap after each fifth: ${heaps.join(", ")} MB`;
    },
    async "iterating over a million rows"() {
      for await (const { id } of source.iterate("/rows/")) if (id % 200_000 === 0) await sample();
      return `heap after each fifth: ${heaps.join(", ")} MB`;
    },
    async "idling with 1,000 watched rows"() {
      const cpuOverASecond = async () => {
        await sample();
        await sleep(1000);
        const start = process.cpuUsage();
        await sleep(1000);
        const { user, system } = process.cpuUsage(start);
        return ((user + system) / 1000).toFixed(1);
      };
      const bare = await cpuOverASecond();
      await source.fetchList("/rows/", { minimum: 1000 });
      for (let id = 1; id <= 1000; id++) source.watchOne(`/rows/${id}/`).subscribe(() => {});
      return `${await cpuOverASecond()} ms of CPU a second; ${bare} ms with an empty cache`;
    },
  }[process.argv[2]](),
));
