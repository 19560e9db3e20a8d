import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { ids, leftTimers, range } from "../support/helpers.js";
import { describeBoth, DJANGO, quiet, stage } from "../support/stage.js";

function watch(live) {
  const seen = [];
  const { subscribe, getSnapshot } = live;
  const stop = subscribe((snapshot) => seen.push(snapshot));
  return { seen, stop, now: getSnapshot };
}

describeBoth("live queries", (backend) => {
  const { folder, total, id, one, many, titleOf } = backend;

  it("cost nothing until subscribed, then load, with stable snapshots", async () => {
    for (
      const [make, expected] of [
        [(source) => source.watchOne(...one(1)), [1]],
        [(source) => source.watchList(folder), range(10)],
        [(source) => source.watchPage(folder, 2), range(10, 11)],
        [(source) => source.watchMultiple(...many([2, 1])), [2, 1]],
      ]
    ) {
      const { source, spent } = stage(backend);
      const live = make(source);
      assertStrictEquals(live.getSnapshot(), live.getSnapshot());
      await quiet();
      assertEquals([spent(), source.dehydrate().queries], [0, []]);
      const { seen, now } = watch(live);
      assertEquals(seen, [{
        data: undefined,
        error: undefined,
        loading: true,
        stale: false,
        fetching: true,
        loadingMore: false,
      }]);
      await quiet();
      assertEquals([seen.length, ids([now().data].flat()), now().loading], [
        2,
        expected.map(id),
        false,
      ]);
      assertStrictEquals(now(), seen[1]);
      assertStrictEquals(make(source).getSnapshot().data, now().data);
    }
  });

  it("tell only the watchers of what changed", async () => {
    const { source, spent } = stage(backend);
    await source.fetchList(folder);
    const watchers = range(10).map((number) => watch(source.watchOne(...one(number))));
    await source.updateOne(folder, { id: id(3), title: "Saved" });
    await quiet();
    // On WordPress the saved row is stale until it is read again.
    assertEquals(
      [watchers.map(({ seen }) => seen.length).join(""), spent()],
      backend === DJANGO ? ["1121111111", 3] : ["1131111111", 3],
    );
  });

  it("refresh by themselves, rows through their list, until unsubscribed", async () => {
    const { source, spent, edit } = stage(backend);
    await source.fetchList(folder);
    const [list, row] = [watch(source.watchList(folder)), watch(source.watchOne(...one(1)))];
    await edit(1, "Edited");
    spent();
    source.invalidateFolder(folder);
    assertEquals([list.now().stale, list.now().data.length], [true, 10]);
    await quiet();
    assertEquals([titleOf(list.now().data[0]), titleOf(row.now().data), row.now().stale, spent()], [
      "Edited",
      "Edited",
      false,
      1,
    ]);
    for (const { stop } of [list, row]) stop();
    source.invalidate();
    await quiet();
    assertEquals(spent(), 0);
  });

  it("show more() as it arrives", async () => {
    const { now } = watch(stage(backend).source.watchList(folder));
    await quiet();
    await now().data.more();
    assertEquals([now().data.length, now().data.total], [20, total]);
  });

  it("show an error, do not hammer the server, and recover", async () => {
    const { source, script, spent } = stage(backend);
    const { now } = watch(source.watchList(folder));
    for (const length of [undefined, 10]) {
      script(500);
      source.invalidate();
      await quiet();
      assertEquals([now().error.status, now().data?.length, now().loading, spent()], [
        500,
        length,
        false,
        1,
      ]);
      source.invalidate();
      await quiet();
      assertEquals([now().error, now().data.length, spent()], [undefined, 10, 1]);
    }
  });

  it("poll at refreshInterval while watched, and leave no timer after", async () => {
    const { open, spent } = stage(backend);
    const source = open({ refreshInterval: 1000 });
    using time = new FakeTime();
    const { stop, seen } = watch(source.watchList(folder));
    for (const _ of range(3)) {
      await quiet();
      assertEquals(spent(), 1);
      time.tick(1000);
    }
    await quiet();
    stop();
    await quiet();
    assertEquals([time.next(), new Set(seen.map(({ data }) => data)).size], [false, 2]);
  });

  it("run no timer in a source that nobody watches or listens to", async () => {
    assertEquals(
      await leftTimers(() => stage(backend).open({ refreshInterval: 1 }).fetchList(folder)),
      [],
    );
  });

  it("try again when the page is online again, unless refreshOnFocus is off", async () => {
    for (const refreshOnFocus of [undefined, false]) {
      const { source, script } = stage(backend, { refreshOnFocus });
      script(500);
      const { now, stop } = watch(source.watchList(folder));
      await quiet();
      dispatchEvent(new Event("online"));
      await quiet();
      assertEquals(now().data?.length, refreshOnFocus === false ? undefined : 10);
      stop();
    }
  });

  it("are async-iterable", async () => {
    const { source, spent } = stage(backend);
    const states = [];
    for await (const { loading } of source.watchList(folder)) {
      if (states.push(loading) === 2) break;
    }
    source.invalidate();
    await quiet();
    assertEquals([states, spent()], [[true, false], 1]);
  });

  it("report a subscriber that throws, and serve the others", async () => {
    const errors = [];
    const { source } = stage(backend, { onListenerError: (error) => errors.push(error) });
    source.watchList(folder).subscribe(() => assert(false));
    const { seen } = watch(source.watchList(folder));
    await quiet();
    assertEquals([errors.length, seen.length], [2, 2]);
  });
});

