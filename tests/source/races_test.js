import { assertEquals, assertRejects } from "@std/assert";
import { it } from "@std/testing/bdd";
import { ids, range } from "../support/helpers.js";
import { describeBoth, quiet, stage } from "../support/stage.js";

describeBoth("races", (backend) => {
  const { folder, id, one, titleOf } = backend;
  const fresh = { allowStale: false };

  it("a slow read does not undo a write", async () => {
    const { source, hold } = stage(backend);
    const releases = [hold(), hold()];
    const reads = [source.fetchList(folder), source.fetchOne(...one(1))];
    await quiet();
    await source.updateOne(folder, { id: id(1), title: "Saved" });
    for (const release of releases) await release();
    const [[inList], alone] = await Promise.all(reads);
    assertEquals([titleOf(inList), titleOf(alone)], ["Saved", "Saved"]);
  });

  it("a deleted row does not come back", async () => {
    const { source, hold } = stage(backend);
    const [row] = await source.fetchList(folder);
    source.invalidate();
    const release = hold();
    const refreshed = source.fetchList(folder, fresh);
    await quiet();
    await source.deleteOne(folder, row);
    await release();
    assertEquals(ids(await refreshed), range(9, 2).map(id));
  });

  it("loading a page does not revert an edit", async () => {
    const { source, hold } = stage(backend);
    const list = await source.fetchList(folder, { afterUpdate: "replace" });
    const release = hold();
    const longer = list.more();
    await quiet();
    await source.updateMultiple(
      folder,
      [1, 11].map((number) => ({ id: id(number), title: "Saved" })),
    );
    await release();
    assertEquals([titleOf((await longer)[0]), titleOf((await longer)[10])], ["Saved", "Saved"]);
  });

  it("an invalidation during a read is not lost", async () => {
    for (
      const invalidate of [
        (source) => source.invalidate(),
        (source) => source.invalidateOne(...one(1)),
      ]
    ) {
      const { source, hold, edit } = stage(backend);
      const release = hold();
      const slow = source.fetchList(folder);
      await quiet();
      await edit(1, "Edited");
      invalidate(source);
      await release();
      await slow;
      assertEquals(titleOf(await source.fetchOne(...one(1), fresh)), "Edited");
    }
  });

  it("an invalidation during more() is not lost when the refresh is quicker", async () => {
    const { source, hold, edit } = stage(backend);
    const list = await source.fetchList(folder);
    const release = hold();
    const longer = list.more();
    await quiet();
    await edit(11, "Edited");
    source.invalidate();
    await source.fetchList(folder, fresh);
    await release();
    await longer;
    assertEquals(titleOf((await source.fetchList(folder, fresh))[10]), "Edited");
  });

  it("an invalidation during a write is not lost", async () => {
    const { source, hold, edit } = stage(backend);
    await source.fetchOne(...one(1));
    const release = hold();
    const saving = source.updateOne(folder, { id: id(1), title: "Mine" });
    await quiet();
    await edit(1, "Theirs");
    source.invalidate();
    await source.fetchOne(...one(1), fresh);
    await release();
    await saving;
    assertEquals(titleOf(await source.fetchOne(...one(1), fresh)), "Theirs");
  });

  it("an older reply does not replace a newer one", async () => {
    const { source, hold, edit } = stage(backend);
    const release = hold();
    const older = source.fetchList(folder);
    await quiet();
    await edit(1, "Newer");
    source.invalidate();
    await source.fetchList(folder, fresh);
    await release();
    assertEquals([titleOf((await older)[0]), titleOf((await source.fetchList(folder))[0])], [
      "Newer",
      "Newer",
    ]);
  });

  it("a stale read during a refresh that is overtaken gets its own refresh", async () => {
    const { source, hold, edit } = stage(backend);
    await source.fetchList(folder);
    source.invalidate();
    const release = hold();
    await source.fetchList(folder);
    await quiet();
    await edit(1, "Newer");
    source.invalidate();
    await source.fetchList(folder);
    await release();
    assertEquals(titleOf((await source.fetchList(folder))[0]), "Newer");
  });

  it("writes to one object go out in order, even after a failure", async () => {
    const { source, hold, spent } = stage(backend);
    const release = hold();
    const save = (number, title) => source.updateOne(folder, { id: id(number), title });
    const first = assertRejects(() => save(1, "First"));
    const later = [save(1, "Second"), save(2, "Unrelated")];
    await quiet();
    assertEquals(spent(), 2);
    await release(new Response(null, { status: 500 }));
    await Promise.all([first, ...later]);
    assertEquals(titleOf(await source.fetchOne(...one(1))), "Second");
  });

  it("a write sends the object as it was at the call", async () => {
    const { source } = stage(backend);
    const object = { id: id(1), title: "Asked" };
    const saving = source.updateOne(folder, object);
    object.title = "Edited later";
    assertEquals(titleOf(await saving), "Asked");
  });

  it("an insert whose reply is lost leaves no miss standing", async () => {
    const { source, script } = stage(backend);
    const read = () =>
      source.fetchOne(...one(backend.total === 45 ? 246 : 232), fresh).catch(() => null);
    assertEquals(await read(), null);
    script((forward) =>
      forward().then(() => Promise.reject(new TypeError("The connection was lost")))
    );
    await assertRejects(() => source.insertOne(folder, { title: "Made", status: "publish" }));
    assertEquals(titleOf(await read()), "Made");
  });
});
