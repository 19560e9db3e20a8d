import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceEvent } from "../../mod.ts";
import { deferred, ids, range, record, stateOf, warnings } from "../support/helpers.js";
import { DEMO, DJANGO, quiet, sourceOn, stage } from "../support/stage.js";

const MINE = "/my-todos/";
const LOGIN = "/auth/token/";
const LOGOUT = "/auth/djoser/token/logout/";
const OTHER = { ...DEMO, username: "other" };
const visit = (options) => stage(DJANGO, { guest: true, ...options });

/** A visitor whose read has met a 401. */
async function challenged(listener = () => {}) {
  const scene = visit();
  scene.source.addEventListener("authentication", listener);
  const read = scene.source.fetchList(MINE);
  read.catch(() => {});
  await quiet();
  return { ...scene, read };
}

describe("the authentication event", () => {
  it("tells the URL, and by default the request waits for a login", async () => {
    let event;
    const { source, read } = await challenged((it) => event = it);
    assert(event instanceof DataSourceEvent && event.target === source);
    assertEquals([event.type, event.url, event.defaultPrevented, event.propagationStopped], [
      "authentication",
      DJANGO.baseURL + MINE,
      false,
      false,
    ]);
    assertEquals([await stateOf(read), await source.authenticate(LOGIN, DEMO)], ["pending", true]);
    assertEquals((await read)[0].id, 101);
  });

  it("fails the request if it is prevented, or postponed to false", async () => {
    for (
      const listener of [
        (event) => event.preventDefault(),
        (event) => event.postponeDefault(Promise.resolve(false)),
      ]
    ) {
      const { read } = await challenged(listener);
      assertEquals((await assertRejects(() => read)).status, 401);
    }
    const { read } = await challenged((event) =>
      event.postponeDefault(Promise.reject(new Error("No dialog")))
    );
    await assertRejects(() => read, Error, "No dialog");
  });

  it("is ended by cancelAuthentication, in the given scope", async () => {
    const { source, read } = await challenged();
    source.cancelAuthentication(["/notes/"]);
    assertEquals(await stateOf(read), "pending");
    source.cancelAuthentication();
    assertEquals((await assertRejects(() => read)).status, 401);
  });

  it("outlasts a wrong password", async () => {
    const { source, read } = await challenged();
    const error = await assertRejects(() =>
      source.authenticate(LOGIN, { ...DEMO, password: "not-the-one" })
    );
    assertEquals([error.status, await stateOf(read)], [400, "pending"]);
    await source.authenticate(LOGIN, DEMO);
    assertEquals((await read).length, 10);
  });

  it("warns once if nobody listens", async () => {
    const { source } = visit();
    const lines = await warnings(async () => {
      for (const _ of range(2)) {
        const read = assertRejects(() => source.fetchList(MINE));
        await quiet();
        source.cancelAuthentication();
        await read;
      }
    });
    assertEquals(lines.length, 1);
  });

  it("does not loop on a URL that refuses every login", async () => {
    let logins = 0;
    const source = sourceOn(() => new Response(null, { status: 401 }));
    source.addEventListener("authentication", () => source.authorize(`token-${++logins}`));
    assertEquals([(await assertRejects(() => source.get("/x/"))).status, logins], [401, 3]);
  });
});

