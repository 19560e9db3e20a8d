// Chromium drives the examples against the real servers, each on an origin of its own.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { serveExamples } from "../../examples/server.ts";
import { WordpressDataSource } from "../../mod.ts";
import { startDjango } from "../servers/django.js";
import { freePort } from "../servers/process.js";
import { MARKUP, PASSWORD, wordpress } from "../servers/seed.js";
import { startWordpress } from "../servers/wordpress.js";
import { startFieldSite } from "../stand_ins/django_field.js";
import { launchBrowser, openPage } from "../support/browser.js";
import { until } from "../support/client.js";
import { deferred } from "../support/helpers.js";
import { projectPath } from "../support/tools.js";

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
  const click = (name) => page.getByRole("button", { name }).click();
  const sent = () => page.locator("#unsent").waitFor({ state: "detached" });
  /** Adds an inspection, and returns from its page to the list. */
  async function add(site) {
    await page.fill("#add-inspection input", site);
    await page.press("#add-inspection input", "Enter");
    await sees("#title", site);
    await page.goBack();
  }

  it("the policy forbids eval", async () => {
    await visit("/");
    const policy = (await page.reload()).headers()["content-security-policy"];
    assert(policy.startsWith("default-src 'self';") && !policy.includes("unsafe"));
  });

  it("the field app asks for a login, and shows errors beside their fields", async () => {
    await visit("/field/");
    await signIn("demo", "");
    await sees("[data-field=password]", "may not be blank");
    await signIn("demo", "wrong");
    await sees("#login [data-field='']", "Unable to log in");
    await screenshot("login");
    await signIn();
    await sees("#count", "45 found");
    await add(MARKUP);
    await page.getByLabel("Search").fill("bold");
    await sees("#count", /^1 found/);
    await sent();
    assertEquals({
      sites: await page.locator("li a").allTextContents(),
      elements: await page.locator("li img, li b").count(),
    }, { sites: [MARKUP], elements: 0 });
    await page.getByLabel("Search").fill("");

    await click("Sign out");
    await page.locator("dialog[open]").waitFor();
    assertEquals(await page.locator("li").count(), 0);
    await page.keyboard.press("Escape");
    await sees(".problem", "401");
    await click("Try again");
    await signIn("other");
    await sees("#count", "45 found");
  });

  it("the field app shows a finding at once, and takes back a refused one that is discarded", async () => {
    await visit("/field/#3");
    await signIn();
    await sees("#findings li", "Paint is flaking");
    const gate = deferred();
    await page.route("**/findings/", (route) => gate.promise.then(() => route.continue()));
    await page.getByLabel("Finding").fill("Loose slate");
    await page.getByLabel("Finding").press("Enter");
    const item = await page.locator("#findings li:has(.unsent)").elementHandle();
    await sees("#findings button:enabled", "Add");
    await page.getByLabel("Finding").fill("Rot");
    await page.getByLabel("Severity").selectOption("major");
    await page.getByLabel("Finding").press("Enter");
    await sees("#unsent", "2 unsent");
    gate.resolve();
    await sees("#conflict [data-field=text]", "three words or more");
    await click("Discard mine");
    await sent();
    assertEquals({
      findings: await page.locator("#findings li .wide").allTextContents(),
      keepsItsElement: await item.evaluate(({ isConnected }) => isConnected),
    }, { findings: ["Paint is flaking", "Loose slate"], keepsItsElement: true });
  });

  it("the field app says what has not been downloaded", async () => {
    await visit("/field/");
    await signIn();
    await sees("#count", "45 found");
    await page.context().setOffline(true);
    await click("Next");
    await sees(".problem", "not been downloaded");
    assertEquals(await page.locator("li").count(), 0);
    await page.context().setOffline(false);
    await sees("li", "Quarry Bank barn");
  });

  it("the field app keeps two tabs in step, and warns of notes that have changed under a draft", async () => {
    const context = await browser.newContext();
    const other = await openPage(context, `${origin}/field/#1`);
    page = await openPage(context, `${origin}/field/#1`);
    await other.locator("dialog[open]").waitFor();
    await signIn();
    await sees("#title", "Alder Lane barn");
    await page.getByLabel("Notes").fill("Half a thought");
    await other.getByLabel("Notes").fill("Roof is sound");
    await other.getByLabel("Notes").blur();
    await sees(".error", "Roof is sound");
    assertEquals(await page.getByLabel("Notes").inputValue(), "Half a thought");
    await other.getByText("Sign out").click();
    await page.locator("dialog[open]").waitFor();
    assertEquals([await page.locator("li, #title").count(), other.problems], [0, []]);
    await other.close();
  });

  it("the field app runs on the stand-in too, at a phone's width", async () => {
    const standIn = startFieldSite();
    const examples = serveExamples({ django: standIn.baseURL, wordpress: site.baseURL });
    try {
      page = await openPage(browser, `http://127.0.0.1:${examples.addr.port}/field/`, {
        viewport: { width: 375, height: 700 },
        colorScheme: "dark",
      });
      await signIn();
      await click("Download");
      await sees("#download", "Ready for the field");
      await screenshot("phone");
      assertEquals(await page.evaluate(() => document.documentElement.scrollWidth), 375);
      await page.getByText("Church Field barn").click();
      await sees("#findings li", "Paint is flaking");
      await page.setInputFiles("[type=file]", projectPath("docs/offline.png"));
      await page.locator(".photo img[src^='data:image/png']").waitFor();
      await screenshot("phone-inspection");
      await click("Submit inspection");
      await sees("#title", "submitted");
      await sent();
      await page.goBack();
      await page.getByLabel("Status").selectOption("submitted");
      await sees("#count", "12 found");
    } finally {
      await page.close();
      await Promise.all([examples.shutdown(), standIn.stop()]);
    }
  });

  for (const colorScheme of ["light", "dark"]) {
    it(`the inspector works by keyboard in the field app, in ${colorScheme}`, async () => {
      await visit("/field/?inspect", { colorScheme });
      await signIn();
      await sees("#count", "45 found");
      await page.getByLabel("Search").fill("mill");
      await sees("#count", /^5 found/);
      await page.getByLabel("Search").fill("");
      await page.getByLabel("Order").selectOption("site");
      await add(`Beacon Hill ${MARKUP}`);
      await sees("#count", "46 found");
      await sent();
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
      const reload = page.waitForResponse(/inspections/);
      await press("Tab", "Tab", "Enter");
      await reload;
      assertEquals(
        await panel.evaluate(({ shadowRoot }) => shadowRoot.activeElement.textContent),
        "Invalidate",
      );

      await panel.getByText("Records").click();
      await shows(".record", "(invalidate)");
      await screenshot(`inspector-${colorScheme}`);
      await panel.getByLabel("Filter by URL").fill("MILL");
      await shows("footer", /^\d in all/);
      assert(
        (await panel.locator(".record span").allTextContents()).every((text) =>
          text.includes("mill")
        ),
      );
      await panel.getByLabel("Filter by URL").fill("");

      await page.context().setOffline(true);
      await add("Unsent");
      await panel.getByText("Outbox", { exact: true }).click();
      await shows("summary", "POST /inspections/");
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
