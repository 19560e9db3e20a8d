// What screens ask of live queries: their own freshness, signs of activity, and no needless request.
import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { ids, range, record } from "../support/helpers.js";
import { describeBoth, DJANGO, quiet, stage } from "../support/stage.js";

function watch(live) {
  const seen = [];
  return {
    live,
    seen,
    stop: live.subscribe((snapshot) => seen.push(snapshot)),
    now: live.getSnapshot,
  };
}

/** Runs a task with the wall clock set off. `FakeTime` ignores an assignment to `Date.now`. */
async function withClock(offset, task) {
  const before = Date;
  globalThis.Date = class extends before {
    static now = () => before.now() + offset;
  };
  try {
    return await task();
  } finally {
    globalThis.Date = before;
  }
}

describeBoth("freshness", (backend) => {
  const { folder, one, titleOf } = backend;

  it("is each caller's own with maxAge, and no part of a query's identity", async () => {
    const { source, spent, edit } = stage(backend, { defaults: { maxAge: 5000 } });
    using time = new FakeTime();
    await source.fetchList(folder);
    await edit(1, "Edited");
    const costAfter = async (milliseconds, read) => {
      time.tick(milliseconds);
      spent();
      await read();
      await quiet();
      return spent();
    };
    assertEquals(await costAfter(1000, () => source.fetchList(folder)), 0);
    const fresh = () => source.fetchList(folder, { maxAge: 1000, allowStale: false });
    assertEquals([await costAfter(0, fresh), titleOf(await source.fetchOne(...one(1)))], [
      1,
      "Edited",
    ]);
    assertEquals(await costAfter(5000, () => source.fetchList(folder)), 1);
    assertEquals(await costAfter(1, () => watch(source.watchList(folder, { maxAge: 0 }))), 1);
    assertEquals(await costAfter(9000, () => {}), 0);
    assertEquals(
      source.watchList(folder, { maxAge: 0, pollInterval: 5 }).key,
      source.watchList(folder).key,
    );
    assert(source.watchList(folder, { minimum: 20 }).key !== source.watchList(folder).key);
  });

  it("polls one query, rests while the page is hidden, and leaves watched rows alone", async () => {
    const { source, spent } = stage(backend, { refreshOnFocus: false });
    await source.fetchList(folder);
    using time = new FakeTime();
    const page = globalThis.document = Object.assign(new EventTarget(), {
      visibilityState: "visible",
    });
    try {
      watch(source.watchList(folder, { pollInterval: 1000 }));
      const rows = range(10).map((number) => watch(source.watchOne(...one(number))));
      const costs = [];
      for (const state of ["visible", "visible", "hidden", "hidden", "visible"]) {
        await quiet();
        spent();
        page.visibilityState = state;
        page.dispatchEvent(new Event("visibilitychange"));
        time.tick(1000);
        await quiet();
        costs.push(spent());
      }
      assertEquals([costs, rows.map(({ seen }) => seen.length)], [
        [1, 1, 0, 0, 1],
        Array(10).fill(1),
      ]);
    } finally {
      source.dispose();
      delete globalThis.document;
    }
  });

  it("goes by a clock that is not set back", async () => {
    const { source } = stage(backend, { refreshInterval: 1000 });
    using time = new FakeTime();
    await source.fetchList(folder);
    await withClock(-3_600_000, () => {
      assertEquals(source.isCached(folder, true), true);
      time.tick(1000);
      assertEquals(source.isCached(folder, true), false);
    });
  });

  it("fires change at an expiry, once, and only while something listens", async () => {
    const source = stage(backend).open({ refreshInterval: 1000 });
    using time = new FakeTime();
    await source.fetchList(folder);
    assertEquals(time.next(), false);
    const changes = record(source, "change");
    for (const [milliseconds, count] of [[999, 0], [1, 1], [5000, 1]]) {
      time.tick(milliseconds);
      assertEquals(changes.length, count);
    }
  });

  it("gives lists the default hooks", async () => {
    const { source, spent } = stage(backend, { defaults: { afterUpdate: "ignore" } });
    const list = await source.fetchList(folder);
    await source.updateOne(folder, { id: backend.id(1), title: "Saved" });
    assertStrictEquals(
      await source.fetchList(folder, { afterUpdate: "ignore", allowStale: false }),
      list,
    );
    assertEquals(spent(), 2);
  });
});

