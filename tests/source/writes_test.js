import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DjangoDataSource } from "../../mod.ts";
import { deferred, ids, range, warnings } from "../support/helpers.js";
import { describeBoth, quiet, sourceOn, stage } from "../support/stage.js";

describeBoth("receive", (backend) => {
  const { folder, total, id, one } = backend;
  const eager = { afterInsert: "push", afterUpdate: "replace" };

  it("takes changes as confirmed writes, with no request", async () => {
    const { source, spent, changes } = stage(backend);
    const [first, second, third] = await source.fetchList(folder, eager);
    const flag = "done" in first ? { done: true } : { author: 1 };
    const added = { ...first, id: id(900), ...first.slug && { slug: "new" } };
    source.receive(folder, {
      inserted: [added],
      updated: [{ ...first, ...flag }],
      deleted: [second, third.id],
    });
    const list = await source.fetchList(folder, eager);
    assertEquals([ids(list), list.total], [[1, ...range(7, 4), 900].map(id), total - 1]);
    assertEquals([list[0], await source.fetchOne(...one(900))], [{ ...first, ...flag }, added]);
    assertEquals([spent(), changes.length], [1 + backend.checks, 1]);
  });

  it("is not undone by a slow read, and shows the fields of a partial object", async () => {
    const { source, hold } = stage(backend);
    const before = await source.fetchOne(...one(1));
    const flag = "done" in before ? { done: true } : { author: 1 };
    const release = hold();
    const slow = source.fetchList(folder);
    await quiet();
    source.receive(folder, { updated: [{ id: id(1), ...flag }], deleted: [id(2)] });
    await release();
    assertEquals((await slow).slice(0, 2).map((row) => row.id), [id(1), id(3)]);
    assertEquals(
      [(await slow)[0], await source.fetchOne(...one(1))],
      Array(2).fill({ ...before, ...flag }),
    );
  });

  it("takes in nothing of changes that make no sense", async () => {
    const { source } = stage(backend);
    await source.fetchList(folder);
    for (
      const bad of [{ changed: [] }, { updated: {} }, { updated: [{ title: "x" }] }, {
        inserted: [1],
      }]
    ) {
      assertThrows(() => source.receive(folder, { deleted: [id(1)], ...bad }), TypeError);
    }
    assertEquals((await source.fetchList(folder)).length, 10);
  });
});

describeBoth("bodies and options", (backend) => {
  it("refuse a value that JSON would empty", async () => {
    const { source, spent } = stage(backend);
    const values = [
      new Map([[1, 2]]),
      new Set([1]),
      new Date(NaN),
      new Uint8Array(1),
      new FormData(),
    ];
    for (const tags of values) {
      await assertRejects(() => source.insertOne(backend.folder, { tags }), TypeError, '"tags"');
    }
    for (const body of [new Map([[1, 2]]), new ReadableStream(), () => {}]) {
      await assertRejects(() => source.post(backend.folder, body), TypeError, "body");
    }
    await assertRejects(
      () => source.insertOne(backend.folder, new Map([[1, 2]])),
      TypeError,
      "Map",
    );
    assertEquals(spent(), 0);
  });

  it("warn once of an unknown option", async () => {
    const lines = await warnings(async () => {
      const source = stage(backend).open({ refreshIntervall: 5 });
      for (const _ of range(2)) await source.fetchList(backend.folder, { minimun: 5 });
      await source.deleteOne(backend.folder, { id: backend.id(1) }, { optimistik: true });
    });
    assertEquals(lines.map((line) => /"(\w+)"/.exec(line)[1]), [
      "refreshIntervall",
      "minimun",
      "optimistik",
    ]);
  });
});