describeBoth("optimistic writes", (backend) => {
  const { folder, total, id, one, titleOf } = backend;
  const optimistic = { optimistic: true };

  async function watching() {
    const scene = stage(backend);
    const before = await scene.source.fetchList(folder);
    const save = (title, number = 1) =>
      scene.source.updateOne(folder, { id: id(number), title }, optimistic);
    const [list, row] = [
      watch(scene.source.watchList(folder)),
      watch(scene.source.watchOne(...one(1))),
    ];
    // The row's check must not take a scripted answer.
    await quiet();
    return { ...scene, before, save, list, row };
  }

  it("show at once to watchers alone, and never flicker back", async () => {
    const { source, before, save, list, row } = await watching();
    const saving = save("Hoped");
    assertEquals([titleOf(row.now().data), list.now().data[1] === before[1]], ["Hoped", true]);
    assertStrictEquals(await source.fetchList(folder), before);
    await saving;
    await quiet();
    assertEquals([...new Set(list.seen.slice(1).map(({ data }) => titleOf(data[0])))], ["Hoped"]);
  });

  it("do not show in a list that ignores them", async () => {
    const { source, save } = await watching();
    await source.fetchList(folder, { afterUpdate: "ignore" });
    const { seen } = watch(source.watchList(folder, { afterUpdate: "ignore" }));
    await save("Hoped");
    assertEquals(seen.length, 1);
  });

  it("take back the failed change only", async () => {
    const { before, save, list, script, hold } = await watching();
    script(400);
    const release = hold();
    const [failing, slow] = [save("Refused"), save("Kept", 2)];
    await assertRejects(() => failing);
    assertEquals([list.now().data[0] === before[0], titleOf(list.now().data[1])], [true, "Kept"]);
    await release();
    await slow;
  });

  for (const failing of [0, 1]) {
    it(`end at the server's value when write ${failing + 1} of two fails`, async () => {
      const { save, list, row, script, other } = await watching();
      const refused = ["First", "Second"][failing];
      const judge = (forward, { body }) =>
        body?.includes(refused) ? Response.json({}, { status: 400 }) : forward();
      script(judge, judge, judge);
      const writes = [save("First"), save("Second")];
      assertEquals(titleOf(row.now().data), "Second");
      await Promise.allSettled(writes);
      await quiet();
      const truth = await other.fetchOne(...one(1));
      assertEquals([titleOf(truth), row.now().data, list.now().data[0]], [
        failing ? "First" : "Second",
        truth,
        truth,
      ]);
    });
  }

  it("hide a deleted row, and bring it back in its place on failure", async () => {
    const { source, before, list, script } = await watching();
    script(403);
    const deleting = source.deleteOne(folder, before[4], optimistic);
    assertEquals([list.now().data.length, list.now().data.total], [9, total - 1]);
    await assertRejects(() => deleting);
    assertStrictEquals(list.now().data, before);
  });
});

describeBoth("iterate", (backend) => {
  const folder = `${backend.folder}${backend.folder.includes("?") ? "&per_page=10" : ""}`;

  it("caches nothing, and leaving the loop stops its requests", async () => {
    const { source, requests, hold, script } = stage(backend);
    script((forward) => forward());
    range(5).forEach(hold);
    for await (const row of source.iterate(folder)) {
      await quiet();
      if (row.id === backend.id(2)) break;
    }
    await quiet();
    assertEquals([requests.map(({ signal }) => signal.aborted), source.isCached(folder)], [[
      false,
      true,
      true,
    ], false]);
  });

  it("throws on abort", async () => {
    const controller = new AbortController();
    const rows = stage(backend).source.iterate(folder, { signal: controller.signal });
    await rows.next();
    controller.abort(new Error("Enough"));
    await assertRejects(() => rows.next(), Error, "Enough");
  });
});
