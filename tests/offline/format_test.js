// The fixture is what the first release with an offline store wrote. It is never changed.
import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import stored from "../fixtures/offline_format_1.json" with { type: "json" };
import { DEMO, DJANGO } from "../support/stage.js";
import { device } from "./device.js";

it("a store of format 1 opens whole with no network, and is then sent", async () => {
  using it = device(DJANGO, { guest: true, userURL: "/me/" });
  await it.other.authenticate("/auth/token/", DEMO);
  const note = await it.other.insertOne("/notes/", { title: "Sent" });
  await it.edit(1, "Theirs");
  it.storage.write(new Map(Object.entries(stored)), new Map());

  it.isOffline = true;
  const { api, offline, outbox, watch, errors } = await it.open({ version: "2026.1" });
  const rows = await watch("/todos/", { afterUpdate: "replace" });
  const titles = rows().map(({ title }) => title);
  assertEquals([titles.slice(0, 3), titles.at(-1), rows().total], [
    ["Mine", "Whole", "Feed the sweet peas"],
    "Parent",
    45,
  ]);
  assertEquals((await api.fetchOne("/todos/30/")).title, "Repot the lemon tree");
  assertEquals(outbox().map(({ method, state }) => `${method} ${state}`), [
    "PATCH held",
    "POST waiting",
    "PATCH waiting",
    "PUT waiting",
    "DELETE waiting",
    "POST waiting",
  ]);

  it.isOffline = false;
  await api.authenticate("/auth/token/", DEMO);
  await offline.sync();
  await outbox()[0].retry();
  await offline.sync();
  const all = await it.other.get("/all-todos/");
  assertEquals([all[0].title, all[1].title, all[2].id, all.at(-1).title, all.at(-1).done], [
    "Mine",
    "Whole",
    4,
    "Parent",
    true,
  ]);
  const file = it.writes().find(({ url }) => url.includes("documents")).body.get("file");
  assertEquals([file.name, file.type, await file.text()], ["plan.txt", "text/plain", "Sow in May"]);
  const tempId = Object.keys(stored).find((key) => key.includes(" id ")).split(" ").at(-1);
  assertEquals([await api.get(`/notes/${tempId}/`), outbox(), errors], [note, [], []]);
});
