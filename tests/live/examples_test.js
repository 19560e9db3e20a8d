// Chromium drives the examples against the real servers, each on an origin of its own.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { serveExamples } from "../../examples/server.ts";
import { DjangoDataSource, WordpressDataSource } from "../../mod.ts";
import { startDjango } from "../servers/django.js";
import { freePort } from "../servers/process.js";
import { MARKUP, PASSWORD, wordpress } from "../servers/seed.js";
import { startWordpress } from "../servers/wordpress.js";
import { launchBrowser, openPage } from "../support/browser.js";
import { until } from "../support/client.js";
import { deferred } from "../support/helpers.js";

/** It runs in the page. */
function isListStored() {
  return new Promise((resolve) => {
    indexedDB.open("abeyance").onsuccess = ({ target: { result: database } }) => {
      const request = database.transaction("entries").objectStore("entries").getAllKeys();
      request.onsuccess = () => resolve(request.result.some((key) => key.includes("my-todos")));
    };
  });
}

describe("in Chromium", () => {
  const port = freePort();
  const origin = `http://127.0.0.1:${port}`;
  let django, site, server, browser, page;

  beforeAll(async () => {
    django = await startDjango([origin]);
    site = await startWordpress();
    server = serveExamples({ django: django.baseURL, wordpress: site.baseURL }, port);
    browser = await launchBrowser();
  });
  afterEach(async () => {
    await page.close();
    await Promise.all([django.reset(), site.reset()]);
    assertEquals(page.problems, []);
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([server?.shutdown(), django?.stop(), site?.stop()]);
  });

  const visit = async (path, options) => page = await openPage(browser, origin + path, options);
  const sees = (selector, text) =>
    page.locator(selector).filter({ hasText: text }).first().waitFor();
  const screenshot = (name) => {
    const folder = Deno.env.get("SCREENSHOTS");
    return folder && page.screenshot({ path: `${folder}/${name}.png` });
  };
  async function signIn(username = "demo", password = PASSWORD) {
    await page.fill("[name=username]", username);
    await page.fill("[name=password]", password);
    await page.click("#login button");
  }
  async function add(title) {
    await page.fill("[name=title]", title);
    await page.click("#add button");
  }

  it("the policy forbids eval", async () => {
    await visit("/");
    const policy = (await page.reload()).headers()["content-security-policy"];
    assert(policy.startsWith("default-src 'self';") && !policy.includes("unsafe"));
  });

  it("the to-do app asks for a login, and shows errors beside their fields", async () => {
    await visit("/todo/");
    await signIn("demo", "");
    await sees("[data-field=password]", "may not be blank");
    await signIn("demo", "wrong");
    await sees("#login [data-field='']", "Unable to log in");
    await screenshot("login");
    await signIn();
    await sees("#count", "of 45");
    await add("");
    await sees("[data-field=title]", "may not be blank");
    await screenshot("refused");
    await page.getByText("Discard mine").click();
    await page.locator("#conflict").waitFor({ state: "detached" });
    await add(MARKUP);
    await sees("li", MARKUP);
    await sees("#count", "of 46");
    await page.locator("li.pending").waitFor({ state: "detached" });
    assertEquals(await page.locator("li span").first().textContent(), MARKUP);
    assertEquals([
      await page.locator("li img, li b").count(),
      await page.locator("#conflict").count(),
    ], [0, 0]);

    await page.click("#sign-out");
    await page.locator("dialog[open]").waitFor();
    assertEquals(await page.locator("li").count(), 0);
    await page.keyboard.press("Escape");
    await sees("#problem", "401");
    await page.click("#retry");
    await signIn("other");
    await sees("#count", "of 45");
  });

  it("the to-do app scrolls to the end, skipping nothing after a delete", async () => {
    await visit("/todo/");
    await signIn();
    await page.locator("li button").first().click();
    await until(async () => {
      await page.mouse.wheel(0, 2000);
      assertEquals(await page.textContent("#problem"), "");
      return await page.textContent("#count") === "44 of 44 loaded";
    });
    assertEquals(new Set(await page.locator("li span").allTextContents()).size, 44);
  });

  it("the to-do app ticks at once, and takes back a refused tick that is discarded", async () => {
    await visit("/todo/");
    await signIn();
    const boxes = page.locator("li input");
    const saved = page.waitForResponse((it) => it.request().method() === "PATCH");
    await boxes.nth(0).click();
    assertEquals((await (await saved).json()).done, true);

    const gate = deferred();
    await page.route(
      "**/my-todos/102/",
      (route) => gate.promise.then(() => route.continue({ postData: '{"title":""}' })),
    );
    await boxes.nth(1).click();
    await sees("#unsent", "1 unsent");
    // Another write draws the whole list anew, which must keep the tick.
    await add("Meanwhile");
    await sees("li", "Meanwhile");
    await screenshot("pending");
    assertEquals(await boxes.nth(2).isChecked(), true);
    gate.resolve();
    await sees("#conflict", "may not be blank");
    await page.getByText("Discard mine").click();
    await page.locator("#unsent").waitFor({ state: "detached" });
    assertEquals([await boxes.nth(1).isChecked(), await boxes.nth(2).isChecked()], [true, false]);
  });

  it("the to-do app searches as one types, and shows a new job before the server has it", async () => {
    await visit("/todo/");
    await signIn();
    // Until the login's dialog has closed, keys would go to that.
    await sees("#count", "of 45");
    await page.locator("#search").pressSequentially("basil");
    await sees("#count", "5 of 5 loaded");
    await screenshot("search");
    await page.fill("#search", "");
    await sees("#count", "of 45");

    const gate = deferred();
    await page.route("**/my-todos/", (route) => gate.promise.then(() => route.continue()));
    await add("Hoped");
    const item = await page.locator("li.pending").elementHandle();
    gate.resolve();
    await item.waitForSelector("small", { state: "hidden" });
    assertEquals([await item.textContent(), await item.getAttribute("class") || ""], [
      "Hoped×✎",
      "",
    ]);
  });

  it("the to-do app keeps two tabs in step", async () => {
    const context = await browser.newContext();
    const other = await openPage(context, `${origin}/todo/`);
    page = await openPage(context, `${origin}/todo/`);
    await other.locator("dialog[open]").waitFor();
    await signIn();
    await other.locator("li").first().waitFor();
    await page.locator("li input").first().click();
    await other.locator("li:first-child input:checked").waitFor();
    await other.click("#sign-out");
    await page.locator("dialog[open]").waitFor();
    assertEquals([await page.locator("li").count(), other.problems], [0, []]);
    await other.close();
  });

  it("the to-do app works offline, and settles a conflict in a dialog", async () => {
    await visit("/todo/", { serviceWorkers: "allow" });
    await signIn();
    // Nothing is stored until the server has named the user.
    await until(() => page.evaluate(isListStored));
    await sees("#count", "of 45");
    await until(() =>
      page.evaluate(async () => !!(await navigator.serviceWorker.getRegistration())?.active)
    );
    const rename = async (item, text) => {
      await page.evaluate((text) => void (globalThis.prompt = () => text), text);
      await item.getByLabel("Rename").click();
    };
    await page.context().setOffline(true);
    await rename(page.locator("li").first(), "Label the hostas");
    await add("Sow the peas");
    await page.locator("li", { hasText: "Sow the peas" }).locator("input").click();
    await sees("#unsent", "3 unsent");

    await page.reload();
    await sees("#offline", "No network");
    assertEquals(await page.locator("li.pending span").allTextContents(), [
      "Sow the peas",
      "Label the hostas",
    ]);
    await screenshot("offline");
    using other = new DjangoDataSource({ baseURL: django.baseURL, active: true });
    await other.authenticate("/auth/token/", { username: "demo", password: PASSWORD });
    await other.patchOne("/my-todos/", { id: 101, title: "Label the tall ferns" });
    await page.context().setOffline(false);
    await sees("#conflict", "Label the tall ferns");
    // The writes behind it go on.
    await sees("#unsent", "1 unsent");
    await screenshot("conflict");
    await page.keyboard.press("Escape");
    await page.click("#unsent");
    await page.fill("#conflict input", "Label the ferns and hostas");
    await page.getByText("Send mine").click();
    await page.locator("#unsent").waitFor({ state: "detached" });
    const [added] = (await other.get("/my-todos/?search=Sow")).results;
    assertEquals([added.done, (await other.get("/my-todos/101/")).title], [
      true,
      "Label the ferns and hostas",
    ]);
  });

  for (const colorScheme of ["light", "dark"]) {
    it(`the inspector works by keyboard in the to-do app, in ${colorScheme}`, async () => {
      await visit("/todo/?inspect", { colorScheme });
      await signIn();
      await sees("#count", "of 45");
      await page.fill("#search", "fig");
      await sees("#count", "5 of 5");
      await page.fill("#search", "");
      await add(MARKUP);
      await sees("#count", "of 46");
      await page.locator("#unsent").waitFor({ state: "detached" });
      const panel = page.locator("abeyance-inspector");
      const shows = (selector, text) =>
        panel.locator(selector).filter({ hasText: text, visible: true }).first().waitFor();
      const press = async (...keys) => {
        for (const key of keys) await page.keyboard.press(key);
      };
      await panel.getByText("Inspector", { exact: true }).focus();
      await press("Enter");
      await shows("footer", "in all");
      // Past three tabs, the filter and the list, to the watched query.
      await press(...Array(6).fill("Tab"), "Enter");
      await shows("pre", MARKUP);
      await screenshot(`inspector-queries-${colorScheme}`);
      const reload = page.waitForResponse(/my-todos/);
      await press("Tab", "Tab", "Enter");
      await reload;
      assertEquals(
        await panel.evaluate(({ shadowRoot }) => shadowRoot.activeElement.textContent),
        "Invalidate",
      );

      await panel.getByText("Records").click();
      await shows(".record", "(invalidate)");
      await screenshot(`inspector-${colorScheme}`);
      await panel.getByLabel("Filter by URL").fill("FIG");
      await shows("footer", /^\d in all/);
      assert(
        (await panel.locator(".record span").allTextContents()).every((text) =>
          text.includes("fig")
        ),
      );
      await panel.getByLabel("Filter by URL").fill("");

      await page.context().setOffline(true);
      await add("Unsent");
      await panel.getByText("Outbox", { exact: true }).click();
      await shows("summary", "POST /my-todos/");
      const token = await page.evaluate(() => localStorage.token);
      const [text, background] = await panel.evaluate(({ shadowRoot }) => [
        shadowRoot.textContent,
        getComputedStyle(shadowRoot.querySelector("section")).backgroundColor,
      ]);
      assertEquals([
        text.includes(token),
        await panel.locator("img").count(),
        background === "rgb(255, 255, 255)",
      ], [false, 0, colorScheme === "light"]);
      await press("Escape");
      await panel.locator("section").waitFor({ state: "hidden" });
    });
  }

  it("the inspector shows a bounded part of 10,000 queries and their records, and no password", async () => {
    await visit("/");
    await page.evaluate(async () => {
      const [{ DjangoDataSource }, { showInspector }] = await Promise.all([
        import("/abeyance.js"),
        import("/inspect.js"),
      ]);
      const fetchFunc = () =>
        Response.json({ name: "Shown", password: "hunter22", link: "/?password=hunter22" });
      const api = new DjangoDataSource({ active: true, fetchFunc });
      globalThis.stop = showInspector(api);
      document.querySelector("abeyance-inspector").shadowRoot.querySelector("button").click();
      for (let id = 1; id <= 10_000; id++) await api.fetchOne(`/rows/${id}/?password=hunter22`);
    });
    const panel = page.locator("abeyance-inspector");
    await sees("footer", "100 of 10000");
    assertEquals(await panel.locator("li").count(), 100);
    await panel.getByLabel("Filter by URL").fill("/9999/");
    await panel.locator("summary").click();
    await sees("pre", "Shown");
    await panel.getByLabel("Filter by URL").fill("");
    const queries = await panel.locator("section").textContent();
    await panel.getByText("Records").click();
    await sees("footer", "100 of 1000:");
    assert(!(queries + await panel.locator("section").textContent()).includes("hunter22"));
    await page.evaluate(() => stop());
    assertEquals(await panel.count(), 0);
  });

  it("the reader shows ten posts with authors and categories in three requests", async () => {
    await visit("/reader/");
    await page.locator("article .pill").nth(9).waitFor();
    await sees("article:last-child .author", "desk");
    assertEquals(await page.textContent("#requests"), "3 requests");
    await screenshot("reader");
    await page.click("article:nth-child(2) a");
    await until(async () => await page.locator("article").count() === 1);
    assertEquals([page.url().split("#")[1], await page.textContent("#requests")], [
      "/post-230",
      "3 requests",
    ]);
    await page.goBack();
    await page.click("#more");
    await page.locator("article .pill").nth(19).waitFor();
    assertEquals(await page.textContent("#requests"), "4 requests");
  });

  it("the reader routes by slug, and keeps markup in a title as text", async () => {
    using wp = new WordpressDataSource({ baseURL: site.baseURL, active: true });
    await wp.authenticate({ username: "admin", password: wordpress.password });
    await wp.insertOne("/wp/v2/posts", {
      title: MARKUP,
      content: `<p>${MARKUP}</p>`,
      slug: "markup",
      status: "publish",
    });
    await visit("/reader/#/markup");
    assertEquals([
      await page.textContent("article h2"),
      await page.locator("main img, main b").count(),
    ], [MARKUP, 0]);
    await page.goto(`${origin}/reader/#/сад-日本`);
    await sees("article h2", wordpress.posts[0].title);
    await page.goto(`${origin}/reader/#/nothing`);
    await sees("#status", "no such post");
  });

  it("a cookie session reads its CSRF token from the page's cookies", async () => {
    await visit("/");
    const outcome = await page.evaluate(async ([baseURL, password]) => {
      const { DjangoDataSource } = await import("/abeyance.js");
      const options = { baseURL, active: true, credentials: "include" };
      const api = new DjangoDataSource({ ...options, needsLogin: () => !api.isAuthorized() });
      api.addEventListener("authentication", (event) => {
        event.postponeDefault(api.authenticate("/auth/session/", { username: "demo", password }));
      });
      const insert = (source) => source.insertOne("/session-todos/", { title: "By cookie" });
      const { title } = await insert(api);
      const refusal = await insert(new DjangoDataSource({ ...options, csrfToken: () => null }))
        .catch(String);
      await api.revokeAuthorization("/auth/session/logout/");
      return [
        title,
        refusal,
        await insert(new DjangoDataSource(options)).catch((error) => error.status),
      ];
    }, [django.baseURL, PASSWORD]);
    assertEquals([outcome[0], outcome[2]], ["By cookie", 403]);
    assertStringIncludes(outcome[1], "CSRF");
  });

  it("stale watched queries try again when the page is online or visible again", async () => {
    await visit("/");
    await page.evaluate(async (baseURL) => {
      const { DjangoDataSource } = await import("/abeyance.js");
      globalThis.api = new DjangoDataSource({ baseURL, active: true, retry: 0 });
      api.watchList("/todos/").subscribe(({ error, stale, loading }) => {
        document.querySelector("h1").textContent = error
          ? "failed"
          : stale || loading
          ? "waiting"
          : "fresh";
      });
    }, django.baseURL);
    await sees("h1", "fresh");
    await page.context().setOffline(true);
    await page.evaluate(() => api.invalidate());
    await sees("h1", "failed");
    await page.context().setOffline(false);
    await sees("h1", "fresh");

    await page.route("**/todos/", (route) => route.abort(), { times: 1 });
    await page.evaluate(() => api.invalidate());
    await sees("h1", "failed");
    await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
    await sees("h1", "fresh");
  });
});
