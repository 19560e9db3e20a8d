import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { DjangoDataSource, DjangoReader } from "../../mod.ts";
import { chunksOf } from "../../src/offline/stored_cache/chunks.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { until } from "../support/client.js";
import { ids, range, record, seeded, settle } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { describeBoth, DJANGO, quiet, sourceOn } from "../support/stage.js";
import { device, QUEUE } from "./device.js";

describeBoth("the stored cache", (backend) => {
  const { folder, one, titleOf } = backend;

  /** A device that has stored the folder's first page. */
  async function warm(options) {
    const it = device(backend);
    const page = await it.open(options);
    it.rows = await page.api.fetchList(folder);
    await page.close();
    it.spent();
    return it;
  }

  it("opens with no network, as often as it is asked to", async () => {
    using it = await warm();
    it.isOffline = true;
    for (const _ of range(2)) {
      const page = await it.open();
      const { data, stale } = page.api.watchList(folder).getSnapshot();
      assertEquals([[...data], data.total, stale], [[...it.rows], backend.total, true]);
      assertEquals([...await page.api.fetchList(folder)], [...it.rows]);
      assertEquals(await page.api.fetchOne(...one(3)), it.rows[2]);
      await quiet();
      await page.close();
    }
  });

  it("is refreshed once, and goes on where the list had ended", async () => {
    using it = await warm();
    await it.edit(1, "Edited");
    const { api, watch } = await it.open();
    const rows = await watch();
    assertEquals([titleOf(rows()[0]), it.spent()], ["Edited", 1]);
    assertEquals((await api.watchList(folder).more()).length, 20);
  });

  it("follows writes, deletes and evictions", async () => {
    using it = device(backend);
    const hooks = { afterUpdate: "replace" };
    let page = await it.open({ source: { maxObjects: 12 } });
    await page.api.fetchOne(...one(30));
    await page.offline.sync();
    assert(it.storage.text().includes(`${backend.id(30)}`));
    await page.api.fetchList(folder, hooks);
    for (const number of [31, 32]) await page.api.fetchOne(...one(number));
    await page.api.updateOne(folder, { id: backend.id(1), title: "Edited" });
    await page.api.deleteOne(folder, { id: backend.id(2) });
    await page.close();

    it.isOffline = true;
    page = await it.open();
    const rows = await page.api.fetchList(folder, hooks);
    assertEquals([titleOf(rows[0]), ids(rows)[1]], ["Edited", backend.id(3)]);
    await assertRejects(() => page.api.fetchOne(...one(30)));
  });

  it("keeps the queries of other tabs, and a whole copy of one that two tabs change", async () => {
    using it = await warm();
    const tabs = [await it.open(), await it.open()];
    for (const [at, { api, offline }] of tabs.entries()) {
      await it.edit(1, `By tab ${at}`);
      await api.fetchOne(...one(20 + at));
      const list = await api.fetchList(folder, { allowStale: false });
      if (!at) await list.more();
      await offline.sync();
    }
    it.isOffline = true;
    const { api, errors } = await it.open();
    const rows = await api.fetchList(folder);
    assertEquals([rows.length, titleOf(rows[0])], [10, "By tab 1"]);
    assertEquals(ids(await api.fetchMultiple(...backend.many([20, 21]))), [20, 21].map(backend.id));
    await quiet();
    assertEquals(errors, []);
  });

  it("is discarded by a new version of the app, which keeps the outbox", async () => {
    using it = await warm({ version: 1 });
    it.isOffline = true;
    const old = await it.open({ version: 1 });
    await old.api.insertOne(folder, { title: "Typed" }, QUEUE);
    await old.close();
    const { api, outbox } = await it.open({ version: 2 });
    assertEquals([api.dehydrate().queries, outbox().length], [[], 1]);
    assert(!it.storage.text("cache").includes(titleOf(it.rows[0])));
  });

  it("has only what is included, and no password", async () => {
    using it = device(backend);
    const { api, close } = await it.open({ include: (url) => !url.includes("search") });
    await api.fetchList(folder, { params: { search: "fig" } });
    await api.fetchList(folder, { params: { password: "hunter22" } });
    await api.fetchList(folder);
    await close();
    assertEquals((await it.open()).api.dehydrate().queries.length, 1);
    assert(!/hunter22|search/.test(it.storage.text()));
  });

  for (
    const [name, damage] of Object.entries({
      "is cut short": (text) => text.slice(0, -5),
      "is missing": () => undefined,
      "is of another type": () => '"rows"',
    })
  ) {
    it(`drops a query of which a part ${name}, and keeps the others`, async () => {
      for (const isHeader of [true, false]) {
        using it = await warm();
        const first = await it.open();
        await first.api.fetchOne(...one(30));
        await first.close();
        const [key, text] = it.storage.read("").find(([key]) =>
          key.includes(" list") && key.endsWith('"') === isHeader
        );
        it.storage.write(new Map([[key, damage(text)]]), new Map());
        const { api, errors } = await it.open();
        await until(() => errors.length);
        assertEquals([api.dehydrate().queries.length, it.storage.text(" list")], [1, "[]"]);
      }
    });
  }

  it("drops an object that has a stray part", async () => {
    using it = device(backend);
    const first = await it.open();
    await first.api.fetchOne(...one(30));
    await first.close();
    const [key] = it.storage.read("").find(([key]) => key.endsWith('"'));
    it.storage.entries.set(`${key}1`, "[");
    const { api, errors } = await it.open();
    await until(() => errors.length);
    assertEquals([api.dehydrate().queries, it.storage.read(key)], [[], []]);
  });

  it("is read together with the outbox, and shows first", async () => {
    using it = await warm();
    it.isOffline = true;
    const first = await it.open();
    await first.api.insertOne(folder, { title: "Typed" }, QUEUE);
    const before = [...(await first.watch())()];
    await first.close();
    const outboxRead = Promise.withResolvers();
    const { api, errors } = await it.open({
      storage: {
        async read(prefix) {
          if (prefix.includes(" outbox ")) setTimeout(outboxRead.resolve);
          if (prefix.includes(" cache ")) await outboxRead.promise;
          return it.storage.read(prefix);
        },
        write: (...args) => it.storage.write(...args),
      },
    });
    assertEquals([[...api.watchList(folder).getSnapshot().data], errors], [before, []]);
  });

  it("reports a full store, and goes on from memory", async () => {
    using it = device(backend);
    it.storage.quota = 100;
    const { api, offline, errors } = await it.open();
    const rows = await api.fetchList(folder);
    await offline.sync();
    await until(() => errors.length);
    assertEquals([errors[0].error.name, await api.fetchList(folder)], ["QuotaExceededError", rows]);
  });

  it("reports a store that was cleared, and fills it again", async () => {
    using it = await warm();
    const { api, offline, errors, close } = await it.open();
    it.storage.entries.clear();
    await api.fetchOne(...one(30));
    await offline.sync();
    await until(() => errors.length);
    await close();
    assertEquals((await it.open()).api.dehydrate().queries.length, 2);
  });

  it("is deleted by clear(), with every outbox and no error", async () => {
    using it = await warm();
    it.isOffline = true;
    const { api, offline, outbox, errors } = await it.open({ user: "one" });
    await api.insertOne(folder, { title: "Typed" }, QUEUE);
    it.storage.entries.set("abeyance http://other.test 1 cache ", "kept");
    await offline.clear();
    await offline.sync();
    assertEquals([[...it.storage.entries.values()], outbox(), errors], [["kept"], [], []]);
  });
});

