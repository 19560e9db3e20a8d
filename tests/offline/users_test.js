import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { watchStatus } from "../../mod.ts";
import { wordpress } from "../servers/seed.js";
import { until } from "../support/client.js";
import { quiet, WORDPRESS } from "../support/stage.js";
import { device, QUEUE } from "./device.js";
import { jwt, ME, privateSite, titles } from "./private_site.js";

/** The ways to name a user. Each gives the options of a page, for a user and a token's number. */
const WAYS = {
  "a JWT's user_id": (user, n = 1) => ({ token: jwt({ user_id: user, n }) }),
  "a JWT's sub": (user, n = 1) => ({ token: jwt({ sub: user, n }) }),
  "userURL": (user, n = 1) => ({ token: `${user}-token-number-${n}`, source: ME }),
};

for (const [way, as] of Object.entries(WAYS)) {
  describe(`users who are named by ${way}`, () => {
    /** Ann has read her notes, and typed one with no network. */
    async function annOffline() {
      const site = privateSite();
      const page = await site.open(as("ann"));
      const rows = await page.watch("/notes/");
      site.isOffline = true;
      await page.api.insertOne("/notes/", { title: "Ann's draft" }, QUEUE);
      await page.offline.sync();
      return Object.assign(site, { page, rows });
    }

    it("find their own data with no network, and never another's", async () => {
      using site = await annOffline();
      await site.page.close();
      const bob = await site.open(as("bob"));
      assertEquals([(await bob.watch("/notes/"))(), bob.outbox()], [undefined, []]);
      const ann = await site.open(as("ann"));
      assertEquals(titles((await ann.watch("/notes/"))()), ["Ann's secret", "Ann's draft"]);
      assert(!site.storage.text().includes(as("ann").token));
    });

    it("lose their cache at a logout, and send their writes only when they return", async () => {
      using site = await annOffline();
      const { api, offline, outbox } = site.page;
      await api.revokeAuthorization();
      await offline.sync();
      assert(!site.storage.text().includes("secret"));
      site.isOffline = false;
      await api.authorize(as("bob").token);
      await offline.sync();
      assertEquals([titles(site.rows()), outbox()], [["Bob's secret"], []]);
      await api.authorize(as("ann", 2).token);
      await until(() => site.notes.ann.length === 2);
      assertEquals(titles(site.notes.bob), ["Bob's secret"]);
    });

    it("are asked to log in when their token has expired, and a stranger's login sends nothing", async () => {
      using site = await annOffline();
      const { api, offline, outbox, logins } = site.page;
      site.expired.add(as("ann").token);
      site.isOffline = false;
      await offline.sync();
      assertEquals([outbox()[0].state, logins.length], ["waiting", 1]);
      assertEquals(watchStatus(api).getSnapshot().data.needsLogin, true);
      await api.authorize(as("bob").token);
      await offline.sync();
      assertEquals([site.notes.ann.length, site.notes.bob.length], [1, 1]);
      await api.authorize(as("ann", 2).token);
      await until(() => site.notes.ann.length === 2);
    });

    it("keep a write that was made just before a logout", async () => {
      using site = await annOffline();
      const { api } = site.page;
      await Promise.all([
        api.insertOne("/notes/", { title: "Last" }, QUEUE),
        api.revokeAuthorization(),
      ]);
      site.isOffline = false;
      await (await site.open(as("ann", 2))).offline.sync();
      assertEquals(titles(site.notes.ann), ["Ann's secret", "Ann's draft", "Last"]);
    });
  });
}

