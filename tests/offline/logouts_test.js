import { assert, assertEquals, assertRejects } from "@std/assert";
import { delay } from "@std/async";
import { describe, it } from "@std/testing/bdd";
import { until } from "../support/client.js";
import { DJANGO, quiet } from "../support/stage.js";
import { device, QUEUE } from "./device.js";
import { jwt, ME, privateSite, titles } from "./private_site.js";

const ANN = { token: jwt({ sub: "ann" }) };
const hasSecret = (site) => site.storage.text().includes("secret");

async function read(site, options) {
  const page = await site.open(options);
  await page.api.fetchList("/notes/");
  await page.offline.sync();
  assert(hasSecret(site));
  return page;
}

async function shownOffline(site, options) {
  site.isOffline = true;
  return titles((await (await site.open(options)).watch("/notes/"))());
}

describe("a logout", () => {
  it("has emptied a slow store by its event, and so when it resolves", async () => {
    using site = privateSite();
    const { api } = await read(site, ANN);
    const { write } = site.storage;
    site.storage.write = (...args) => delay(5).then(() => write.apply(site.storage, args));
    let atEvent;
    api.addEventListener("deauthorization", () => void (atEvent = site.storage.text()));
    await api.revokeAuthorization();
    assert(!/secret|ann/.test(atEvent), atEvent);
  });

  it("is not undone by one failure of the store", async () => {
    using site = privateSite();
    const { api } = await read(site, ANN);
    const { write } = site.storage;
    site.storage.write = () => {
      site.storage.write = write;
      throw new Error("The disk is away");
    };
    await api.revokeAuthorization();
    assertEquals([hasSecret(site), await shownOffline(site)], [false, []]);
  });

  it("or the next login is not mixed up with a write that was still being stored", async () => {
    const bob = { token: "bob-token-number-1", source: ME };
    for (const leave of [(api) => api.revokeAuthorization(), (api) => api.authorize(bob.token)]) {
      using site = privateSite();
      const { api } = await read(site, { token: "ann-token-number-1", source: ME });
      const [form, file] = [new FormData(), new File(["bytes"], "photo.jpg")];
      file.arrayBuffer = () => delay(20).then(() => new ArrayBuffer(5));
      form.append("file", file);
      site.isOffline = true;
      const queuing = api.insertOne("/notes/", form, QUEUE);
      await delay(5);
      await leave(api);
      await queuing;
      assertEquals((await site.open(bob)).outbox(), []);
      if (!api.isAuthorized()) assertEquals((await site.open({ source: ME })).outbox(), []);
    }
  });

  it("stops a tab that has missed it from storing, with an error, until the user is back", async () => {
    using site = privateSite();
    const first = await read(site, ANN);
    const { BroadcastChannel } = globalThis;
    globalThis.BroadcastChannel = undefined;
    const deaf = await read(site, ANN).finally(() =>
      globalThis.BroadcastChannel = BroadcastChannel
    );
    await first.api.revokeAuthorization();
    await deaf.api.insertOne("/notes/", { title: "Another secret" });
    await deaf.api.fetchList("/notes/", { allowStale: false });
    await deaf.offline.sync();
    await until(() => deaf.errors.length);
    assertEquals([hasSecret(site), deaf.errors[0].error.message], [
      false,
      "Cannot store the cache for now: its user's login has ended in another tab",
    ]);

    await first.api.authorize(ANN.token);
    await first.offline.sync();
    await deaf.offline.sync();
    assertEquals(await shownOffline(site, ANN), ["Ann's secret", "Another secret"]);
  });
});

