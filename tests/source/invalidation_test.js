import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { describeBoth, stage } from "../support/stage.js";

describeBoth("invalidation", (backend) => {
  const { folder, one, many, titleOf } = backend;
  const fresh = { allowStale: false };

  /** Loads one query of each kind, invalidates, and names those that load again. */
  async function reloadedAfter(invalidate) {
    const { source, spent, changes } = stage(backend);
    const reads = {
      list: () => source.fetchList(folder, fresh),
      hooked: () => source.fetchList(folder, { afterInsert: "push", ...fresh }),
      page: () => source.fetchPage(folder, 2, fresh),
      a: () => source.fetchOne(...one(41), fresh),
      b: () => source.fetchOne(...one(42), fresh),
    };
    for (const read of Object.values(reads)) await read();
    const result = invalidate(source);
    assertEquals(changes.length, +result);
    const names = [];
    for (const [name, read] of Object.entries(reads)) {
      spent();
      await read();
      if (spent()) names.push(name);
    }
    assertEquals(result, names.length > 0);
    return names.join(" ");
  }

  for (
    const [expected, invalidate] of [
      ["list hooked page a b", (source) => source.invalidate()],
      ["list hooked page a b", (source) => source.invalidate(new Date())],
      ["list hooked page a b", (source) => source.invalidateFolder(folder)],
      ["", (source) => source.invalidate("2001-01-01T00:00:00Z")],
      ["", (source) => source.invalidateFolder(folder.slice(0, 5))],
      [
        "list hooked",
        (source) => source.invalidateList(folder.replace(/\/$|(?=\?)/, (end) => end ? "" : "/")),
      ],
      ["hooked", (source) => source.invalidateList(folder, { afterInsert: "push" })],
      ["page", (source) => source.invalidatePage(folder, 2)],
      ["", (source) => source.invalidatePage(folder, 3)],
      ["a", (source) => source.invalidateOne(...one(41))],
      ["a b", (source) => source.invalidateMultiple(...many([41, 42, 43]))],
    ]
  ) {
    it(`${invalidate} reloads "${expected}"`, async () =>
      assertEquals(await reloadedAfter(invalidate), expected));
  }

  it("by time includes queries begun in that millisecond, and no later one", async () => {
    const { source, spent } = stage(backend);
    using time = new FakeTime();
    const moment = new Date(Date.now()).toISOString();
    await source.fetchPage(folder, 1);
    time.tick(1);
    await source.fetchPage(folder, 2);
    assertEquals([source.invalidate(moment), source.invalidate(moment), spent()], [true, false, 2]);
    await source.fetchPage(folder, 2, fresh);
    assertEquals(spent(), 0);
    await source.fetchPage(folder, 1, fresh);
    assertEquals(spent(), 1);
  });

  it("works on an object that only a list holds", async () => {
    const { source, edit } = stage(backend);
    await source.fetchList(folder);
    await edit(1, "Edited");
    assertEquals(source.invalidateOne(...one(1)), true);
    assertEquals(titleOf(await source.fetchOne(...one(1), fresh)), "Edited");
  });

  it("shows in isCached", async () => {
    const { source } = stage(backend);
    const url = (number) => `${folder.replace(/\/?(\?.*)?$/, "")}/${backend.id(number)}`;
    const cached = () => [
      source.isCached(folder),
      source.isCached(folder, true),
      source.isCached(url(11)),
      source.isCached(url(1)),
    ];
    assertEquals(cached(), [false, false, false, false]);
    await source.fetchPage(folder, 2);
    await source.fetchPage(folder, 1, { abbreviated: true });
    assertEquals(cached(), [true, true, true, false]);
    source.invalidate();
    assertEquals(cached(), [true, false, false, false]);
  });
});