describe("authorization", () => {
  it("fires its event with the token, and then change", async () => {
    const { source, open, changes } = visit();
    const events = record(source, "authorization");
    await source.authenticate(LOGIN, DEMO);
    const { token, fresh, allowURLs } = events[0];
    assertEquals([fresh, allowURLs, changes.length, source.isAuthorized()], [true, ["/"], 1, true]);

    const later = open();
    const restored = record(later, "authorization");
    assertEquals([await later.authorize(token), await later.authorize(token, [MINE], true)], [
      true,
      true,
    ]);
    assertEquals(restored.map((it) => [it.token, it.fresh, it.allowURLs]), [[token, false, ["/"]], [
      token,
      true,
      [MINE],
    ]]);
    assertEquals((await later.fetchList(MINE))[0].id, 101);
  });

  it("lets requests go on only after its event is decided, and not if prevented", async () => {
    const { source, read, changes } = await challenged();
    let verdict = deferred();
    source.addEventListener("authorization", (event) => event.postponeDefault(verdict.promise));
    verdict.resolve(false);
    assertEquals([await source.authenticate(LOGIN, DEMO), changes.length, source.isAuthorized()], [
      false,
      0,
      false,
    ]);
    verdict = deferred();
    const login = source.authenticate(LOGIN, DEMO);
    await quiet();
    assertEquals(await stateOf(read), "pending");
    verdict.resolve();
    assertEquals([await login, (await read).length], [true, 10]);
  });

  it("refuses a token that is empty or was answered 401 or 403, but goes on after a 403", async () => {
    const { source, script } = visit();
    source.addEventListener("authentication", (event) => event.preventDefault());
    assertEquals(await Promise.all(["", null, undefined].map((token) => source.authorize(token))), [
      false,
      false,
      false,
    ]);
    for (const status of [403, 401]) {
      await source.authorize(`token-${status}`);
      script(status);
      await assertRejects(() => source.get(MINE));
      assertEquals([source.isAuthorized(), await source.authorize(`token-${status}`)], [
        status === 403,
        false,
      ]);
    }
  });

  it("goes only to URLs in its scope, after normalising", async () => {
    const source = sourceOn((_, { headers }) => [headers.authorization], {
      authorizationKeyword: "Key",
    });
    await source.authorize("secret", ["/private/"]);
    for (
      const [url, isSent] of [
        ["/private", true],
        ["/private/1/?a=b", true],
        ["HTTP://127.0.0.1:80/api/private/", true],
        ["/private-not/", false],
        ["/private/../public/", false],
        ["/private/%2e%2e/public/", false],
        ["/", false],
        ["http://127.0.0.1:81/api/private/", false],
        ["http://127.0.0.10/api/private/", false],
      ]
    ) {
      assertEquals([await source.get(url), source.isAuthorized(url)], [[
        isSent ? "Key secret" : null,
      ], isSent], url);
    }
  });

  it("from a login covers its allowURLs", async () => {
    const { source } = visit();
    await source.authenticate(LOGIN, DEMO, [MINE]);
    assertEquals([source.isAuthorized(), source.isAuthorized(`${MINE}101/`)], [false, true]);
  });

  it("fires events that a listener can keep from the next", async () => {
    const { source } = visit();
    const heard = ["authentication", "authorization", "change", "deauthorization"].map((type) => {
      source.addEventListener(type, (event) => event.stopImmediatePropagation());
      const later = record(source, type);
      return source.waitForEvent(type).then((
        event,
      ) => [event.target === source, event.propagationStopped, later.length]);
    });
    const read = source.fetchList(MINE);
    await heard[0];
    await source.authenticate(LOGIN, DEMO);
    await read;
    await source.revokeAuthorization(LOGOUT);
    assertEquals(await Promise.all(heard), Array(4).fill([true, true, 0]));
  });

  it("is taken from some URLs by cancelAuthorization, with no event", async () => {
    const { source, changes } = visit();
    await source.authenticate(LOGIN, DEMO);
    await source.fetchList(MINE);
    const events = record(source, "deauthorization");
    source.cancelAuthorization([MINE]);
    assertEquals([source.isAuthorized(), source.isAuthorized(MINE), source.isCached(MINE)], [
      true,
      false,
      false,
    ]);
    source.cancelAuthorization();
    assertEquals([source.isAuthorized(), events.length, changes.length], [false, 0, 1]);
  });

  it("only makes a visitor's data stale", async () => {
    const { source } = visit();
    await source.fetchList("/todos/");
    await source.authenticate(LOGIN, DEMO);
    assertEquals([source.isCached("/todos/"), source.isCached("/todos/", true)], [true, false]);
  });
});

