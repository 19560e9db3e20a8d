// Plain, optimistic and queued writes to one row.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError, WordpressDataSource } from "../../mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { deferred } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { follow, smallSite } from "../support/small_site.js";
import { quiet, sourceOn } from "../support/stage.js";
import { QUEUE } from "./device.js";

const OPTIMISTIC = { optimistic: true };
const TODOS = { "/todos/": [{ id: 1, title: "One", done: false }] };
const UUID = "0b0e6f0c-0000-4000-8000-000000000002";
const NOTES = {
  "/notes/": [{ id: "0b0e6f0c-0000-4000-8000-000000000001", title: "One" }],
  "/links/": [],
};

async function page(site, url, options) {
  const api = site.open();
  const offline = await site.keep(api);
  return { api, offline, view: await follow(api.watchList(url, options)) };
}

describe("optimistic and queued edits of one row", () => {
  for (const modes of [[QUEUE, OPTIMISTIC, QUEUE], [OPTIMISTIC, QUEUE, OPTIMISTIC]]) {
    it(`show and arrive in the order of their calls: ${modes.map(Object.keys)}`, async () => {
      using site = smallSite(TODOS);
      const { api, offline, view } = await page(site, "/todos/");
      const release = site.hold("PATCH");
      const calls = [];
      for (const [at, mode] of modes.entries()) {
        calls.push(api.patchOne("/todos/", { id: 1, title: `Edit ${at}` }, mode));
        await quiet();
      }
      assertEquals(view.now, "Edit 2");
      await release();
      await Promise.all(calls);
      await site.reconnect(offline);
      const edits = ["Edit 0", "Edit 1", "Edit 2"];
      assertEquals(view.looks, ["One", ...edits]);
      assertEquals(site.writes().map(({ body }) => body.title), edits);
      assertEquals(api.isPending(view.data[0]), false);
    });
  }

  it("do not go back to the queued value when that is stored after the optimistic one shows", async () => {
    using site = smallSite(TODOS);
    const { api, view } = await page(site, "/todos/");
    await Promise.all([
      api.patchOne("/todos/", { id: 1, title: "Queued" }, QUEUE),
      api.patchOne("/todos/", { id: 1, title: "Optimistic" }, OPTIMISTIC),
    ]);
    assertEquals(view.looks, ["One", "Optimistic"]);
  });

  it("take back only the one that fails", async () => {
    using site = smallSite(TODOS);
    const { api, view } = await page(site, "/todos/");
    site.isOffline = true;
    await api.patchOne("/todos/", { id: 1, title: "Queued" }, QUEUE);
    const late = api.patchOne("/todos/", { id: 1, title: "Optimistic", done: true }, OPTIMISTIC);
    await assertRejects(() => late, DataSourceError, "saved first");
    assertEquals(view.looks, ["One", "Queued", "Optimistic", "Queued"]);
    assertEquals(view.data[0].done, false);
  });

  it("show on the row of a queued insert, under one rowKey", async () => {
    using site = smallSite(TODOS);
    const { api, view } = await page(site, "/todos/");
    const release = site.hold("POST");
    const draft = await api.insertOne("/todos/", { title: "New" }, QUEUE);
    const keys = await follow(api.watchList("/todos/"), (rows) => api.rowKey(rows[1]));
    const edit = api.patchOne("/todos/", { id: draft.id, title: "Renamed" }, OPTIMISTIC);
    assertEquals(view.now, "One,Renamed");
    await release();
    assertEquals((await edit).id, 101);
    await quiet();
    assertEquals(view.looks, ["One", "One,New", "One,Renamed"]);
    assertEquals(keys.looks, [api.rowKey(draft)]);
  });

  it("hide the row of a queued insert that is deleted optimistically", async () => {
    using site = smallSite(TODOS);
    const { api, view } = await page(site, "/todos/");
    const release = site.hold("POST");
    const deleting = api.deleteOne(
      "/todos/",
      await api.insertOne("/todos/", { title: "New" }, QUEUE),
      OPTIMISTIC,
    );
    await release();
    await deleting;
    await quiet();
    assertEquals({ looks: view.looks, saved: site.tables }, {
      looks: ["One", "One,New", "One"],
      saved: TODOS,
    });
  });

  it("keep their order across a login, while the outbox is still being read", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    await api.authorize("first");
    const reading = deferred();
    let isSlow = false;
    const read = (prefix) =>
      (isSlow ? reading.promise : Promise.resolve()).then(() => site.storage.read(prefix));
    const offline = await site.keep(api, { storage: { ...site.storage, read } });
    site.isOffline = true;
    await api.patchOne("/todos/", { id: 1, title: "Queued" }, QUEUE);
    await offline.sync();
    [site.isOffline, isSlow] = [false, true];
    await api.authorize("second");
    const plain = api.patchOne("/todos/", { id: 1, title: "Plain" });
    await quiet();
    reading.resolve();
    await plain;
    assertEquals(site.writes().map(({ body }) => body.title), ["Queued", "Plain"]);
  });
});

