import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { until } from "../support/client.js";
import { record } from "../support/helpers.js";
import { follow, smallSite } from "../support/small_site.js";
import { QUEUE } from "./device.js";

const TODOS = { "/todos/": [{ id: 1, title: "One" }, { id: 2, title: "Two" }] };

async function openPage(site, options) {
  const api = site.open();
  const offline = await site.keep(api, options);
  return { api, offline, errors: record(offline, "error") };
}

async function read(site, options) {
  const page = await openPage(site, options);
  await page.api.fetchList("/todos/");
  await page.offline.sync();
  return page;
}

async function shownOffline(site, options) {
  site.isOffline = true;
  const { api } = await openPage(site, options);
  return (await follow(api.watchList("/todos/"))).now;
}

describe("a page that is gone the moment its write leaves the outbox", () => {
  const WRITES = {
    "Mine,Two": (api) => api.patchOne("/todos/", { id: 1, title: "Mine" }, QUEUE),
    "One,Two,New": (api) => api.insertOne("/todos/", { title: "New" }, QUEUE),
    "Two": (api) => api.deleteOne("/todos/", { id: 1 }, QUEUE),
  };
  for (const [shown, write] of Object.entries(WRITES)) {
    it(`has stored its result: ${shown}`, async () => {
      using site = smallSite(TODOS);
      let isGone = false;
      const storage = {
        read: site.storage.read,
        write(changes, expected) {
          if (isGone) return true;
          isGone = [...changes].some(([key, text]) => key.includes(" write ") && !text);
          return site.storage.write(changes, expected);
        },
      };
      const { api, offline } = await read(site, { storage });
      await offline.saved(await write(api));
      api.dispose();
      assertEquals(await shownOffline(site), shown);
      await until(() => site.storage.text(" result ") === "[]");
      assertEquals(await shownOffline(site), shown);
    });
  }

  it("stores no result of a folder that is not included", async () => {
    using site = smallSite(TODOS);
    const { api, offline } = await read(site, { include: () => false });
    await offline.saved(await api.patchOne("/todos/", { id: 1, title: "Mine" }, QUEUE));
    assert(!site.storage.text().includes("Mine"));
  });
});

describe("the stored cache", () => {
  it("belongs to the version that has started last, and the other's tab says so", async () => {
    using site = smallSite(TODOS);
    const old = await read(site, { version: 1 });
    const { api, offline } = await openPage(site, { version: 2 });
    await old.api.patchOne("/todos/", { id: 1, title: "By the old" });
    await old.offline.sync();
    await api.fetchList("/todos/");
    await offline.stop();
    await until(() => old.errors.length);
    assert(old.errors[0].error.message.includes("another version"));
    assertEquals(await shownOffline(site, { version: 2 }), "By the old,Two");
  });

  it("does not let what a clock that ran ahead has stamped outrank later reads", async () => {
    using site = smallSite(TODOS);
    await (await read(site)).offline.stop();
    const year = 365 * 86_400_000;
    for (const [key, text] of site.storage.entries) {
      site.storage.entries.set(key, text.replace(/(?<="time":)\d+/, (time) => +time + year));
    }
    site.tables["/todos/"][0].title = "Newer";
    const api = site.open();
    await api.fetchList("/todos/");
    await (await site.keep(api)).stop();
    assertEquals(await shownOffline(site), "Newer,Two");
  });

  it("makes up for a write that the store has failed", async () => {
    using site = smallSite(TODOS);
    const { api, offline, errors } = await read(site);
    const { write } = site.storage;
    await api.patchOne("/todos/", { id: 1, title: "Mine" });
    site.storage.write = () => Promise.reject(new Error("The disk is away"));
    await until(() => errors.length);
    site.storage.write = write;
    await offline.stop();
    assertEquals(await shownOffline(site), "Mine,Two");
  });

  it("has no password of a reply, nor has the outbox, which warns once of one that it has to keep", async () => {
    using site = smallSite({ "/todos/": [{ id: 1, title: "One", auth: { password: "hunter2" } }] });
    const { api, offline } = await read(site);
    site.isOffline = true;
    await api.deleteOne("/todos/", (await api.fetchList("/todos/"))[0], QUEUE);
    await offline.sync();
    assert(!site.storage.text().includes("hunter2"));

    const [{ warn }, warnings] = [console, []];
    console.warn = (text) => warnings.push(text);
    const typed = [{ password: "first" }, { password: "second" }];
    await api.insertMultiple("/todos/", typed, QUEUE).finally(() => console.warn = warn);
    assertEquals([warnings.length, site.storage.text().includes("second")], [1, true]);
  });
});

describe("the signal of keepOffline", () => {
  it("stops it before it has resolved, so that it can be started again at once", async () => {
    using site = smallSite(TODOS);
    const [api, cleanUp] = [site.open(), new AbortController()];
    const first = site.keep(api, { signal: cleanUp.signal });
    cleanUp.abort();
    const second = site.keep(api);
    await assertRejects(() => first, DOMException, "aborted");
    const draft = await api.insertOne("/todos/", { title: "New" }, QUEUE);
    assertEquals((await (await second).saved(draft)).id, 101);
  });

  it("stops it later as stop() does, and at once if it is aborted already", async () => {
    using site = smallSite(TODOS);
    const cleanUp = new AbortController();
    const { api } = await openPage(site, { signal: cleanUp.signal });
    await api.fetchList("/todos/");
    cleanUp.abort();
    await assertRejects(() => api.insertOne("/todos/", {}, QUEUE), TypeError, "keepOffline");
    await assertRejects(() => site.keep(api, { signal: cleanUp.signal }), DOMException);
    await until(() => site.storage.text().includes("One"));
  });
});
