import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import {
  countingSignal,
  ids,
  range,
  readToEnd,
  record,
  stateOf,
  warnings,
} from "../support/helpers.js";
import { describeBoth, quiet, stage } from "../support/stage.js";

describeBoth("reads", (backend) => {
  const { folder, total, id, one, many, titleOf } = backend;
  const tens = `${folder}${folder.includes("?") ? "&per_page=10" : ""}`;

  it("give the identical value from the cache, and fire no change at a first load", async () => {
    const { source, spent, changes } = stage(backend);
    for (
      const read of [
        () => source.fetchOne(...one(40)),
        () => source.fetchList(folder),
        () => source.fetchPage(folder, 2),
        () => source.fetchMultiple(...many([41, 1])),
      ]
    ) {
      assertStrictEquals(await read(), await read());
      assertEquals(spent(), 1);
    }
    assertEquals(changes.length, 0);
  });

  it("start a list with one page, and more() appends to a new array", async () => {
    const { source, spent } = stage(backend);
    const first = await source.fetchList(folder);
    const [second, same] = await Promise.all([first.more(), first.more()]);
    assertEquals([first.length, first.total, ids(second), spent()], [
      10,
      total,
      range(20).map(id),
      2,
    ]);
    assertStrictEquals(same, second);
    assertStrictEquals(await source.fetchList(folder), second);
    assertEquals((await first.more()).length, 30);
    const all = await readToEnd(first);
    spent();
    assertStrictEquals(await all.more(), all);
    assertEquals([all.length, spent(), (await source.fetchPage(folder, 2)).total], [
      total,
      0,
      total,
    ]);
  });

  it("load the whole pages that each form of minimum needs", async () => {
    const pages = (rows) => Math.min(Math.ceil(rows / 10) * 10, total);
    for (
      const [minimum, rows] of [
        [0, 1],
        [10, 10],
        [11, 11],
        [-15, total - 15],
        ["50%", total / 2],
        [" -50% ", total / 2],
        ["100%", total],
        [1e6, total],
        [-1e6, 1],
      ]
    ) {
      const { source, spent } = stage(backend);
      const { length } = await source.fetchList(tens, { minimum });
      assertEquals([length, spent()], [pages(rows), Math.ceil(length / 10)], `minimum ${minimum}`);
    }
  });

  it("load the pages of a minimum side by side, up to maxConcurrency", async () => {
    const { source, requests, hold } = stage(backend, { maxConcurrency: 3 });
    const releases = range(4).map(hold);
    const list = source.fetchList(tens, { minimum: 45 });
    await releases[0]();
    assertEquals(requests.length, 4);
    await Promise.all(releases.reverse().map((release) => release()));
    assertEquals(ids(await list).slice(0, 45), range(45).map(id));
  });

  it("find an object in a list or a page, unless that is abbreviated", async () => {
    for (const abbreviated of [false, true]) {
      const { source, spent } = stage(backend);
      const rows = [
        ...await source.fetchList(folder, { abbreviated }),
        ...await source.fetchPage(folder, 2, { abbreviated }),
      ];
      spent();
      const found = [await source.fetchOne(...one(3)), await source.fetchOne(...one(13))];
      assertEquals([found[0] === rows[2], found[1] === rows[12], spent()], [
        !abbreviated,
        !abbreviated,
        abbreviated ? 2 : 0,
      ]);
    }
  });

  it("answer fetchMultiple at once when minimum is cached, and announce the rest", async () => {
    const { source, changes } = stage(backend);
    await source.fetchOne(...one(1));
    const read = (minimum) => source.fetchMultiple(...many([1, 2, 3]), { minimum });
    assertEquals(ids(await read(1)), [id(1), null, null]);
    await source.change();
    assertEquals([ids(await read(1)), changes.length], [range(3).map(id), 1]);
    assertEquals(ids(await source.fetchMultiple(...many([4, 1]), { minimum: "100%" })), [
      id(4),
      id(1),
    ]);
  });

  it("share a request in flight, which ends when the last caller aborts", async () => {
    const { source, requests, hold } = stage(backend);
    hold();
    const controllers = range(2).map(() => new AbortController());
    const reads = controllers.map(({ signal }) => source.fetchList(folder, { signal }));
    await quiet();
    for (const [at, controller] of controllers.entries()) {
      assertEquals([requests.length, requests[0].signal.aborted], [1, false]);
      controller.abort();
      assertEquals((await assertRejects(() => reads[at])).name, "AbortError");
      await quiet();
    }
    assert(requests[0].signal.aborted);
    assertEquals((await source.fetchList(folder)).length, 10);
    await assertRejects(
      () => source.fetchList(folder, { signal: AbortSignal.abort() }),
      DOMException,
    );
  });

  it("put one listener on a signal that many share, and release it", async () => {
    const { source, hold } = stage(backend);
    const { signal, listeners, abort } = countingSignal();
    const readPages = (pages) => pages.map((page) => source.fetchPage(folder, page, { signal }));
    const reads = readPages([1, 2]);
    assertEquals(listeners.size, 1);
    await Promise.all(reads);
    assertEquals(listeners.size, 0);

    hold();
    hold();
    const outcomes = Promise.allSettled(readPages([3, 4]));
    abort("Enough");
    assertEquals([(await outcomes).map(({ reason }) => reason), listeners.size], [[
      "Enough",
      "Enough",
    ], 0]);
  });

  it("answer a stale query at once, and fire change only if the refresh differs", async () => {
    const { source, spent, changes, edit } = stage(backend, { refreshInterval: 1000 });
    const list = await (await source.fetchList(folder)).more();
    using time = new FakeTime();
    const readAfter = async (milliseconds) => {
      time.tick(milliseconds);
      spent();
      assertStrictEquals(await source.fetchList(folder), list);
      await quiet();
      return [spent(), changes.splice(0).length];
    };
    changes.length = 0;
    assertEquals(await readAfter(0), [0, 0]);
    assertEquals(await readAfter(1000), [2, 0]);
    await edit(12, "Edited");
    assertEquals(await readAfter(999), [0, 0]);
    assertEquals(await readAfter(1), [2, 1]);
    const fresh = await source.fetchList(folder);
    assertEquals(fresh.filter((row, at) => row !== list[at]).map(titleOf), ["Edited"]);
  });

  it("wait for fresh data with allowStale: false", async () => {
    const { source, edit } = stage(backend);
    await source.fetchOne(...one(1));
    await edit(1, "Edited");
    source.invalidate();
    assertEquals(titleOf(await source.fetchOne(...one(1), { allowStale: false })), "Edited");
  });

  it("keep old data and fire error when a refresh fails, and cache no failure", async () => {
    const { source, script } = stage(backend);
    const errors = record(source, "error");
    script(500);
    await assertRejects(() => source.fetchList(folder), Error, "500");
    const list = await source.fetchList(folder);
    source.invalidate();
    script(500);
    await source.fetchList(folder);
    await quiet();
    assertEquals(errors.map(({ error, url }) => [error.status, url]), [[
      500,
      backend.baseURL + folder,
    ]]);
    assertStrictEquals(await source.fetchList(folder, { allowStale: false }), list);
  });

  it("are held while the source is not active, though the cache answers", async () => {
    const { source, spent } = stage(backend, { active: false });
    let reads;
    const lines = await warnings(async () => {
      reads = Promise.all([source.fetchList(folder), source.get(folder)]);
      await quiet();
    });
    assertEquals([lines.length, spent(), await stateOf(reads)], [1, 0, "pending"]);
    source.activate();
    const [list] = await reads;
    source.deactivate();
    assertStrictEquals(await source.fetchList(folder), list);
    const later = [source.fetchPage(folder, 2), source.insertOne(folder, { title: "Held" })];
    assertEquals([await warnings(quiet), spent()], [[], 2]);
    source.activate();
    await Promise.all(later);
  });

  it("all end when the source is disposed", async () => {
    const { source, hold, requests } = stage(backend);
    hold();
    const pending = [source.fetchList(folder), source.change(1e6)].map((it) =>
      it.catch((error) => error.name)
    );
    const snapshots = Array.fromAsync(source.watchList(folder));
    await quiet();
    source[Symbol.dispose]();
    assertEquals(await Promise.all(pending), ["AbortError", "AbortError"]);
    assertEquals((await snapshots).length, 1);
    await assertRejects(() => source.fetchOne(...one(1)), Error, "disposed");
    await quiet();
    assert(requests.every(({ signal }) => signal.aborted));
  });

  it("evict the least recently used queries, but no watched one", async () => {
    const { source, spent } = stage(backend, { maxObjects: 30 });
    const stop = source.watchPage(folder, 1).subscribe(() => {});
    for (const page of [1, 2, 3, 2, 4]) await source.fetchPage(folder, page);
    spent();
    for (const page of [1, 2, 4]) await source.fetchPage(folder, page);
    assertEquals(spent(), 0);
    await source.fetchOne(...one(25));
    assertEquals(spent(), 1);
    stop();
  });
});