describe("a plain write among queued ones", () => {
  const TWO = { "/todos/": [{ id: 1, title: "One" }, { id: 2, title: "Two" }], "/tags/": [] };

  it("does not hang when another tab's write turns up before the one that it follows", async () => {
    using site = smallSite(TWO);
    const { BroadcastChannel } = globalThis;
    globalThis.BroadcastChannel = undefined;
    const pages = await Promise.all([1, 2].map(() => page(site, "/todos/")));
    globalThis.BroadcastChannel = BroadcastChannel;
    const [{ api }, other] = pages;
    site.isOffline = true;
    await other.api.patchOne("/todos/", { id: 1, title: "Other tab's" }, QUEUE);
    await other.offline.stop();
    site.isOffline = false;
    api.patchOne("/todos/", { id: 1, title: "Queued" }, QUEUE);
    await api.patchOne("/todos/", { id: 1, title: "Plain" });
    assertEquals(site.writes().map(({ body }) => body.title), ["Other tab's", "Queued", "Plain"]);
  });

  it("rejects, and lets the outbox go on, if one that it follows waits for a refused insert", async () => {
    using site = smallSite(TWO);
    const { api, offline } = await page(site, "/todos/");
    const refuse = site.hold("POST");
    const tag = await api.insertOne("/tags/", {}, QUEUE);
    await api.patchOne("/todos/", { id: 1, tag: tag.id }, QUEUE);
    await api.patchOne("/todos/", { id: 1, title: "Stuck" }, QUEUE);
    const plain = assertRejects(
      () => api.patchMultiple("/todos/", [{ id: 1 }, { id: 2 }]),
      DataSourceError,
    );
    await api.patchOne("/todos/", { id: 2, title: "Goes on" }, QUEUE);
    await refuse(400);
    await Promise.all([plain, offline.sync()]);
    assertEquals(site.tables["/todos/"][1].title, "Goes on");
  });

  it("is not overtaken by a queued insert that takes the key which it frees", async () => {
    using site = smallSite({ "/tags/": [{ id: "red" }] });
    const { api, offline } = await page(site, "/tags/");
    const release = site.hold("DELETE");
    api.deleteOne("/tags/", { id: "red" });
    await api.insertOne("/tags/", { id: "red", title: "New" }, QUEUE);
    await quiet();
    await release();
    await offline.sync();
    assertEquals(site.tables["/tags/"], [{ id: "red", title: "New" }]);
  });

  it("does not, by failing, take its edit of a draft out of a queued whole record", async () => {
    using site = smallSite(TWO);
    const { api, offline } = await page(site, "/todos/");
    site.isOffline = true;
    const { id } = await api.insertOne("/todos/", { title: "New", done: false }, QUEUE);
    const failing = api.patchOne("/todos/", { id, title: "Renamed" }, OPTIMISTIC).catch(() => {});
    await api.updateOne("/todos/", { id, title: "Renamed", done: true }, QUEUE);
    await failing;
    await site.reconnect(offline);
    assertEquals(site.tables["/todos/"].at(-1), { id: 101, title: "Renamed", done: true });
  });
});

describe("a hook function", () => {
  it("leaves drafts where they are when they are confirmed", async () => {
    using site = smallSite(TODOS);
    const { api, offline, view } = await page(site, "/todos/", {
      afterInsert: (rows, added) => [...added, ...rows],
    });
    site.isOffline = true;
    for (const title of ["A", "B"]) await api.insertOne("/todos/", { title, done: false }, QUEUE);
    await site.reconnect(offline);
    assertEquals(view.looks, ["One", "A,One", "B,A,One"]);
  });
});

