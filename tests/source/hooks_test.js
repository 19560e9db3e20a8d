import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { ids } from "../support/helpers.js";
import { describeBoth, quiet, stage, WORDPRESS } from "../support/stage.js";

describeBoth("hooks", (backend) => {
  const { folder, total, id, one, titleOf } = backend;
  const WRITES = {
    afterInsert: (source) => source.insertMultiple(folder, [{ title: "A" }, { title: "B" }]),
    afterUpdate: (source) => source.updateOne(folder, { id: id(1), title: "A" }),
    afterDelete: (source) => source.deleteOne(folder, { id: id(1) }),
  };
  const READS = {
    list: (source, options) => source.fetchList(folder, options),
    page: (source, options) => source.fetchPage(folder, 1, options),
    one: (source, options) => source.fetchOne(...one(1), options).catch(() => null),
  };
  /** A letter for each row: its new title, or a dot. */
  const sketch = (value) =>
    [value ?? []].flat().map((row) => titleOf(row).length === 1 ? titleOf(row) : ".").join("");

  for (
    const [kind, name, hook, shown, refreshes] of [
      ["list", "afterInsert", undefined, "..........", true],
      ["list", "afterInsert", "refresh", "..........", true],
      ["list", "afterInsert", "ignore", "..........", false],
      ["list", "afterInsert", "push", "..........AB", false],
      ["list", "afterInsert", "unshift", "BA..........", false],
      ["list", "afterInsert", (rows, added) => [rows[0], ...added], ".AB", false],
      ["list", "afterInsert", () => false, "..........", false],
      ["list", "afterInsert", () => true, "..........", true],
      ["list", "afterUpdate", undefined, "..........", true],
      ["list", "afterUpdate", "ignore", "..........", false],
      ["list", "afterUpdate", "replace", "A.........", false],
      [
        "list",
        "afterUpdate",
        (rows, changed) => [...rows.slice(1), ...changed],
        ".........A",
        false,
      ],
      ["list", "afterUpdate", () => false, "..........", false],
      ["list", "afterUpdate", () => true, "..........", true],
      ["list", "afterDelete", undefined, ".........", false],
      ["list", "afterDelete", "refresh", "..........", true],
      ["list", "afterDelete", "ignore", "..........", false],
      [
        "list",
        "afterDelete",
        (rows, [gone]) => rows.filter((row) => row.id > gone.id + 1),
        "........",
        false,
      ],
      ["list", "afterDelete", () => false, "..........", false],
      ["list", "afterDelete", () => true, "..........", true],
      ["page", "afterInsert", undefined, "..........", true],
      ["page", "afterInsert", "unshift", "BA..........", false],
      ["page", "afterUpdate", undefined, "..........", true],
      ["page", "afterUpdate", "replace", "A.........", false],
      ["page", "afterDelete", undefined, "..........", true],
      ["page", "afterDelete", "remove", ".........", false],
      ["one", "afterUpdate", undefined, "A", false],
      ["one", "afterUpdate", "refresh", ".", true],
      ["one", "afterUpdate", "ignore", ".", false],
      ["one", "afterUpdate", (old, saved) => ({ ...old, title: saved.title }), "A", false],
      ["one", "afterUpdate", () => false, ".", false],
      ["one", "afterUpdate", () => true, ".", true],
      ["one", "afterDelete", undefined, "", true],
      ["one", "afterDelete", "refresh", "", true],
      ["one", "afterDelete", "ignore", ".", false],
      ["one", "afterDelete", (old, gone) => ({ ...old, ...gone }), ".", false],
      ["one", "afterDelete", () => false, ".", false],
      ["one", "afterDelete", () => true, "", true],
    ]
  ) {
    it(`${kind} with ${name}: ${hook}`, async () => {
      const { source, spent } = stage(backend);
      const before = await READS[kind](source, { [name]: hook });
      const json = JSON.stringify(before);
      await WRITES[name](source);
      spent();
      const after = await READS[kind](source, { [name]: hook });
      await quiet();
      // What WordPress answers to a write is in another outline, so showing it takes a refresh.
      const rereads = refreshes || backend === WORDPRESS && /[AB]/.test(shown);
      assertEquals([sketch(after), spent() > 0, JSON.stringify(before)], [shown, rereads, json]);
    });
  }

  it("keep a list's total in step, and fire change once for each write", async () => {
    const { source, changes, hold } = stage(backend);
    const read = () => source.fetchList(folder, { afterInsert: "push" });
    await read();
    await WRITES.afterInsert(source);
    if (backend === WORDPRESS) hold(); // The refresh.
    assertEquals([(await read()).total, changes.length], [total + 2, 1]);
    await WRITES.afterDelete(source);
    assertEquals([(await read()).total, changes.length], [total + 1, 2]);
  });

  it("run afterUpdate when a read brings a newer copy", async () => {
    const { source, edit, changes, spent } = stage(backend);
    await source.fetchOne(...one(1));
    await edit(1, "Newer");
    const [row] = await source.fetchList(folder);
    assertStrictEquals(await source.fetchOne(...one(1)), row);
    assertEquals([titleOf(row), changes.length, spent()], ["Newer", 1, 2]);
  });

  it("compare by source text, and the newest is kept", async () => {
    const { source, spent } = stage(backend);
    const calls = [];
    for (const render of [1, 2]) {
      await source.fetchList(folder, { afterUpdate: () => !calls.push(render) });
    }
    assertEquals(spent(), 1);
    await WRITES.afterUpdate(source);
    assertEquals(calls, [2]);
  });

  it("that throw are reported, and their query goes stale", async () => {
    const errors = [];
    const { source } = stage(backend, { onListenerError: (error) => errors.push(error.message) });
    await source.fetchList(folder, { afterUpdate: () => assert(false, "broken") });
    await WRITES.afterUpdate(source);
    assertEquals([errors, source.isCached(folder, true)], [["broken"], false]);
  });

  it("get from a delete the copy that it resolves to", async () => {
    const { source } = stage(backend);
    let given;
    const [row] = await source.fetchList(folder, { afterDelete: (_, [gone]) => !(given = gone) });
    const result = await source.deleteOne(folder, row);
    assertEquals([result, result === row, result === given], [row, false, true]);
  });

  it("apply what succeeded of a failed call, which tells each outcome", async () => {
    const { source } = stage(backend);
    await source.fetchList(folder);
    const error = await assertRejects(() =>
      source.deleteMultiple(folder, [{ id: id(1) }, { id: id(999) }])
    );
    assertEquals([error.status, error.results, error.errors], [404, [{ id: id(1) }, null], [
      null,
      error,
    ]]);
    assert(Object.hasOwn(error, "results") && Object.hasOwn(error, "errors"));
    assertEquals(ids(await source.fetchList(folder))[0], id(2));
  });

  for (
    const [status, isFresh] of [
      [400, true],
      [403, true],
      [404, false],
      [409, false],
      [410, false],
      [500, false],
    ]
  ) {
    it(`leave holders ${isFresh ? "fresh" : "stale"} after a write answered ${status}`, async () => {
      const { source, script } = stage(backend);
      await source.fetchList(folder);
      script(status);
      await assertRejects(() => WRITES.afterUpdate(source));
      assertEquals(source.isCached(folder, true), isFresh);
    });
  }
});
