import { DjangoDataSource } from "../../mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { PASSWORD } from "../../tests/servers/seed.js";
import { startDjango } from "../../tests/stand_ins/django.js";
import { memoryStorage } from "../../tests/support/memory_storage.js";
import { Meter } from "./meter.ts";

const QUEUE = { queue: true };

export async function tourOffline(): Promise<void> {
  const site = startDjango();
  const meter = new Meter("Offline (the Django stand-in)");
  let isOffline = false;
  const fetchFunc = (url: string, init: RequestInit): Promise<Response> =>
    isOffline ? Promise.reject(new TypeError("No network")) : meter.fetch(url, init);
  using api = new DjangoDataSource({
    baseURL: site.baseURL,
    fetchFunc,
    active: true,
    userURL: "/me/",
  });
  using other = new DjangoDataSource({ baseURL: site.baseURL, active: true });
  await api.authenticate("/auth/token/", { username: "demo", password: PASSWORD });
  await other.authenticate("/auth/token/", { username: "other", password: PASSWORD });
  const offline = await keepOffline(api, { storage: memoryStorage() });
  await api.fetchList("/todos/");
  meter.step("keepOffline: logged in, and the list is stored. Now the network goes");

  isOffline = true;
  const added = await api.insertOne("/todos/", { title: "Sow peas" }, QUEUE);
  meter.step(`insertOne: queued, with the id ${added.id}`);
  await api.patchOne("/todos/", { id: added.id, done: true }, QUEUE);
  const edited = await api.patchOne("/todos/", { id: 1, title: "Label the hostas" }, QUEUE);
  meter.step(
    `patchOne, twice: ${offline.outbox.getSnapshot().data?.length} writes are in the outbox`,
  );

  await other.patchOne("/todos/", { id: 1, title: "Label the tall ferns" });
  offline.addEventListener("conflict", (event) => {
    const { mine, theirs } = event.write.conflicts?.title ?? {};
    meter.step(`sync: two are sent, and "conflict" fires: mine "${mine}", theirs "${theirs}"`);
    event.postponeDefault(event.write.retry({ title: `${theirs} and the hostas` }));
  });
  isOffline = false;
  await offline.sync();
  meter.step(`retry: saved as "${(await offline.saved(edited)).title}"`);
  const { id, done } = await offline.saved(added);
  meter.step(`saved: the new to-do has the id ${id}, and done: ${done}`);
  await offline.stop();
  await site.stop();
}