describe("a UUID that the caller has chosen", () => {
  it("is the key of a queued row from the start, after a reload too", async () => {
    using site = smallSite(NOTES);
    const first = await page(site, "/notes/");
    site.isOffline = true;
    const draft = await first.api.insertOne("/notes/", { id: UUID, title: "New" }, QUEUE);
    assertEquals(draft.id, UUID);
    await first.offline.stop();

    const { api, offline, view } = await page(site, "/notes/");
    await api.patchOne("/notes/", { id: UUID, title: "Renamed" }, QUEUE);
    const one = await follow(api.watchOne(`/notes/${UUID}/`));
    const saved = offline.saved({ id: UUID });
    await site.reconnect(offline);
    assertEquals({ list: view.looks, one: one.looks }, {
      list: ["One,New", "One,Renamed"],
      one: ["Renamed"],
    });
    assertEquals(await saved, { id: UUID, title: "Renamed" });
  });

  it("keeps back the writes that name it while its insert is held", async () => {
    using site = smallSite(NOTES);
    const { api, offline } = await page(site, "/notes/");
    const refuse = site.hold("POST");
    await api.insertOne("/notes/", { id: UUID, title: "New" }, QUEUE);
    await api.insertOne("/links/", { note: UUID }, QUEUE);
    await api.patchOne("/notes/", { id: UUID, title: "Renamed" }, QUEUE);
    await refuse(400);
    await offline.sync();
    const outbox = offline.outbox.getSnapshot().data;
    assertEquals(outbox.map(({ state }) => state), ["held", "waiting", "waiting"]);
    await outbox[0].retry();
    await offline.sync();
    assertEquals(site.tables["/links/"], [{ id: 101, note: UUID }]);
  });

  it("leads the queued writes at and under its row to the key that the server has assigned instead", async () => {
    using site = smallSite(NOTES, { keepsIds: false });
    const { api, offline, view } = await page(site, "/notes/");
    site.isOffline = true;
    await api.insertOne("/notes/", { id: UUID, title: "New" }, QUEUE);
    await api.insertOne(`/notes/${UUID}/tags/`, { title: "Tag" }, QUEUE);
    await api.patchOne("/notes/", { id: UUID, title: "Renamed" }, QUEUE);
    await site.reconnect(offline);
    assertEquals(view.looks, ["One", "One,New", "One,Renamed"]);
    assertEquals(site.tables["/notes/101/tags/"], [{ id: 102, title: "Tag" }]);
    assertEquals(await offline.saved({ id: UUID }), { id: 101, title: "Renamed" });
  });

  it("leaves alone the rows that have it already, in its folder or another", async () => {
    const row = { id: UUID, title: "Original" };
    using site = smallSite({ "/notes/": [row], "/users/": [row] }, { keepsIds: false });
    const api = site.open();
    const offline = await site.keep(api);
    const release = site.hold("POST");
    await api.insertOne("/notes/", { ...row, title: "Copy" }, QUEUE);
    assertEquals(await api.fetchOne(`/users/${UUID}/`), row);
    await api.patchOne("/users/", { id: UUID, title: "Renamed" });
    await release();
    await offline.sync();
    await api.deleteOne("/notes/", row);
    assertEquals(site.tables["/notes/"], [{ id: 101, title: "Copy" }]);
  });

  it("shows its row once if a list brings that before the insert's reply", async () => {
    using site = smallSite(NOTES);
    const { api, view } = await page(site, "/notes/");
    site.hold("POST");
    await api.insertOne("/notes/", { id: UUID, title: "New" }, QUEUE);
    site.tables["/notes/"].push({ id: UUID, title: "New" });
    await api.watchList("/notes/").refresh();
    assertEquals(view.looks, ["One", "One,New"]);
  });

  it("orders and shows the edits of an optimistic insert", async () => {
    using site = smallSite(NOTES);
    const api = site.open();
    const view = await follow(api.watchList("/notes/", { afterInsert: "push" }));
    const release = site.hold("POST");
    api.insertOne("/notes/", { id: UUID, title: "New" }, OPTIMISTIC);
    const edit = api.patchOne("/notes/", { id: UUID, title: "Renamed" }, OPTIMISTIC);
    await quiet();
    await release();
    await edit;
    assertEquals(view.looks, ["One", "One,New", "One,Renamed"]);
  });

  it("is no key if a cached row has it, as in a copy", async () => {
    using site = smallSite(NOTES, { keepsIds: false });
    const { api, view } = await page(site, "/notes/");
    site.isOffline = true;
    const draft = await api.insertOne("/notes/", { ...view.data[0], title: "Copy" }, QUEUE);
    assert(draft.id.startsWith("tmp-id-"));
    assertEquals(view.now, "One,Copy");
  });
});

describe("pending edits of WordPress's merged fields", () => {
  it("leave the other members showing, and go one by one", async () => {
    const post = { id: 1, acf: { servings: 2, note: "hot" }, styles: { a: 1 } };
    const backend = { Source: WordpressDataSource, baseURL: "http://127.0.0.1/members/wp-json" };
    let isOffline = false;
    using wp = sourceOn(
      () => isOffline ? Promise.reject(new TypeError("Failed to fetch")) : [post],
      { retry: 0 },
      backend,
    );
    const offline = await keepOffline(wp, { storage: memoryStorage() });
    const view = await follow(wp.watchList("/wp/v2/posts"), JSON.stringify);
    isOffline = true;
    await wp.updateOne("/wp/v2/posts", { id: 1, acf: { note: "cold" } }, QUEUE);
    await wp.updateOne("/wp/v2/posts", { id: 1, acf: { servings: 3 }, styles: { b: 2 } }, QUEUE);
    assertEquals(view.data[0], { id: 1, acf: { servings: 3, note: "cold" }, styles: { b: 2 } });
    await offline.outbox.getSnapshot().data[0].discard();
    assertEquals(view.data[0].acf, { servings: 3, note: "hot" });
  });
});
