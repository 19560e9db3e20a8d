import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { DjangoReader, shareAcrossTabs } from "../../mod.ts";
import { inspect, showInspector } from "../../src/inspect/mod.ts";
import { findQueries } from "../../src/inspect/queries.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { PluginHost } from "../../src/plugin/mod.ts";
import { fieldSite } from "../offline/field_site.js";
import { until } from "../support/client.js";
import { memoryStorage } from "../support/memory_storage.js";
import { DEMO, describeBoth, DJANGO, quiet, stage } from "../support/stage.js";

/** `take(type)` gives the records since the last call, once all is quiet. */
function inspected(backend, options) {
  const scene = stage(backend, options);
  const records = [];
  const stop = inspect(scene.source, (record) => records.push(record));
  const take = async (
    type,
  ) => (await quiet(), records.splice(0).filter((it) => !type || it.type === type));
  const causes = async () =>
    (await take()).filter((it) => it.cause).map(({ type, cause }) => `${type} ${cause}`);
  return { ...scene, records, stop, take, causes, [Symbol.dispose]: () => scene.source.dispose() };
}

it("the panel tells apart the queries of one URL, and says what works with no network", async () => {
  using site = fieldSite();
  const { api, offline, watch } = await site.open();
  await offline.download("/visits/?status=draft");
  await watch(api.watchList("/visits/"));
  site.isOffline = true;
  api.invalidateList("/visits/");
  await watch(api.watchPage("/visits/?status=draft", 2));
  await watch(api.watchList("/visits/?near=here"));
  const { found } = findQueries(new PluginHost(api), "", 3);
  assertEquals(found.map(({ state, variant, from }) => [state, variant.split(",")[0], from]), [
    ["offline", "list", undefined],
    ["local", "page 2", "/visits/?status=draft"],
    ["failed", "list", undefined],
  ]);
});

describeBoth("inspect", (backend) => {
  const { folder, id, one } = backend;
  const listURL = backend.baseURL + folder;

  it("tells of a request, and of the query that answers a later read", async () => {
    using it = inspected(backend);
    await it.source.fetchList(folder, { abbreviated: false });
    const [{ time, duration, ...request }] = await it.take();
    assertEquals(request, {
      type: "request",
      url: listURL,
      method: "GET",
      status: 200,
      cause: "read",
    });
    assert(Math.abs(time - Date.now()) < 60_000 && duration >= 0);
    await it.source.fetchOne(...one(3));
    await it.source.fetchList(folder);
    const hits = await it.take();
    assertEquals(hits.map(({ type, from }) => [type, from]), [["hit", listURL], ["hit", listURL]]);
    assertEquals([hits[0].url.includes(`/${id(3)}`), JSON.parse(JSON.stringify(hits))], [
      true,
      hits,
    ]);
  });

  it("gives a reload the cause that made its query stale", async () => {
    using it = inspected(backend);
    const live = it.source.watchList(folder);
    live.subscribe(() => {});
    await it.take();
    await it.source.updateOne(folder, { id: id(1), title: "Edited" });
    const [write, stale, reload] = await it.take();
    assertEquals([write.cause, stale.url, stale.cause, stale.by, reload.cause], [
      "write",
      listURL,
      "write",
      write.url,
      "write",
    ]);
    it.source.invalidate();
    assertEquals(await it.causes(), ["stale invalidate", "request invalidate"]);
    await live.more();
    assertEquals(await it.causes(), ["request more"]);
    await it.source.revokeAuthorization();
    assertEquals([...new Set(await it.causes())], ["stale login", "request login"]);
  });

  it("tells age, poll, focus and retry apart", async () => {
    using time = new FakeTime();
    using it = inspected(backend);
    const after = async (wait, action) => {
      time.tick(wait);
      const stop = action?.();
      const causes = await it.causes();
      stop?.();
      return causes;
    };
    const watch = (options) => it.source.watchList(folder, options).subscribe(() => {});
    await after(0, watch);
    assertEquals(await after(61_000, watch), ["stale age", "request age"]);
    const stop = watch({ pollInterval: 1000 });
    await it.take();
    assertEquals(await after(1000), ["stale poll", "request poll"]);
    stop();
    watch();
    await it.take();
    it.script(503);
    assertEquals(await after(61_000, () => void dispatchEvent(new Event("online"))), [
      "stale focus",
      "request focus",
    ]);
    assertEquals(await after(1000), ["request retry"]);
  });

  it("names another tab, and the outbox", async () => {
    using it = inspected(backend);
    using tab = it.open();
    for (const source of [it.source, tab]) shareAcrossTabs(source);
    const offline = await keepOffline(it.source, { storage: memoryStorage() });
    it.source.watchList(folder).subscribe(() => {});
    await it.take();
    await tab.updateOne(folder, { id: id(1), title: "There" });
    await until(() => it.records.some(({ type }) => type === "request"));
    assertEquals([...new Set(await it.causes())], ["stale tab", "request tab"]);
    await it.source.updateOne(folder, { id: id(1), title: "Here" }, { queue: true });
    await offline.sync();
    assertEquals(await it.causes(), [
      "request outbox",
      "request outbox",
      "stale outbox",
      "request outbox",
    ]);
  });

  it("shows no secret, in a parameter or anywhere else", async () => {
    using it = inspected(backend);
    await it.source.authorize("a-long/token+value");
    it.script(...Array(3).fill(() => Promise.resolve(Response.json([]))));
    const params = {
      password: "hunter22",
      _wpnonce: "5e1f0c",
      "api_key[]": "k3y",
      keyword: "peas",
      q: "a-long/token+value",
    };
    await it.source.fetchList(folder, { params });
    await it.source.fetchList(folder, { params });
    await it.source.revokeAuthorization();
    const text = JSON.stringify(await it.take());
    assertEquals([text.match(/hunter22|5e1f0c|k3y|a-long/g), text.includes("keyword=peas")], [
      null,
      true,
    ]);
  });
});

