// What server renders, React Native and other frameworks need of a source.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { DataSourceError, DjangoDataSource, watchStatus, WordpressDataSource } from "../../mod.ts";
import { until } from "../support/client.js";
import { record, stateOf, warnings } from "../support/helpers.js";
import { follow, smallSite } from "../support/small_site.js";
import { quiet } from "../support/stage.js";

const TODOS = { "/todos/": [{ id: 1, title: "One" }] };

async function expired(site, options) {
  const api = site.open(options);
  site.expired.push("old");
  await api.authorize("old");
  return api;
}

describe("a request that needs a login", () => {
  it("rejects at once with waitForLogin: false, whoever listens", async () => {
    using site = smallSite(TODOS);
    const api = await expired(site, { waitForLogin: false });
    const events = record(api, "authentication");
    for (const call of [() => api.fetchList("/todos/"), () => api.insertOne("/todos/", {})]) {
      site.expired.push(undefined);
      assertEquals((await assertRejects(call, DataSourceError)).status, 401);
    }
    assertEquals(events.length, 2);
  });

  it("waits for the timeout where nobody can log in, and then names the option", async () => {
    using site = smallSite(TODOS);
    const api = await expired(site, { timeout: 20 });
    await warnings(async () => {
      const error = await assertRejects(() => api.fetchList("/todos/"), Error, "waitForLogin");
      assertEquals([error.status, error.reason], [401, "Refused."]);
    });
  });

  it("waits on for a listener or a watcher of the status, even a late one", async () => {
    const attendants = [
      (api) => api.addEventListener("authentication", () => {}),
      (api) => watchStatus(api).subscribe(() => {}),
    ];
    for (const attend of attendants) {
      using site = smallSite(TODOS);
      const api = await expired(site);
      using time = new FakeTime();
      let reading;
      await warnings(async () => {
        reading = api.fetchList("/todos/");
        await time.tickAsync(100);
      });
      attend(api);
      await time.tickAsync(100_000);
      assertEquals(await stateOf(reading), "pending");
      await api.authorize("new");
      assertEquals((await reading).length, 1);
    }
  });
});

describe("the network", () => {
  it("is offline from a request with no reply, or the browser's word, until the next sign", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    const view = await follow(watchStatus(api), ({ online }) => online);
    site.isOffline = true;
    const { reason } = await assertRejects(() => api.get("/todos/"));
    site.isOffline = false;
    await assertRejects(() => api.get("/todos/9/"));
    for (const type of ["offline", "online"]) {
      dispatchEvent(new Event(type));
      await quiet();
    }
    assertEquals([view.looks, reason], [
      [true, false, true, false, true],
      "The server cannot be reached.",
    ]);
  });

  it("is tried again by watchers and the outbox at resume()", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    const offline = await site.keep(api);
    site.isOffline = true;
    const view = await follow(api.watchOne("/todos/1/"));
    await api.insertOne("/todos/", { title: "Two" }, { queue: true });
    await offline.sync();
    site.isOffline = false;
    api.resume();
    await quiet();
    assertEquals([view.now, site.writes().length], ["One", 1]);
  });
});

it("a live query takes an observer, as Angular's toSignal gives it", async () => {
  using site = smallSite(TODOS);
  const [api, seen] = [site.open(), []];
  const live = api.watchOne("/todos/1/");
  const subscription = live.subscribe({ next: ({ data }) => seen.push(data?.title) });
  await until(() => seen.includes("One"));
  subscription.unsubscribe();
  await api.patchOne("/todos/", { id: 1, title: "Later" });
  assert(!seen.includes("Later"));
  assertThrows(() => live.subscribe("next"), TypeError, "observer");
});