describe("a login that the server has ended", () => {
  it("leaves nothing to show offline, and is stored again after the next", async () => {
    using site = privateSite();
    const { api, offline } = await read(site, ANN);
    site.expired.add(ANN.token);
    const reading = api.fetchList("/notes/", { maxAge: 0, allowStale: false });
    await until(() => !hasSecret(site));
    await api.authorize(jwt({ sub: "ann", n: 2 }));
    await reading;
    await offline.sync();
    assertEquals(await shownOffline(site, ANN), ["Ann's secret"]);
  });

  it("is found out at a start, if it was a cookie's", async () => {
    for (const next of [undefined, "bob"]) {
      using site = privateSite();
      site.cookie = "ann";
      await (await read(site, { source: ME })).close();
      site.cookie = next;
      await (await site.open({ source: ME })).close();
      assertEquals([hasSecret(site), await shownOffline(site, { source: ME })], [false, []]);
    }
  });

  it("does not keep a cookie's user from being stored after their return", async () => {
    using site = privateSite();
    site.cookie = "ann";
    await (await read(site, { source: ME })).close();
    site.cookie = undefined;
    const { api, offline, errors } = await site.open({ source: ME });
    await api.authenticate("/login/", { username: "ann" });
    await api.fetchList("/notes/");
    await offline.sync();
    assertEquals([errors, hasSecret(site)], [[], true]);
  });

  it("is stored again once the same cookie works again", async () => {
    using site = privateSite();
    site.cookie = "ann";
    const { api, offline } = await read(site, { source: ME });
    const reload = () => api.fetchList("/notes/", { maxAge: 0, allowStale: false });
    api.addEventListener("authentication", (event) => event.preventDefault());
    site.cookie = undefined;
    await assertRejects(reload);
    await until(() => !hasSecret(site));
    site.cookie = "ann";
    await reload();
    await offline.sync();
    assertEquals(await shownOffline(site, { source: ME }), ["Ann's secret"]);
  });

  it("takes nothing from a newer login of the same user, nor does a visitor's tab", async () => {
    using site = privateSite();
    const old = await read(site, ANN);
    const renewed = { token: jwt({ sub: "ann", n: 2 }) };
    await read(site, renewed);
    site.expired.add(ANN.token);
    old.api.get("/notes/").catch(() => {});
    await until(() => old.logins.length);
    await site.open({ source: ME });
    await quiet();
    assertEquals(await shownOffline(site, renewed), ["Ann's secret"]);
  });
});

describe("a cookie's user whom the app names", () => {
  it("may be a guest, whose writes are sent", async () => {
    using it = device(DJANGO);
    const fetchFunc = (url, init) =>
      url.includes("/me/")
        ? Response.json({ detail: "No." }, { status: 403 })
        : it.fetchFunc(url, init);
    const { api, offline } = await it.open({ user: "guest", source: { ...ME, fetchFunc } });
    await api.insertOne("/todos/", { title: "Hello" }, QUEUE);
    await offline.sync();
    assertEquals(it.writes().length, 1);
  });
  for (const user of ["ann", "employee 1"]) {
    it(`as ${user} is known by the server's id from the start`, async () => {
      using site = privateSite();
      site.cookie = "ann";
      const { api, offline } = await site.open({ user, source: ME });
      await until(() => site.storage.text().includes("user ="));
      site.cookie = "bob";
      await api.insertOne("/notes/", { title: "Ann's draft" }, QUEUE);
      await offline.sync();
      assertEquals(site.notes.bob.length, 1);
    });
  }
  it("has nothing sent while the server names another, and the app is told", async () => {
    using site = privateSite();
    site.cookie = "ann";
    const { api, offline, errors } = await read(site, { user: "employee 1", source: ME });
    site.cookie = "bob";
    await api.insertOne("/notes/", { title: "Ann's draft" }, QUEUE);
    await offline.sync();
    await until(() => errors.length);
    assertEquals([site.notes.bob.length, errors.length, hasSecret(site)], [1, 1, false]);
    site.cookie = "ann";
    await offline.sync();
    assertEquals(site.notes.ann.length, 2);
  });
});

describe("a user whom no server names", () => {
  const open = (site, authorization) =>
    site.open({ source: { headers: { authorization }, fetchFunc: site.fetchAs("ann") } });

  it("goes by their Basic name or their API key, of which only a hash is stored", async () => {
    const basic = (text) => `Basic ${btoa(text)}`;
    const ways = [
      [basic("annabel:old"), basic("annabel:new"), basic("robert:old")],
      ["Api-Key annabel", "Api-Key annabel", "Api-Key robert"],
    ];
    for (const [own, later, another] of ways) {
      using site = privateSite();
      site.isOffline = true;
      await (await open(site, own)).api.insertOne("/notes/", { title: "Typed" }, QUEUE);
      const counts = [await open(site, later), await open(site, another)]
        .map((page) => page.outbox().length);
      assertEquals([counts, /annabel|YW5u/.test(site.storage.text())], [[1, 0], false]);
    }
  });
});