describeBoth("a live query", (backend) => {
  const { folder, id, one, many } = backend;
  const flagsOf = ({ seen }) =>
    seen.splice(0).map((it) =>
      ["loading", "stale", "fetching", "loadingMore"].filter((name) => it[name]).join("+")
    );

  it("shows a load, more() and refresh(), each in two snapshots", async () => {
    const list = watch(stage(backend).source.watchList(folder));
    await quiet();
    assertEquals(flagsOf(list), ["loading+fetching", ""]);
    assertEquals([(await list.live.more()).length, flagsOf(list)], [20, [
      "fetching+loadingMore",
      "",
    ]]);
    assertEquals([(await list.live.refresh()).length, flagsOf(list)], [20, ["stale+fetching", ""]]);
  });

  it("shows a failed more() until one succeeds, and fires error at a failed first load", async () => {
    const { source, script } = stage(backend);
    const errors = record(source, "error");
    script(500);
    const { live, now } = watch(source.watchList(folder));
    await quiet();
    assertEquals([errors.length, now().error.status], [1, 500]);
    await live.refresh();
    script(400);
    live.more();
    await quiet();
    assertEquals([now().error.status, now().data.length], [400, 10]);
    await live.more();
    assertEquals([now().error, now().data.length], [undefined, 20]);
  });

  it("has one promise of its first data, whose failure stays", async () => {
    const { source, script, spent } = stage(backend);
    const ready = () => source.watchList(folder).ready();
    for (const retry of [() => source.invalidate(), () => source.watchList(folder).refresh()]) {
      script(500);
      const first = ready();
      await assertRejects(() => first, Error, "500");
      assertStrictEquals(ready(), first);
      await retry();
      assertEquals([(await ready()).length, spent()], [10, 2]);
      assertStrictEquals(ready(), ready());
      await source.revokeAuthorization();
    }
    const both = () => source.watchMultiple(...many([2, 1])).ready();
    assertEquals([both() === both(), ids(await both())], [true, [id(2), id(1)]]);
  });

  it("aborts its request when its last watcher leaves or is aborted, unless a read shares it", async () => {
    for (const isShared of [false, true]) {
      const { source, hold, requests } = stage(backend);
      const controller = new AbortController();
      const release = hold();
      const { stop } = watch(source.watchList(folder));
      watch(source.watchList(folder, { signal: controller.signal }));
      const read = isShared && source.fetchList(folder);
      for (const [leave, isAborted] of [[stop, false], [() => controller.abort(), !isShared]]) {
        await quiet();
        leave();
        await quiet();
        assertEquals(requests.map(({ signal }) => signal.aborted), [isAborted]);
      }
      await release();
      await read;
    }
  });

  it("shows a deleted object as missing, with no request", async () => {
    const { source, spent } = stage(backend);
    await source.fetchList(folder);
    const { seen } = watch(source.watchOne(...one(1)));
    await source.deleteOne(folder, { id: id(1) }, { optimistic: true });
    await quiet();
    const missing = backend === DJANGO ? [undefined, 404, false] : [null, undefined, false];
    for (const { data, error, loading } of seen.slice(1)) {
      assertEquals([data, error?.status, loading], missing);
    }
    assertEquals([seen.length > 1, spent()], [true, 2 + backend.checks]);
  });

  it("takes a stale list's row as stale, but does not wait for a more() of that list", async () => {
    const { source, hold } = stage(backend);
    const list = await source.fetchList(folder);
    source.invalidate();
    const release = hold();
    const longer = list.more();
    const { now } = watch(source.watchOne(...one(1)));
    assertEquals([now().data === list[0], now().stale], [true, true]);
    await quiet();
    await quiet();
    assertEquals(now().stale, false);
    await release();
    await longer;
  });

  it("of a disposed source is an error", async () => {
    const { source } = stage(backend);
    source.dispose();
    for (const live of [source.watchList(folder), source.watchMultiple(...many([1]))]) {
      assertEquals(watch(live).seen.map(({ error, loading }) => [error.name, loading]), [[
        "AbortError",
        false,
      ]]);
      await assertRejects(live.ready, Error, "disposed");
    }
  });
});

