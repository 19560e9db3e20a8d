// Scenarios of what only a real page has: caches, Back, being left, and IndexedDB's connections.
// They run on Django, and get the same scene as the others.
import { assertEquals } from "@std/assert";
import { until } from "../../support/client.js";

const titles = (tab) => tab.evaluate(() => titles());
const states = (tab) => tab.evaluate(() => outbox().map(({ state, reason }) => reason ?? state));
const insert = (tab, title) =>
  tab.evaluate((title) => api.insertOne(folder, { title }, QUEUE), title);

/** Both users have tokens that only `userURL` can name. */
const nextUser = (setUp) => async ({ network, open, reconnect, backend, site }) => {
  const [first, second] = await Promise.all(backend.users.map((it) => backend.keyOf(site, it)));
  const tab = await open({ token: null });
  await setUp(tab, network);
  await tab.evaluate((token) => api.authorize(token).then(offline.sync), first);
  network.state = "down";
  await insert(tab, "Of the first");
  await tab.evaluate(() => api.revokeAuthorization());
  await tab.evaluate((token) => api.authorize(token).then(offline.sync), second);
  await reconnect(tab);
  assertEquals([network.writes, await states(tab)], [[], []]);
  await tab.evaluate((token) => api.authorize(token).then(offline.sync), first);
  assertEquals(network.writes.length, 1);
};

const withWorker = (first) => (tab) =>
  tab.evaluate(async (first) => {
    await navigator.serviceWorker.register(`/worker.js?first=${first}`);
    while (!navigator.serviceWorker.controller) await new Promise((it) => setTimeout(it, 20));
  }, first);

const backAfterLogout = (plugins) => async ({ open, keepsPages }) => {
  const tab = await open({ plugins });
  await tab.evaluate(() => list.ready().then(() => globalThis.offline?.sync()));
  await tab.leave(() => void setTimeout(() => location.href = "/account"), "/account");
  await tab.start();
  await tab.evaluate(() => api.revokeAuthorization());
  await tab.leave(() => void setTimeout(() => history.back()), "/");
  // Chromium loads it anew, and then it has no login of its own.
  assertEquals(await tab.evaluate(() => !!globalThis.api), keepsPages);
  if (keepsPages) await until(() => tab.evaluate(() => !api.isAuthorized()));
  const fresh = await open({ plugins, token: null });
  await fresh.evaluate(() => list.ready());
  assertEquals(await fresh.evaluate(() => api.isAuthorized()), false);
};

/** Makes the IndexedDB connections that are open now misbehave. */
const withDeadConnection = (how) => async ({ openOffline }) => {
  const tab = await openOffline();
  await tab.evaluate(async (how) => {
    const { transaction } = IDBDatabase.prototype;
    let dead;
    IDBDatabase.prototype.transaction = function (...args) {
      dead ??= this;
      const made = transaction.apply(this, args);
      if (this !== dead) return made;
      if (how === "aborts") queueMicrotask(() => made.abort());
      else Object.defineProperty(made, "oncomplete", { set() {} });
      return made;
    };
    // The call that meets a silent connection rejects.
    await api.insertOne(folder, { title: "First" }, QUEUE).catch(() => {});
  }, how);
  await insert(tab, "Kept");
  await tab.evaluate(() => offline.sync());
  await tab.reload();
  const queued = await tab.evaluate(() => outbox().map(({ fields }) => fields.title));
  assertEquals(queued, how === "aborts" ? ["First", "Kept"] : ["Kept"]);
};

export const PAGE_SCENARIOS = [
  {
    name: "the HTTP cache does not send one user's write as the next",
    play: nextUser((_, network) => network.isCacheable = true),
  },
  {
    name: "nor does a service worker that falls back on its cache",
    play: nextUser(withWorker("network")),
  },
  { name: "nor does one that prefers its cache", play: nextUser(withWorker("cache")) },
  {
    name: "the HTTP cache hides no conflict, and doubles no insert",
    async play({ network, open, rows: [{ id }], editAsOther, count }) {
      network.isCacheable = true;
      const tab = await open();
      await tab.evaluate((id) => Promise.all([list.ready(), api.get(`${folder}${id}/`)]), id);
      await editAsOther({ id, title: "Theirs" });
      await tab.evaluate((id) => edit({ id, title: "Mine" }).then(offline.sync), id);
      const caught = network.catchWrite(true);
      await insert(tab, "Once");
      await caught;
      await until(async () => (await states(tab)).length === 1);
      assertEquals([await states(tab), await count("Theirs"), await count("Once")], [
        ["changed"],
        1,
        1,
      ]);
    },
  },
  {
    name: "a logout that leaves the page at once leaves nothing to show offline",
    async play({ openOffline }) {
      const tab = await openOffline();
      await tab.leave(
        () => void api.revokeAuthorization().then(() => location.href = "/bye"),
        "/bye",
      );
      await tab.start();
      assertEquals(await titles(tab), []);
    },
  },
  {
    name:
      "an edit shows after the page is left as soon as it is saved, and is no conflict for the next",
    async play({ openOffline, reconnect, network, rows: [{ id }], count }) {
      const tab = await openOffline();
      network.state = "up";
      await tab.leave(() => {
        edit({ id: rows()[0].id, title: "Saved" }).then(offline.saved).then(() =>
          location.href = "/next"
        );
      }, "/next");
      network.state = "down";
      await tab.start();
      assertEquals((await titles(tab))[0], "Saved");
      await tab.evaluate((id) => edit({ id, title: "Again" }), id);
      await reconnect(tab);
      assertEquals([await states(tab), await count("Again")], [[], 1]);
    },
  },
  {
    name: "what was read just before the page is left is stored",
    async play({ openOffline, network, rows: [, { id }], editAsOther }) {
      const tab = await openOffline();
      await editAsOther({ id, title: "Just read" });
      network.state = "up";
      await tab.leave(() => void list.refresh().then(() => location.href = "/next"), "/next");
      network.state = "down";
      await tab.start();
      assertEquals((await titles(tab))[1], "Just read");
    },
  },
  { name: "Back does not undo a logout", play: backAfterLogout("offline") },
  { name: "nor does it hand the login to a new tab", play: backAfterLogout("share") },
  { name: "nor with both plugins", play: backAfterLogout("share offline") },
  {
    name: "tabs share a login and a logout",
    async play({ open }) {
      const [first, second] = [
        await open({ plugins: "share" }),
        await open({ plugins: "share", token: null }),
      ];
      await until(() => second.evaluate(() => api.isAuthorized()));
      await second.evaluate(() => api.revokeAuthorization());
      await until(() => first.evaluate(() => !api.isAuthorized()));
    },
  },
  { name: "a connection to IndexedDB that aborts is replaced", play: withDeadConnection("aborts") },
  { name: "so is one that goes silent", play: withDeadConnection("is silent") },
];
