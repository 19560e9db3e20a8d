// A write is signed only by the session that it was made in.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { record } from "../support/helpers.js";
import { follow, smallSite } from "../support/small_site.js";
import { quiet, sourceOn, WORDPRESS } from "../support/stage.js";

const TODOS = { "/todos/": [{ id: 1, title: "One" }], "/memos/": [] };
const QUEUE = { queue: true };

const jwt = (user_id, serial = 0) => `eyJ0.${btoa(JSON.stringify({ user_id, serial }))}.sig`;
const signersOf = (site) => site.writes().map(({ token }) => token);

/** Alice's second write waits behind her first while `meanwhile` runs. Gives who has signed it, or its error. */
async function fateOfUnsent(meanwhile, status) {
  using site = smallSite(TODOS);
  const api = site.open();
  api.addEventListener("authentication", () => {});
  await api.authorize("alice");
  const release = site.hold("PATCH");
  api.patchOne("/todos/", { id: 1, title: "First" }).catch(() => {});
  const second = api.patchOne("/todos/", { id: 1, title: "Second" }).catch((error) => error.name);
  await quiet();
  await meanwhile(api, site, release);
  await release(status);
  const outcome = await second;
  return site.writes().find(({ body }) => body.title === "Second")?.token ?? outcome;
}

const logIn = (...logins) => async (api) => {
  for (const [token, allowURLs] of logins) {
    if (token) await api.authorize(token, allowURLs);
    else await api.revokeAuthorization(null, allowURLs);
  }
};

describe("an unsent write", () => {
  const FATES = {
    "the same token again": ["alice", ["alice"]],
    "the same token at a narrower URL": ["alice", ["alice", ["/todos/"]]],
    "another login elsewhere": ["alice", ["bob", ["/memos/"]]],
    "the same token again, a logout and another login": ["AbortError", ["alice"], [null], ["bob"]],
    "the same token at a narrower URL, and another login": ["AbortError", ["alice", ["/todos/"]], [
      "bob",
    ]],
    "a narrower login": ["AbortError", ["bob", ["/todos/"]]],
    "a narrower logout": ["AbortError", [null, ["/todos/"]]],
    "a logout, and the same token again": ["AbortError", [null], ["alice"]],
    "any number of logins": [
      "AbortError",
      ...Array.from({ length: 1100 }, (_, at) => [`user-${at}`]),
    ],
  };
  for (const [name, [fate, ...logins]] of Object.entries(FATES)) {
    it(`after ${name}: ${fate}`, async () =>
      assertEquals(await fateOfUnsent(logIn(...logins)), fate));
  }

  it("goes with the login that answers the 401 of the write before it", async () => {
    const meanwhile = async (api, _, release) => {
      await release(401);
      await api.authorize("again");
    };
    assertEquals(await fateOfUnsent(meanwhile), "again");
  });

  it("does not go with a login that only a read has asked for", async () => {
    const meanwhile = async (api, site) => {
      site.expired.push("alice");
      api.fetchList("/todos/");
      await quiet();
      await api.authorize("bob");
      site.expired.length = 0;
    };
    assertEquals(await fateOfUnsent(meanwhile), "AbortError");
  });

  it("that an authorization listener makes goes with the first login, and never as the user before", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    const posts = [];
    api.addEventListener(
      "authorization",
      () => void posts.push(api.post("/memos/", {}).catch((error) => error.name)),
    );
    await api.authorize("alice");
    await posts[0];
    await api.authorize("bob");
    assertEquals({ second: await posts[1], signers: signersOf(site) }, {
      second: "AbortError",
      signers: ["alice"],
    });
  });

  it("goes out while the login that waits for it is postponed", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    api.addEventListener(
      "authorization",
      (event) => event.postponeDefault(api.post("/memos/", {})),
    );
    assertEquals(await api.authorize("alice"), true);
  });

  it("of a visitor goes with the first login that follows, and with no later one", async () => {
    for (const [tokens, signers] of [[["alice"], ["alice"]], [["alice", "bob"], []]]) {
      using site = smallSite(TODOS);
      const api = site.open();
      api.deactivate();
      const posting = api.post("/memos/", {}).catch(() => {});
      for (const token of tokens) await api.authorize(token);
      api.activate();
      await posting;
      assertEquals(signersOf(site), signers);
    }
  });
});

describe("the same token", () => {
  it("keeps its user's data at a wider URL, and its wider URL in a renewal's event", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    await api.authorize("alice", ["/todos/"], false, { renew: () => "renewed" });
    await api.fetchList("/todos/");
    await api.authorize("alice");
    assertEquals(api.isCached("/todos/"), true);
    await api.authorize("alice", ["/memos/"]);
    const events = record(api, "authorization");
    site.expired.push("alice");
    await api.get("/todos/");
    assertEquals(events.map(({ allowURLs }) => allowURLs), [["/", "/memos/"]]);
  });
});