describe("keepOffline", () => {
  it("writes little for one edit, however large the cache is", async () => {
    const written = [];
    for (const count of [2000, 20_000]) {
      const rows = range(count).map((id) => ({ id, title: `Row ${id}`.padEnd(100) }));
      const storage = memoryStorage();
      using api = sourceOn((_, { body }) => body ? JSON.parse(body) : rows);
      const offline = await keepOffline(api, { storage });
      await api.fetchList("/rows/", { afterUpdate: "replace", afterInsert: "unshift" });
      await offline.sync();
      const edits = [
        () => api.patchOne("/rows/", { id: 1000, title: "Edited" }),
        () => api.insertOne("/rows/", { id: 0, title: "New" }),
        () => api.deleteOne("/rows/", { id: 500 }),
      ];
      for (const edit of edits) {
        storage.written = 0;
        await edit();
        await offline.sync();
        written.push(storage.written);
      }
    }
    assert(written.every((size) => size > 1000 && size < 35_000), `${written}`);
  });

  it("shows a stored list before it has indexed the rows, and then finds each", async () => {
    const rows = range(1000).map((id) => ({ id }));
    const storage = memoryStorage();
    let calls = 0;
    const keyOf = ({ id }) => (calls++, id);
    using first = sourceOn(() => rows, { keyOf });
    const offline = await keepOffline(first, { storage });
    await first.fetchList("/rows/");
    await offline.stop();

    calls = 0;
    using api = sourceOn(() => rows, { keyOf, active: false });
    await keepOffline(api, { storage });
    assertEquals([...api.watchList("/rows/").getSnapshot().data], rows);
    assert(calls < 10, `${calls}`);
    assertEquals(api.watchOne("/rows/700/").getSnapshot().data, { id: 700 });
  });

  it("shows a list whose rows a newer keyOf cannot read, and says why it has no keys", async () => {
    const rows = [{ id: 1, owner: { id: 5 } }, { id: 2 }];
    const storage = memoryStorage();
    using first = sourceOn(() => rows);
    const offline = await keepOffline(first, { storage });
    await first.fetchList("/rows/");
    await offline.stop();

    using api = sourceOn(() => rows, { keyOf: (row) => row.owner.id, active: false });
    const errors = record(await keepOffline(api, { storage }), "error");
    assertEquals(api.watchOne("/rows/5/").getSnapshot().data, undefined);
    assertEquals([...await api.fetchList("/rows/")], rows);
    await until(() => errors.length);
    assertEquals(errors.length, 1);
    assert(/stored rows of \/rows\/: TypeError/.test(errors[0].error.message));
  });

  it("stores many queries a few at a time, by itself or when it is stopped", async () => {
    for (const isStopped of [false, true]) {
      using time = new FakeTime();
      const storage = memoryStorage();
      const countStored = () => storage.read("").filter(([key]) => key.endsWith('"')).length;
      let [included, longestRun] = [0, 0];
      const include = () => longestRun = Math.max(longestRun, ++included);
      const write = (...args) => (included = 0, storage.write(...args));
      // A base of its own: a `clear()` in a test that runs beside it would drop what is not stored.
      const baseURL = "http://127.0.0.1/many";
      using api = sourceOn(({ pathname }) => ({ id: +pathname.split("/").at(-2) }), { baseURL });
      const offline = await keepOffline(api, { storage: { ...storage, write }, include });
      await Promise.all(range(1250).map((id) => api.fetchOne(`/rows/${id}/`)));
      if (isStopped) await offline.stop();
      else for (const _ of range(3)) time.tick(50), await settle();
      assertEquals([countStored(), longestRun], [1250, isStopped ? 1250 : 100]);
    }
  });

  it("keeps chunks in order, few and whole through any edits", () => {
    for (const seed of range(20)) {
      const random = seeded(seed);
      const make = () => ({ text: "x".repeat(500) });
      let [rows, chunks] = [range(300).map(make), []];
      for (const _ of range(200)) {
        const at = random.pick([0, 150, rows.length, random(rows.length + 1)]);
        rows = rows.toSpliced(at, random(3), ...range(random(4)).map(make));
        if (!random(40)) rows = [...rows.slice(at), ...rows.slice(0, at)];
        chunks = chunksOf(rows, chunks);
        const stored = chunks.toSorted((a, b) => a.order - b.order).flatMap((it) => it.rows);
        assert(stored.length === rows.length && stored.every((row, at) => row === rows[at]));
        assertEquals(new Set(chunks.map(({ order }) => order)).size, chunks.length);
        assert(chunks.length <= rows.length / 7 + 1);
      }
    }
  });

  it("resolves and reports, though the store never answers", async () => {
    using time = new FakeTime();
    using it = device(DJANGO);
    const never = () => new Promise(() => {});
    let page;
    it.open({ storage: { read: never, write: never } }).then((opened) => page = opened);
    const pass = async (seconds) => {
      for (const _ of range(seconds * 2)) await settle(), time.tick(500);
      await settle();
    };
    await pass(6);
    assertEquals(page.errors[0].error.name, "TimeoutError");
    assertEquals((await page.api.fetchList("/todos/")).length, 10);
    assertEquals((await page.api.patchOne("/todos/", { id: 1, done: true })).done, true);
    let refusal;
    page.api.insertOne("/todos/", { title: "Typed" }, QUEUE).catch((error) => refusal = error);
    await pass(40);
    assertEquals([refusal.name, page.outbox()], ["TimeoutError", []]);
  });

  it("reports a store that is forbidden", async () => {
    using it = device(DJANGO);
    const forbid = () => Promise.reject(new DOMException("Denied", "SecurityError"));
    const { api, errors } = await it.open({ storage: { read: forbid, write: forbid } });
    await until(() => errors.length);
    assertEquals(errors[0].error.message, "Cannot read the offline store: Denied");
    assertEquals((await api.fetchList("/todos/")).length, 10);
  });

  it("takes a Web Storage, in which a write that does not fit changes nothing", async () => {
    const items = new Map();
    const storage = {
      get length() {
        return items.size;
      },
      key: (at) => [...items.keys()][at],
      getItem: (key) => items.get(key) ?? null,
      removeItem: (key) => items.delete(key),
      setItem(key, value) {
        if (value.includes("Too much")) throw new DOMException("", "QuotaExceededError");
        items.set(key, value);
      },
    };
    using it = device(DJANGO);
    it.isOffline = true;
    const { api } = await it.open({ storage });
    await api.insertOne("/todos/", { title: "Fits" }, QUEUE);
    await assertRejects(() =>
      api.insertMultiple("/todos/", [{ title: "A" }, { title: "Too much" }], QUEUE)
    );
    assertEquals((await it.open({ storage })).outbox().map(({ fields }) => fields.title), ["Fits"]);
  });

  it("works on a reader", async () => {
    using it = device(DJANGO);
    const open = async (fetchFunc) => {
      const reader = new DjangoReader({
        baseURL: DJANGO.baseURL,
        active: true,
        retry: 0,
        fetchFunc,
      });
      const offline = await keepOffline(reader, { storage: it.storage });
      const errors = record(offline, "error");
      const rows = await reader.fetchList("/todos/");
      await offline.sync();
      reader.dispose();
      return [[...rows], errors, offline.outbox.getSnapshot().data];
    };
    assertEquals(await open(it.fetchFunc), await open(() => Promise.reject(new TypeError("Down"))));
  });

  it("stores nothing once it is stopped, and can then be started again", async () => {
    using it = device(DJANGO);
    const { api, offline } = await it.open();
    await assertRejects(() => keepOffline(api, { storage: it.storage }), TypeError, "twice");
    await offline.stop();
    await api.fetchList("/todos/");
    await assertRejects(() => api.insertOne("/todos/", {}, QUEUE), TypeError, "keepOffline");
    assertEquals(it.storage.text(), "[]");
    await (await keepOffline(api, { storage: it.storage })).stop();
    assert(it.storage.text().includes("ferns"));
  });

  it("refuses what it cannot use", async () => {
    const api = new DjangoDataSource({ baseURL: DJANGO.baseURL });
    await assertRejects(() => keepOffline({}), TypeError, "a data source");
    await assertRejects(() => keepOffline(new DjangoDataSource()), TypeError, "baseURL");
    await assertRejects(() => keepOffline(api, { storage: {} }), TypeError, "read and write");
    await assertRejects(() => keepOffline(api, { user: { id: 1 } }), TypeError, "an id");
    await assertRejects(() => keepOffline(api, { include: "/todos/" }), TypeError, "a function");
  });
});
