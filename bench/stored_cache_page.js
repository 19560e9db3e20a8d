// The page of the stored cache's benchmark. Each client keeps rows of 120 bytes: in one list, or
// in a query each.
import {
  persistQueryClient,
  persistQueryClientRestore,
  persistQueryClientSave,
} from "@tanstack/query-persist-client-core";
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

async function openAbeyance(replyTo) {
  const api = new DjangoDataSource({
    active: true,
    fetchFunc: (url, { body }) => new Response(body ?? JSON.stringify(replyTo(url))),
    defaults: { afterUpdate: "replace" },
  });
  const offline = await keepOffline(api);
  return { api, edit: (row) => api.updateOne("/rows/", row), stored: offline.sync };
}

/** With the IndexedDB persister of its docs. */
function openTanStack() {
  const queryClient = new QueryClient({ defaultOptions: { queries: { gcTime: Infinity } } });
  let last;
  const persister = {
    persistClient: (client) => last = set("cache", client),
    restoreClient: () => get("cache"),
    removeClient: () => del("cache"),
  };
  return { queryClient, persister, stored: () => sleep(0).then(() => last) };
}

/** Each opens its store. `stored` resolves when all changes so far are there. */
const CLIENTS = {
  async "abeyance list"() {
    let rows;
    const { api, ...client } = await openAbeyance(() => rows);
    return {
      ...client,
      row: (id) => api.watchList("/rows/").getSnapshot().data[id - 1],
      load: (given) => (rows = given, api.fetchList("/rows/")),
    };
  },

  async "abeyance objects"() {
    let rows;
    const { api, ...client } = await openAbeyance((url) => rows[url.split("/").at(-2) - 1]);
    return {
      ...client,
      row: (id) => api.watchOne(`/rows/${id}/`).getSnapshot().data,
      load: (given) => Promise.all((rows = given).map(({ id }) => api.fetchOne(`/rows/${id}/`))),
    };
  },

  async "tanstack list"() {
    const { queryClient, persister, stored } = openTanStack();
    await persistQueryClient({ queryClient, persister })[1];
    return {
      stored,
      row: (id) => queryClient.getQueryData(["rows"])[id - 1],
      load: (rows) => queryClient.setQueryData(["rows"], rows),
      edit: (row) =>
        queryClient.setQueryData(
          ["rows"],
          (rows) => rows.map((old) => old.id === row.id ? row : old),
        ),
    };
  },

  /** It saves once after a load. Subscribed, it would save the whole cache after each row. */
  async "tanstack objects"() {
    const { queryClient, persister, stored } = openTanStack();
    await persistQueryClientRestore({ queryClient, persister });
    const load = (rows) => {
      for (const row of rows) queryClient.setQueryData(["rows", row.id], row);
    };
    return {
      stored: () => persistQueryClientSave({ queryClient, persister }).then(stored),
      row: (id) => queryClient.getQueryData(["rows", id]),
      load,
      edit: (row) => load([row]),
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

/** Only storing is timed: a subscribed TanStack Query does that as the data arrives. */
globalThis.fill = async (name, count) => {
  const client = await CLIENTS[name]();
  const rows = rowsOf(count);
  const isLater = name !== "tanstack list";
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
  const client = await CLIENTS[name]();
  const edited = client.row(count / 2 + 1);
  const time = performance.now() - start;
  const isWhole = client.row(count)?.id === count && !client.row(count + 1);
  if (edited.title !== "Edited" || !isWhole) throw new Error("Not restored");
  return time;
};