describe("a queued write", () => {
  /** Queues an edit with no network, under some logins. */
  async function queuedUnder(site, ...logins) {
    const api = site.open();
    await logIn(...logins)(api);
    const offline = await site.keep(api, { user: undefined });
    const view = await follow(api.watchList("/todos/"));
    site.isOffline = true;
    await api.patchOne("/todos/", { id: 1, title: "Mine" }, QUEUE);
    return { api, offline, view };
  }

  it("is neither sent as nor shown to a narrower login, and goes when its own returns", async () => {
    using site = smallSite(TODOS);
    const { api, offline, view } = await queuedUnder(site, [jwt("alice")]);
    await api.insertOne("/memos/", { title: "Goes on" }, QUEUE);
    await api.authorize(jwt("bob"), ["/todos/"]);
    await site.reconnect(offline);
    api.invalidate();
    await quiet();
    assertEquals({ shown: view.now, sent: site.writes().map(({ path }) => path) }, {
      shown: "One",
      sent: ["/memos/"],
    });
    await api.authorize(jwt("alice"));
    await site.reconnect(offline);
    assertEquals({ shown: view.now, signers: signersOf(site) }, {
      shown: "Mine",
      signers: [jwt("alice"), jwt("alice")],
    });
  });

  it("does not keep back the next login's writes to its row", async () => {
    using site = smallSite(TODOS);
    const { api, offline } = await queuedUnder(site, [jwt("alice")]);
    await api.authorize(jwt("bob"), ["/todos/"]);
    await api.patchOne("/todos/", { id: 1, title: "Queued" }, QUEUE);
    await site.reconnect(offline);
    await api.patchOne("/todos/", { id: 1, title: "Plain" });
    assertEquals(signersOf(site), [jwt("bob"), jwt("bob")]);
  });

  it("goes with its own narrower token, whatever other login comes beside it", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    await api.authorize("own", ["/todos/"]);
    const offline = await site.keep(api);
    site.isOffline = true;
    await api.patchOne("/todos/", { id: 1, title: "Mine" }, QUEUE);
    await api.authorize("other", ["/a/longer/path/"]);
    await site.reconnect(offline);
    assertEquals(signersOf(site), ["own"]);
  });

  it("is held under a narrower token that names nobody, until its own login returns", async () => {
    using site = smallSite(TODOS);
    const { api, offline } = await queuedUnder(site, [jwt("alice")]);
    await api.authorize("unknown", ["/todos/"]);
    await site.reconnect(offline);
    assertEquals(offline.outbox.getSnapshot().data.map(({ reason }) => reason), ["refused"]);
    await api.authorize(jwt("alice"));
    await site.reconnect(offline);
    assertEquals(signersOf(site), [jwt("alice")]);
  });

  it("goes with the narrower login that answers its 401", async () => {
    using site = smallSite(TODOS);
    const { api, offline } = await queuedUnder(site, [jwt("alice")], ["old", ["/todos/"]]);
    api.addEventListener("authentication", () => void api.authorize("new", ["/todos/"]));
    site.expired.push("old");
    await site.reconnect(offline);
    await offline.sync();
    assertEquals(signersOf(site), ["new"]);
  });

  it("of a narrower login waits for that user after a reload", async () => {
    using site = smallSite(TODOS);
    const first = await queuedUnder(site, [jwt("alice")], [jwt("bob"), ["/todos/"]]);
    await first.offline.stop();
    const api = site.open();
    await api.authorize(jwt("alice"));
    const offline = await site.keep(api, { user: undefined });
    await site.reconnect(offline);
    assertEquals(signersOf(site), []);
    await api.authorize(jwt("bob", 1), ["/todos/"]);
    await site.reconnect(offline);
    assertEquals(signersOf(site), [jwt("bob", 1)]);
  });

  it("of a narrower token that names nobody is held under another, until the app says", async () => {
    using site = smallSite(TODOS);
    const { api, offline } = await queuedUnder(site, [jwt("alice")], ["old", ["/todos/"]]);
    await api.authorize("new", ["/todos/"]);
    await site.reconnect(offline);
    const [write] = offline.outbox.getSnapshot().data;
    assertEquals({ reason: write.reason, signers: signersOf(site) }, {
      reason: "refused",
      signers: [],
    });
    await write.retry();
    await offline.sync();
    assertEquals(signersOf(site), ["new"]);
  });
});

describe("WordPress's batch route", () => {
  /** Gives the token of each request that two updates take. */
  async function signersAfter(prepare) {
    const signers = [];
    using wp = sourceOn(
      ({ pathname }, { headers }) => {
        signers.push(headers.authorization?.split(" ")[1]);
        const answer = { status: headers.authorization ? 200 : 401, body: { id: 1 } };
        return pathname.endsWith("/batch/v1") ? { responses: [answer, answer] } : { id: 1 };
      },
      {},
      { ...WORDPRESS, baseURL: `${WORDPRESS.baseURL}/wp/v2` },
    );
    await wp.authorize("alice");
    await prepare(wp);
    await wp.updateMultiple("/posts", [{ id: 1, title: "A" }, { id: 2, title: "B" }]);
    return signers;
  }

  it("is not signed by another login than that of its writes", async () => {
    assertEquals(await signersAfter(() => {}), ["alice"]);
    assertEquals(await signersAfter((wp) => wp.authorize("bob", ["/posts"])), [
      undefined,
      "bob",
      "bob",
    ]);
    assertEquals(await signersAfter((wp) => wp.cancelAuthorization()), [
      undefined,
      undefined,
      undefined,
    ]);
  });
});