it("onUploadProgress is called once, at the end, where the host cannot tell", async () => {
  using site = smallSite(TODOS);
  const [api, calls] = [site.open(), []];
  const options = { onUploadProgress: (progress) => calls.push(progress) };
  await api.insertOne("/todos/", { title: "é" }, options);
  await api.patch("/todos/1/", { title: "é" }, options);
  await api.deleteOne("/todos/", { id: 1 }, options);
  assertEquals(calls, [{ loaded: 14, total: 14 }, { loaded: 14, total: 14 }]);
});

it("a number that JSON would turn into null is refused, at any depth", async () => {
  using site = smallSite(TODOS);
  for (const price of [NaN, Infinity, [1, -Infinity], { net: NaN }]) {
    await assertRejects(() => site.open().patchOne("/todos/", { id: 1, price }), TypeError, "JSON");
  }
  assertEquals(site.requests, []);
});

describe("WordPress 7", () => {
  const open = (answer) =>
    new WordpressDataSource({
      baseURL: "http://127.0.0.1/wp-json",
      active: true,
      fetchFunc: (url, init) => Response.json(answer(new URL(url).pathname, init.method)),
    });

  it("keeps a template that a delete only resets, and drops one that has no file", async () => {
    for (const hasFile of [true, false]) {
      const template = { id: "plain//archive", source: "custom", has_theme_file: hasFile };
      let rows = [template];
      using wp = open((_, method) => {
        if (method === "GET") return rows;
        rows = hasFile ? [{ ...template, source: "theme" }] : [];
        return { deleted: true, previous: template };
      });
      const view = await follow(wp.watchList("/wp/v2/templates"), (it) => it[0]?.source ?? "none");
      await wp.deleteOne("/wp/v2/templates", { id: template.id }, { force: true });
      await quiet();
      assertEquals(view.looks, ["custom", hasFile ? "theme" : "none"]);
    }
  });

  it("finds an icon by its name, whose slash stays literal", async () => {
    using wp = open((path) => ({ name: path.replace("/wp-json/wp/v2/icons/", "") }));
    assertEquals(await wp.fetchOne("/wp/v2/icons", "core/leaf"), { name: "core/leaf" });
  });
});

describe("a server with habits of its own", () => {
  const open = (Source, answer, options) =>
    new Source({
      baseURL: "http://127.0.0.1/api",
      active: true,
      fetchFunc: (url) => answer(new URL(url)),
      ...options,
    });

  it("that ignores `page`, and only flags more rows, gives no page 1 for page 2", async () => {
    const body = { data: [{ id: 1 }, { id: 2 }], has_more: true };
    using api = open(DjangoDataSource, () => Response.json(body));
    const rows = await api.fetchPage("/todos/", 2).catch(() => []);
    assertEquals([...rows], []);
  });

  it("may have rows with no key that are alike on two pages", async () => {
    using api = open(
      DjangoDataSource,
      () => Response.json({ items: [{ v: 0 }, { v: 0 }], count: 6 }),
    );
    assertEquals((await api.fetchPage("/readings/", 2)).length, 2);
  });

  it("may wrap the reply that says that nobody is logged in", async () => {
    const answer = ({ pathname }) =>
      pathname.endsWith("/me/")
        ? Response.json({ data: { is_authenticated: false } })
        : Response.json({ detail: "No." }, { status: 403 });
    const options = { readItem: ({ data }) => data, userURL: "/me/", waitForLogin: false };
    using api = open(DjangoDataSource, answer, options);
    const events = record(api, "authentication");
    await assertRejects(() => api.fetchList("/todos/"));
    assertEquals(events.length, 1);
  });

  it("has its entities decoded, and its field's message taken, for a reason", async () => {
    const data = { status: 400, params: { content: "You&#8217;ve said that." } };
    const refusal = { code: "rest_invalid_param", message: "Invalid parameter(s): content", data };
    using api = open(WordpressDataSource, () => Response.json(refusal, { status: 400 }));
    assertEquals(
      (await assertRejects(() => api.post("/wp/v2/comments", {}))).reason,
      "You’ve said that.",
    );
  });
});