describeBoth("an optimistic insert", (backend) => {
  const { folder, total, titleOf } = backend;
  const optimistic = { optimistic: true };

  it("shows where the hook places it, under one rowKey until and after it is confirmed", async () => {
    const { source, hold } = stage(backend);
    const sorted = (rows, added) => [rows[0], ...added, ...rows.slice(1)];
    const lists = ["unshift", "push", sorted, "refresh"]
      .map((afterInsert) => watch(source.watchList(folder, { afterInsert })));
    await quiet();
    const release = hold();
    const saving = source.insertOne(folder, { title: "Hoped", status: "publish" }, optimistic);
    const places = () =>
      lists.map(({ now }) => now().data.findIndex((row) => titleOf(row) === "Hoped"));
    const [draft, other] = lists[0].now().data;
    assertEquals([places(), lists[0].now().data.total], [[0, 10, 1, -1], total + 1]);
    assertEquals([source.isPending(draft), source.isPending(other)], [true, false]);
    range(4).forEach(hold); // The refreshes.
    await release();
    const saved = await saving;
    const [row] = lists[0].now().data;
    assertEquals([places(), row.id, source.isPending(row)], [[0, 10, 1, -1], saved.id, false]);
    assertEquals([source.rowKey(row), source.rowKey(other) === source.rowKey(row)], [
      source.rowKey(draft),
      false,
    ]);
    const saving2 = source.updateOne(folder, { id: row.id, title: "Edited" }, optimistic).catch(
      () => {},
    );
    const [edited] = lists[0].now().data;
    assertEquals([source.isPending(edited), source.rowKey(edited)], [true, source.rowKey(draft)]);
    source.dispose();
    await saving2;
  });

  it("is taken back on failure", async () => {
    const { source, script } = stage(backend);
    const before = await source.fetchList(folder, { afterInsert: "push" });
    const { now } = watch(source.watchList(folder, { afterInsert: "push" }));
    script(400);
    await assertRejects(() => source.insertOne(folder, { title: "Hoped" }, optimistic));
    assertStrictEquals(now().data, before);
  });
});

describeBoth("saved state of a screen", (backend) => {
  const { folder, one, titleOf } = backend;

  it("has each watched row once, and gives the rows again", async () => {
    const { source, open, spent } = stage(backend);
    const list = await source.fetchList(folder, { minimum: 40 });
    range(40).forEach((number) => watch(source.watchOne(...one(number))));
    await quiet();
    const state = source.dehydrate();
    assert(JSON.stringify(state).length < 1.2 * JSON.stringify(list).length);
    const restored = open();
    restored.hydrate(state);
    spent();
    assertEquals([await restored.fetchOne(...one(7)), spent()], [list[6], 0]);
  });

  it("from a clock that is ahead brings back no user who has left, but later state opens", async () => {
    for (const isSeenBefore of [true, false]) {
      const { open, edit } = stage(backend);
      using time = new FakeTime();
      const render = () =>
        withClock(120_000, async () => {
          const server = open();
          await server.fetchList(folder);
          return server.dehydrate();
        });
      const [state, client] = [await render(), open()];
      if (isSeenBefore) client.hydrate(state);
      time.tick(10);
      await client.revokeAuthorization();
      time.tick(10);
      client.hydrate(state);
      assertEquals(client.isCached(folder), false);
      time.tick(10);
      await edit(1, "Later");
      client.hydrate(await render());
      assertEquals(titleOf(client.watchList(folder).getSnapshot().data[0]), "Later");
    }
  });
});