describe("inspect", () => {
  it("names a check, and each change of the login", async () => {
    using it = inspected(DJANGO, { guest: true, refreshURL: "/auth/jwt/refresh/" });
    await it.source.fetchList("/todos/");
    await it.source.fetchOne("/todos/1/");
    assertEquals(await it.causes(), ["request read", "request check"]);
    it.source.addEventListener("authentication", () =>
      void it.source.authenticate("/auth/jwt/expired/", DEMO));
    await it.source.get("/my-todos/");
    await it.source.revokeAuthorization();
    const records = await it.take();
    assertEquals(records.flatMap(({ change }) => change ?? []), ["needed", "in", "renewed", "out"]);
    assertEquals(
      records.filter(({ type }) => type === "request").map(({ status, cause }) =>
        `${status} ${cause}`
      ),
      ["401 read", "401 login", "200 login", "401 login", "200 login", "200 login"],
    );
  });

  it("gives a request with no reply the status 0", async () => {
    using it = inspected(DJANGO, { retry: 0 });
    it.script(new TypeError("Failed to fetch"));
    await assertRejects(() => it.source.get("/todos/"));
    assertEquals((await it.take())[0].status, 0);
  });

  it("logs a line for each record, on a reader too", async () => {
    const { fetchFunc } = stage(DJANGO);
    const reader = new DjangoReader({ baseURL: DJANGO.baseURL, active: true, fetchFunc });
    const [lines, { log }] = [[], console];
    console.log = (line) =>
      lines.push(line.replace(/\d+ ms/, "1 ms").replaceAll(DJANGO.baseURL, ""));
    try {
      const stop = inspect(reader);
      await reader.fetchList("/todos/");
      await reader.fetchList("/todos/");
      reader.invalidate();
      stop();
      await reader.fetchList("/todos/", { allowStale: false });
    } finally {
      console.log = log;
    }
    assertEquals(lines, [
      "Abeyance: GET /todos/: 200 in 1 ms (read)",
      "Abeyance: hit /todos/",
      "Abeyance: stale /todos/ (invalidate)",
    ]);
  });

  it("serves several listeners, which may throw or use the source", async () => {
    const errors = [];
    using it = inspected(DJANGO, { onListenerError: (error) => errors.push(error) });
    const stop = inspect(it.source, () => {
      it.source.dehydrate();
      throw new Error("Broken");
    });
    await it.source.fetchList("/todos/");
    stop();
    await it.source.fetchList("/todos/");
    assertEquals([(await it.take()).length, errors.length], [2, 1]);
  });

  it("refuses what it cannot use", () => {
    assertThrows(() => inspect({}), TypeError, "a data source");
    assertThrows(() => inspect(new DjangoReader(), "console"), TypeError, "a function");
    assertThrows(() => showInspector(new DjangoReader()), TypeError, "no page");
  });
});