describe("evidence", () => {
  it("of a field that several rows share is none", async () => {
    const rows = ["current", "paid", "paid"].map((status, at) => ({ id: at + 1, status }));
    const source = sourceOn(({ pathname }, { method }) =>
      method !== "GET" ? { pathname } : pathname.endsWith("current/") ? rows[0] : rows
    );
    await source.fetchOne("/orders/current/");
    assertEquals((await source.fetchList("/orders/")).length, 3);
    assertEquals((await source.patchOne("/orders/", rows[1])).pathname, "/api/orders/2/");
  });

  it("of ids that rows share keeps a write from going by them", async () => {
    const rows = [3, 2].map((version) => ({ id: 1, version }));
    const source = sourceOn(
      ({ pathname }, { method }) => method === "GET" ? rows : { pathname },
      { keyOf: (row) => row.version },
    );
    await source.fetchList("/history/");
    assertEquals((await source.patchOne("/history/", rows[1])).pathname, "/api/history/2/");
  });

  it("of a nested object that is slimmer in a list abbreviates the list", async () => {
    const source = sourceOn(({ pathname }) => {
      const id = +pathname.split("/")[3];
      return id ? { id, by: { id: 7, bio: "x" } } : range(2).map((id) => ({ id, by: { id: 7 } }));
    });
    await source.fetchOne("/books/1/");
    await source.fetchList("/books/");
    for (const id of range(2)) assertEquals((await source.fetchOne(`/books/${id}/`)).by.bio, "x");
  });

  it("never makes watched queries of an ever-changing object refresh each other for ever", async () => {
    let requests = 0;
    const source = sourceOn(({ pathname, search }) => {
      const row = { id: 1, done: false, views: ++requests, ...search && { rank: 1 } };
      return pathname.endsWith("1/") ? row : [row];
    });
    for (const url of ["/books/", "/books/?done=false", "/books/?page=1"]) {
      source.watchList(url).subscribe(() => {});
    }
    source.watchOne("/books/1/", { afterUpdate: "refresh" }).subscribe(() => {});
    for (const _ of range(10)) await quiet();
    source.dispose();
    assert(requests < 15, `${requests}`);
  });
});

// The second is also the id of the object that takes it.
for (const taken of ["peas", "2"]) {
  it(`a write that waits for its turn does not land on an object that takes over its slug ${taken}`, async () => {
    const rows = new Map([[taken, { id: 1, slug: taken }], ["beans", { id: 2, slug: "beans" }]]);
    const source = new DjangoDataSource({
      baseURL: "http://127.0.0.1",
      active: true,
      async fetchFunc(url, { method, body }) {
        const slug = new URL(url).pathname.split("/")[2];
        const row = { ...rows.get(slug), ...JSON.parse(body ?? "{}") };
        if (method !== "GET") rows.delete(slug);
        if (method === "PATCH") rows.set(row.slug, row);
        // The rename is done long before its reply is back.
        if (method === "PATCH") await quiet();
        return method === "DELETE" ? new Response(null, { status: 204 }) : Response.json(row);
      },
    });
    await source.fetchMultiple([`/books/${taken}/`, "/books/beans/"]);
    const outcomes = await Promise.allSettled([
      source.deleteOne("/books/", { id: 1 }),
      source.patchOne("/books/", { id: 2, slug: taken }),
      source.deleteOne("/books/", { id: 1 }),
    ]);
    assertEquals([...rows.values()], [{ id: 2, slug: taken }]);
    assertEquals(outcomes.map(({ reason }) => reason?.name), [undefined, undefined, "TypeError"]);
  });
}

for (
  const [name, write] of Object.entries({
    "an action": (source) => source.post("/rows/a1/like/"),
    "a nested insert": (source) => source.insertOne("/rows/a1/likes/", {}),
  })
) {
  it(`the late reply to an insert does not undo ${name} on its object`, async () => {
    const [row, reply] = [{ id: "a1", likes: 0 }, deferred()];
    const source = sourceOn(({ pathname }, { method }) => {
      if (method === "GET") return pathname.endsWith("/a1/") ? row : { id: "a0", likes: 0 };
      return pathname.endsWith("/rows/") ? reply.promise : { id: ++row.likes };
    });
    await source.fetchOne("/rows/a0/");
    const insert = source.insertOne("/rows/", { id: "a1" });
    await write(source);
    reply.resolve({ id: "a1", likes: 0 });
    await insert;
    assertEquals((await source.fetchOne("/rows/a1/", { allowStale: false })).likes, 1);
  });
}
