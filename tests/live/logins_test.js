// Runs the login recipes of the docs as they are written, in Chromium on the real Django.
import { assert, assertEquals } from "@std/assert";
import { delay } from "@std/async";
import { afterAll, afterEach, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { launchBrowser, openPage } from "../support/browser.js";
import { until } from "../support/client.js";
import { range } from "../support/helpers.js";
import { forward } from "../support/proxy.js";
import { filesOf } from "../support/snippets.js";
import { DEMO } from "../support/stage.js";
import { projectPath } from "../support/tools.js";

const LIFETIME = 3;

/** An identity provider that keeps its own login, and whose tokens the API takes. */
const PROVIDER = `
  const post = (path, body) => fetch("/api/auth/jwt/" + path, {
    method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body),
  }).then((response) => response.json());
  const keep = ({ access, refresh = "" }) => (localStorage.provider = refresh, access);
  export const provider = {
    logIn: (credentials) => post("", credentials).then(keep),
    getToken: async () => localStorage.provider && keep(await post("refresh/", { refresh: localStorage.provider })),
    logOut: () => post("logout/", { refresh: localStorage.provider }).then(keep),
  };
`;

const pageOf = (recipe) =>
  `<!doctype html>
  <script type="importmap">{ "imports": { "abeyance": "/abeyance.js" } }</script>
  <script type="module">
    import * as recipe from "/${recipe}.js";
    Object.assign(globalThis, recipe, { prompts: 0 });
    api.addEventListener("authentication", (event) => (prompts++, event.preventDefault()));
    globalThis.outcomeOf = (url) => api.get(url).then((it) => it.username, (error) => error.status);
  </script>`;

describe("logins in Chromium", () => {
  let django, server, browser, context, requests, pages;
  const files = { "your_provider.js": PROVIDER };

  async function handle(request) {
    const { pathname } = new URL(request.url);
    const reply = (body, type) => new Response(body, { headers: { "content-type": type } });
    if (/^\/(api|auth|api-auth|o)\//.test(pathname)) {
      const body = await request.clone().text();
      requests.push({
        pathname,
        method: request.method,
        headers: new Headers(request.headers),
        body,
      });
      return forward(request, django.origin);
    }
    const name = pathname.slice(1);
    return name in files ? reply(files[name], "text/javascript") : reply(pageOf(name), "text/html");
  }

  beforeAll(async () => {
    for (const page of ["django", "troubleshooting"]) {
      Object.assign(files, filesOf(await Deno.readTextFile(projectPath(`docs/${page}.md`))));
    }
    files["abeyance.js"] = await Deno.readTextFile(projectPath("dist/browser/abeyance.js"));
    django = await startDjango();
    server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handle);
    browser = await launchBrowser();
  });
  beforeEach(async () => {
    await django.reset();
    await django.control({ lifetime: LIFETIME });
    context = await browser.newContext();
    [requests, pages] = [[], []];
  });
  afterEach(async () => {
    await context.close();
    assertEquals(pages.flatMap((page) => page.problems), []);
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([server?.shutdown(), django?.stop()]);
  });

  const ready = (page) => page.waitForFunction(() => globalThis.outcomeOf).then(() => page);
  const openTab = async (recipe) => {
    pages.push(await openPage(context, `http://127.0.0.1:${server.addr.port}/${recipe}`));
    return ready(pages.at(-1));
  };
  const logIn = (page, credentials = DEMO) => page.evaluate((it) => logIn(it), credentials);
  /** What a read gives, and how often it asked for a login. */
  const probe = (page, url) =>
    page.evaluate(async (url) => {
      globalThis.prompts = 0;
      return [await outcomeOf(url), prompts];
    }, url);
  const outlive = () => delay(LIFETIME * 1000 + 100);
  const refreshes = () => requests.filter(({ pathname }) => pathname.includes("refresh")).length;

  for (
    const [recipe, renews] of Object.entries({
      token: false,
      jwt: true,
      cookie_jwt: true,
      session: false,
      knox: false,
      provider: true,
    })
  ) {
    it(`${recipe}: asks for a login exactly when one is needed, and ends it at the server`, async () => {
      const [prefix, refused] = recipe === "session" ? ["/session", 403] : ["", 401];
      const [me, admins] = [`${prefix}/me/`, `${prefix}/admins/`];
      const page = await openTab(recipe);
      assertEquals(await probe(page, me), [refused, 1], "a visitor");
      await logIn(page);
      assertEquals(await probe(page, me), ["demo", 0], "logged in");
      await page.reload().then(() => ready(page));
      assertEquals(await probe(page, me), ["demo", 0], "reloaded");
      assertEquals(await probe(page, admins), [403, 0], "without a permission");

      if (renews) {
        await outlive();
        assertEquals(await probe(page, me), ["demo", 0], "past the token's end");
        await outlive();
        await page.reload().then(() => ready(page));
        assertEquals(await probe(page, me), ["demo", 0], "reloaded past the token's end");
      }
      await django.control();
      if (renews) await outlive();
      assertEquals(await probe(page, me), [refused, 1], "past the login's end");

      await logIn(page);
      assertEquals(await probe(page, me), ["demo", 0], "logged in again");
      if (renews) await outlive();
      await page.evaluate(() => logOut());
      const logout = requests.findLast(({ pathname }) => pathname.includes("logout"));
      assertEquals(await probe(page, me), [refused, 1], "logged out");

      // What the logout carried opens nothing now. A JWT's access token has to run out by itself.
      const refreshPath = recipe === "cookie_jwt" ? "/api/auth/refresh/" : "/api/auth/jwt/refresh/";
      const replay = await fetch(django.origin + (renews ? refreshPath : `/api${me}`), {
        headers: logout.headers,
        ...renews && { method: "POST", body: logout.body },
      });
      assertEquals(replay.status, refused, await replay.text());
    });
  }

  it("login_page: goes to DRF's own login view, and comes back logged in", async () => {
    const page = await openTab("login_page");
    const address = page.url();
    await page.evaluate(() => void outcomeOf("/session/me/"));
    await page.fill("[name=username]", DEMO.username);
    await page.fill("[name=password]", DEMO.password);
    await page.click("[type=submit]");
    await page.waitForURL(address).then(() => ready(page));
    assertEquals(await probe(page, "/session/me/"), ["demo", 0]);
  });

  it("oauth: renews an opaque token, and asks for a login once that fails", async () => {
    const page = await openTab("oauth");
    assertEquals(await logIn(page, { ...DEMO, password: "wrong" }), false);
    await logIn(page);
    assertEquals(await probe(page, "/oauth/me/"), ["demo", 0]);
    await outlive();
    assertEquals(await probe(page, "/oauth/me/"), ["demo", 0]);
    assertEquals(requests.filter(({ body }) => body.includes("refresh_token")).length, 1);
    await django.control();
    assertEquals(await probe(page, "/oauth/me/"), [401, 1]);
  });

  /** Puts a source with other options in the place of the recipe's. */
  const openWith = async (options) => {
    const page = await openTab("token");
    await page.evaluate((options) => {
      globalThis.api = new api.constructor({ baseURL: "/api", active: true, ...options });
      api.addEventListener("authentication", (event) => (prompts++, event.preventDefault()));
    }, options);
    return page;
  };

  it("a revoked token's 403 asks for a login only with userURL", async () => {
    for (const [options, prompts] of [[{}, 0], [{ userURL: "/auth/user/" }, 1]]) {
      const page = await openWith(options);
      await page.evaluate((it) => api.authenticate("/auth/token/", it), DEMO);
      assertEquals(await probe(page, "/session/me/"), ["demo", 0]);
      await django.control();
      assertEquals(await probe(page, "/session/me/"), [403, prompts]);
    }
  });

  it("a JWT goes with the keyword that is set", async () => {
    const page = await openWith({ authorizationKeyword: "JWT" });
    await page.evaluate((it) => api.authenticate("/auth/jwt/", it), DEMO);
    assertEquals(await probe(page, "/me/"), ["demo", 0]);
    assert(requests.at(-1).headers.get("authorization").startsWith("JWT ey"));
  });

  async function threeTabs(recipe) {
    const first = await openTab(recipe);
    const second = await openTab(recipe);
    await logIn(first);
    const tabs = [first, second, await openTab(recipe)];
    for (const tab of tabs) await tab.waitForFunction(() => api.isAuthorized());
    return tabs;
  }

  for (const recipe of ["jwt", "cookie_jwt"]) {
    for (const locks of ["with", "without"]) {
      it(`${recipe}: three tabs share each refresh, ${locks} Web Locks`, async () => {
        if (locks === "without") {
          await context.addInitScript(() => delete Navigator.prototype.locks);
        }
        const tabs = await threeTabs(recipe);
        for (const _ of range(2)) {
          await outlive();
          requests = [];
          assertEquals(
            await Promise.all(tabs.map((tab) => probe(tab, "/me/"))),
            Array(3).fill(["demo", 0]),
          );
          assertEquals(refreshes(), 1);
        }
      });
    }

    it(`${recipe}: another tab renews if the one in turn is closed before it sends`, async () => {
      const [doomed, ...others] = await threeTabs(recipe);
      await outlive();
      await doomed.evaluate(() => {
        globalThis.fetch = () => new Promise(() => globalThis.isRenewing = true);
        outcomeOf("/me/");
      });
      await doomed.waitForFunction(() => globalThis.isRenewing);
      requests = [];
      const outcomes = Promise.all(others.map((tab) => probe(tab, "/me/")));
      await until(async () =>
        (await others[0].evaluate(() => navigator.locks.query())).pending.length === 2
      );
      await doomed.close();
      assertEquals([await outcomes, refreshes()], [Array(2).fill(["demo", 0]), 1]);
    });
  }

  it("shows a write in the other tabs, empties all at a logout, and tells no stranger", async () => {
    await django.control({ lifetime: 300 });
    const tabs = await threeTabs("jwt");
    await tabs[1].evaluate(async () => {
      const { DjangoDataSource, shareAcrossTabs } = await import("abeyance");
      globalThis.heard = [];
      for (const [baseURL, name] of [["/api", "other"], ["/api/books", undefined]]) {
        const stranger = new DjangoDataSource({ baseURL, active: true });
        shareAcrossTabs(stranger, { name });
        for (const type of ["authorization", "deauthorization", "change"]) {
          stranger.addEventListener(type, () => heard.push(type));
        }
      }
    });
    for (const tab of tabs) {
      await tab.evaluate(() =>
        void api.watchList("/my-todos/").subscribe(({ data }) => globalThis.rows = data)
      );
      await tab.waitForFunction(() => globalThis.rows);
    }
    await tabs[0].evaluate(() => api.patchOne("/my-todos/", { id: 101, title: "Shared" }));
    for (const tab of tabs) await tab.waitForFunction(() => rows[0].title === "Shared");
    await tabs[2].evaluate(() => logOut());
    for (const tab of tabs) await tab.waitForFunction(() => !rows && !api.isAuthorized());
    await logIn(tabs[0], { ...DEMO, username: "other" });
    for (const tab of tabs) await tab.waitForFunction(() => rows?.[0].id === 201);
    assert(!(await tabs[1].evaluate(() => heard)).length);
  });
});
