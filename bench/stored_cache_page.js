// The page of the stored cache's benchmark. Each client keeps one list, in rows of 120 bytes.
import { persistQueryClient } from "@tanstack/query-persist-client-core";
import { QueryClient } from "@tanstack/query-core";
import { del, get, set } from "idb-keyval";
import { DjangoDataSource } from "../dist/esm/mod.js";
import { keepOffline } from "../dist/esm/src/offline/mod.js";

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const rowsOf = (count) =>
  Array.from(
    { length: count },
    (_, at) => ({ id: at + 1, title: `Row ${at} `.padEnd(85, "x"), done: false }),
  );

/** Each opens its store. `stored` resolves when all changes so far are there. */
const CLIENTS = {
  async abeyance() {
    let reply;
    const fetchFunc = (_, { body }) => new Response(body ?? reply);
    const api = new DjangoDataSource({
      active: true,
      fetchFunc,
      defaults: { afterUpdate: "replace" },
    });
    const offline = await keepOffline(api);
    return {
      rows: () => api.watchList("/rows/").getSnapshot().data,
      load: (rows) => (reply = JSON.stringify(rows), api.fetchList("/rows/")),
      edit: (row) => api.updateOne("/rows/", row),
      stored: offline.sync,
    };
  },

  /** With the IndexedDB persister of its docs. */
  async tanstack() {
    const queryClient = new QueryClient({ defaultOptions: { queries: { gcTime: Infinity } } });
    let last;
    const persister = {
      persistClient: (client) => last = set("cache", client),
      restoreClient: () => get("cache"),
      removeClient: () => del("cache"),
    };
    await persistQueryClient({ queryClient, persister })[1];
    return {
      rows: () => queryClient.getQueryData(["rows"]),
      load: (rows) => queryClient.setQueryData(["rows"], rows),
      edit: (row) =>
        queryClient.setQueryData(
          ["rows"],
          (rows) => rows.map((old) => old.id === row.id ? row : old),
        ),
      stored: () => sleep(0).then(() => last),
    };
  },
};

/** The longest time for which the main thread did not answer during a task. */
async function longestBlock(task) {
  const { port1, port2 } = new MessageChannel();
  let [longest, last] = [0, performance.now()];
  port1.onmessage = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
    port2.postMessage(0);
  };
  port2.postMessage(0);
  await task();
  await sleep(100);
  port1.close();
  return longest;
}

/** Only storing is timed: TanStack Query does that as the data arrives, and we do it later. */
globalThis.fill = async (name, count) => {
  const client = await CLIENTS[name]();
  const rows = rowsOf(count);
  const isLater = name === "abeyance";
  if (isLater) await client.load(rows);
  const block = await longestBlock(() => (isLater || client.load(rows), client.stored()));

  let bytes = 0;
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = function (value, key) {
    bytes += key.length + (typeof value === "string" ? value : JSON.stringify(value)).length;
    return put.call(this, value, key);
  };
  await client.edit({ ...rows[count / 2], title: "Edited" });
  await client.stored();
  return { block, bytes };
};

globalThis.start = async (name, count) => {
  const start = performance.now();
  const rows = (await CLIENTS[name]()).rows();
  const time = performance.now() - start;
  if (rows.length !== count || rows[count / 2].title !== "Edited") throw new Error("Not restored");
  return time;
};