describe("logging out", () => {
  async function loggedIn(options) {
    const scene = visit(options);
    await scene.source.authenticate(LOGIN, DEMO);
    await scene.source.fetchList(MINE);
    scene.changes.length = scene.requests.length = 0;
    return scene;
  }

  it("tells the server, fires deauthorization, drops the data and fires change", async () => {
    const { source, requests, changes } = await loggedIn();
    const events = record(source, "deauthorization");
    await source.revokeAuthorization(LOGOUT);
    assertEquals(requests.map((it) => [it.method, it.url, "authorization" in it.headers]), [[
      "POST",
      DJANGO.baseURL + LOGOUT,
      true,
    ]]);
    assertEquals(
      [events[0].denyURLs, changes.length, source.isAuthorized(), source.isCached(MINE)],
      [["/"], 1, false, false],
    );
  });

  it("keeps the data while postponed or if prevented, but not for the next user", async () => {
    const { source, changes } = await loggedIn();
    const verdict = deferred();
    source.addEventListener("deauthorization", (event) => event.postponeDefault(verdict.promise));
    const logout = source.revokeAuthorization(LOGOUT);
    await quiet();
    assertEquals([source.isCached(MINE), changes.length], [true, 0]);
    verdict.resolve(false);
    await logout;
    assertEquals([source.isCached(MINE), source.isAuthorized(), changes.length], [true, false, 1]);
    await source.authenticate(LOGIN, OTHER);
    assertEquals((await source.fetchList(MINE))[0].id, 201);
  });

  it("can be limited to some URLs", async () => {
    const { source } = await loggedIn();
    await source.revokeAuthorization(null, ["/notes/"]);
    assertEquals(
      [source.isAuthorized("/notes/"), source.isAuthorized(MINE), source.isCached(MINE)],
      [false, true, true],
    );
  });

  it("forgets the credential even if the server fails", async () => {
    const { source, script } = await loggedIn();
    script(500);
    await assertRejects(() => source.revokeAuthorization(LOGOUT), Error, "500");
    assertEquals([source.isAuthorized(), source.isCached(MINE)], [false, false]);
  });

  it("the next user does not get a reply that was on its way to the last", async () => {
    const { source, hold } = await loggedIn();
    const release = hold();
    const slow = source.fetchPage(MINE, 2);
    await quiet();
    await source.authenticate(LOGIN, OTHER);
    await release();
    assertEquals([ids(await slow), (await source.fetchList(MINE))[0].id], [range(10, 211), 201]);
  });

  it("the last user's unsent write is not sent as the next", async () => {
    const { source, spent } = await loggedIn();
    source.deactivate();
    const write = assertRejects(
      () => source.insertOne(MINE, { title: "Private" }),
      Error,
      "user has changed",
    );
    await source.authorize("another-user");
    source.activate();
    await write;
    assertEquals(spent(), 0);
  });
});

describe("a JWT refresh", () => {
  async function expired() {
    const scene = visit({ refreshURL: "/auth/jwt/refresh/" });
    await scene.source.authenticate("/auth/jwt/expired/", DEMO);
    return scene;
  }

  it("is spent once by parallel 401s, late ones too", async () => {
    const { source, hold, requests } = await expired();
    const release = hold();
    const reads = range(4).map((page) => source.fetchPage(MINE, page));
    await Promise.all(reads.slice(1));
    await release();
    assertEquals([
      (await reads[0]).length,
      requests.filter((it) => it.url.includes("refresh")).length,
    ], [10, 1]);
  });

  it("is no change of user", async () => {
    const { source, script } = await expired();
    const list = await source.fetchList(MINE);
    script(401);
    await source.fetchPage(MINE, 2);
    assertStrictEquals(await source.fetchList(MINE), list);
    assertEquals(source.isCached(MINE, true), true);
  });

  it("that meets a 5xx is no logout", async () => {
    const { source, script } = await expired();
    script(401, 503);
    assertEquals([
      (await assertRejects(() => source.fetchList(MINE))).status,
      source.isAuthorized(),
    ], [503, true]);
    assertEquals((await source.fetchList(MINE)).length, 10);
  });
});