describe("offline users", () => {
  it("with a login that nothing names, nothing is stored and a queued write says what to set", async () => {
    using site = privateSite();
    const { api, offline, errors } = await site.open({ token: "ann-token-number-1" });
    await api.fetchList("/notes/");
    const { message } = await assertRejects(() => api.insertOne("/notes/", {}, QUEUE), TypeError);
    await offline.sync();
    await until(() => errors.length);
    assert(/\buser\b.*userURL/.test(message), message);
    assertEquals(site.storage.text(), "[]");
  });

  it("a token in the headers option counts as a login", async () => {
    using site = privateSite();
    const source = { headers: { authorization: "Token ann-token-number-1" } };
    const { api, close } = await site.open({ source });
    await api.fetchList("/notes/");
    await close();
    assertEquals(site.storage.text(), "[]");
  });

  it("a reply that holds the token is not stored", async () => {
    using site = privateSite();
    const token = site.notes.ann[0].title = "ann-token-number-1";
    const { api, close } = await site.open({ token, user: "ann" });
    await api.fetchList("/notes/");
    await close();
    assert(!site.storage.text().includes(token));
  });

  it("a known token takes no request at the next start", async () => {
    using site = privateSite();
    for (let count = 0; count < 2; count++) await (await site.open(WAYS.userURL("ann"))).close();
    assertEquals(site.asked, 1);
  });

  it("a user function is asked again before each write is sent", async () => {
    using site = privateSite();
    site.cookie = "ann";
    site.isOffline = true;
    const { api, offline, outbox } = await site.open({ user: () => Promise.resolve(site.cookie) });
    await api.insertOne("/notes/", { title: "Ann's draft" }, QUEUE);
    await offline.sync();
    Object.assign(site, { cookie: "bob", isOffline: false });
    await offline.sync();
    assertEquals([site.notes.bob.length, outbox()], [1, []]);
    site.cookie = "ann";
    await offline.sync();
    assertEquals(site.notes.ann.length, 2);
  });

  it("the last user of a cookie opens with no network, and goes when the server names another", async () => {
    using site = privateSite();
    site.cookie = "ann";
    const first = await site.open({ source: ME });
    await first.api.fetchList("/notes/");
    await first.close();

    Object.assign(site, { cookie: "bob", isOffline: true });
    const { api, offline, watch, outbox } = await site.open({ source: ME });
    const rows = await watch("/notes/");
    await api.insertOne("/notes/", { title: "Ann's draft" }, QUEUE);
    assertEquals(titles(rows()), ["Ann's secret", "Ann's draft"]);
    site.isOffline = false;
    await offline.sync();
    await quiet();
    await offline.sync();
    assertEquals([titles(rows()), outbox(), site.notes.bob.length], [["Bob's secret"], [], 1]);
    assert(!site.storage.text(" ann ").includes("Bob"));
  });

  it("a cookie that has changed unnoticed sends nothing of the first user's", async () => {
    using site = privateSite();
    const { api, offline } = await site.open({ source: ME });
    await api.authenticate("/login/", { username: "ann" });
    await offline.sync();
    site.isOffline = true;
    await api.insertOne("/notes/", { title: "Ann's draft" }, QUEUE);
    await offline.sync();
    Object.assign(site, { cookie: "bob", isOffline: false });
    await offline.sync();
    assertEquals([site.notes.ann.length, site.notes.bob.length], [1, 1]);
  });

  it("with no credential, the last user's data opens only if there is no network", async () => {
    using site = privateSite();
    const first = await site.open(WAYS["a JWT's sub"]("ann"));
    await first.api.fetchList("/notes/");
    await first.close();
    assertEquals((await site.open()).api.dehydrate().queries, []);
    site.isOffline = true;
    assertEquals((await site.open()).api.dehydrate().queries.length, 1);
  });

  it("a visitor's write that has asked for a login is sent as whoever answers", async () => {
    using site = privateSite();
    const { api, offline, logins } = await site.open();
    await api.insertOne("/notes/", { title: "Typed first" }, QUEUE);
    await offline.sync();
    assertEquals(logins.length, 1);
    await api.authorize(jwt({ sub: "ann" }));
    await offline.sync();
    assertEquals(titles(site.notes.ann), ["Ann's secret", "Typed first"]);
    assert(!site.storage.text("outbox").includes("Typed"));
  });

  it("a logout in one tab ends the storing in the others", async () => {
    using site = privateSite();
    const as = WAYS["a JWT's sub"];
    const [one, two] = [await site.open(as("ann")), await site.open(as("ann"))];
    await one.api.revokeAuthorization();
    await two.api.fetchList("/notes/");
    await two.offline.sync();
    await until(() => !site.storage.text().includes("secret"));
  });

  it("WordPress names its user by itself", async () => {
    using site = device(WORDPRESS, { guest: true });
    const token = btoa(`writer:${wordpress.password}`);
    const { api, offline } = await site.open({ token });
    const post = await offline.saved(await api.insertOne("/wp/v2/posts", { title: "Mine" }, QUEUE));
    assertEquals([post.author, site.storage.text(" outbox 2 ") !== "[]"], [2, true]);
  });
});
