// A script that keeps its data in Deno's localStorage, and ends by itself.
import * as abeyance from "../../../mod.ts";
import { keepOffline } from "../../../src/offline/mod.ts";

const { Source, baseURL, folder, token, title } = JSON.parse(Deno.args[0]);
const api = new abeyance[Source]({ baseURL, active: true, retry: 0 });
await api.authorize(token);
const offline = await keepOffline(api);
const rows = await api.fetchList(folder);
if (title) await api.insertOne(folder, { title }, { queue: true });
await offline.sync();
console.log(
  JSON.stringify({
    ids: rows.map(({ id }) => id),
    unsent: offline.outbox.getSnapshot().data.length,
  }),
);
