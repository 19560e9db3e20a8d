import { assert, assertEquals, assertThrows } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { ids, range } from "../support/helpers.js";
import { describeBoth, DJANGO, quiet, stage } from "../support/stage.js";

describeBoth("saved state", (backend) => {
  const { folder, id, one, many, titleOf } = backend;
  const keepAll = { afterUpdate: (rows) => rows };
  const readAll = (source) =>
    Promise.all([
      source.fetchList(folder, { minimum: 2, afterInsert: "push" }),
      source.fetchPage(folder, 3, keepAll),
      source.fetchOne(...one(44)),
      source.fetchMultiple(...many([41, 42])),
    ]);

  it("is plain JSON without credentials, and restores reads and paging", async () => {
    const { source, open, spent } = stage(backend);
    const token = (await backend.authorization(backend.makeSite())).split(" ")[1];
    const values = await readAll(source);
    await values[0].more();
    await source.authorize(token, ["/elsewhere/"]);
    const state = source.dehydrate();
    assertEquals(JSON.parse(JSON.stringify(state)), state);
    assert(!JSON.stringify(state).includes(token));

    const browser = open({ baseURL: backend.baseURL.replace("127.0.0.1", "127.0.0.2") });
    browser.hydrate(state);
    spent();
    const [list, ...rest] = await readAll(browser);
    await quiet();
    assertEquals([ids(list), list.total, rest, spent()], [
      range(20).map(id),
      backend.total,
      values.slice(1),
      0,
    ]);
    assertEquals([ids(await list.more()), spent()], [range(30).map(id), 1]);
  });

  it("of format 1 opens whole", async () => {
    const name = backend === DJANGO ? "django" : "wordpress";
    const file = new URL(`../fixtures/${name}_state_1.json`, import.meta.url);
    const { source, other, spent } = stage(backend);
    const state = JSON.parse(await Deno.readTextFile(file));
    source.hydrate(state);
    const values = await readAll(source);
    await quiet();
    assertEquals([state.version, values.flat(), spent()], [1, (await readAll(other)).flat(), 0]);
    assertEquals(ids(await values[0].more()), range(20).map(id));
  });

  it("never replaces newer data, nor undoes a write", async () => {
    const { source, other, open, edit } = stage(backend);
    using time = new FakeTime();
    await other.fetchList(folder);
    const state = other.dehydrate();
    time.tick(5);
    await edit(1, "Newer");
    await source.fetchList(folder);
    const writer = open();
    await writer.deleteOne(folder, { id: id(2) });
    for (const each of [source, writer]) each.hydrate(state);
    assertEquals([
      titleOf((await source.fetchList(folder))[0]),
      (await writer.fetchList(folder))[1].id,
    ], ["Newer", id(3)]);
  });

  it("keeps what was stale stale, and wakes watchers", async () => {
    const { source, other } = stage(backend);
    await other.fetchList(folder);
    other.invalidate();
    source.deactivate();
    let snapshot;
    source.watchList(folder).subscribe((it) => snapshot = it);
    source.hydrate(other.dehydrate());
    assertEquals([snapshot.data.length, snapshot.stale], [10, true]);
  });

  it("of an unknown version, or damaged, is refused and changes nothing", async () => {
    const { source, other } = stage(backend);
    await source.fetchPage(folder, 4);
    await readAll(other);
    const [before, good] = [source.dehydrate(), other.dehydrate()];
    assertThrows(() => source.hydrate({ ...good, version: 2 }), TypeError, "2 as state version");
    for (const state of [null, "text", {}]) {
      assertThrows(() => source.hydrate(state), TypeError, "version");
    }
    const list = good.queries.find(({ kind }) => kind === "list");
    for (
      const damage of [
        { kind: "other" },
        { url: 5 },
        { rows: "x" },
        { time: "now" },
        { total: -1 },
        { options: null },
        { position: undefined },
        { options: { afterInsert: "nonsense" } },
        { position: { pages: "x" } },
        { position: { pages: 1, next: 5 } },
        { position: { pages: 1, stride: {} } },
      ]
    ) {
      const queries = [...good.queries, { ...list, ...damage }];
      assertThrows(() => source.hydrate({ version: 1, queries }), TypeError, "damaged");
    }
    for (const queries of [undefined, {}, [null]]) {
      assertThrows(() => source.hydrate({ version: 1, queries }), TypeError, "damaged");
    }
    assertEquals(source.dehydrate(), before);
  });
});
