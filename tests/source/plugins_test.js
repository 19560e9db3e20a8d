// The plugin host's events and hooks, and what plugins and saved state may not disturb.
import { assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { shareAcrossTabs, watchStatus } from "../../mod.ts";
import { Hooks, Listeners } from "../../src/base/callbacks.ts";
import { inspect } from "../../src/inspect/mod.ts";
import { PluginHost } from "../../src/plugin/host.ts";
import { follow, smallSite, titlesOf } from "../support/small_site.js";
import { quiet, sourceOn } from "../support/stage.js";

const TODOS = { "/todos/": [{ id: 1, title: "One" }] };

/** Two of these have one source text, and so are hooks of one query. */
const labelling = (label) => ({
  afterInsert: (rows, added) => [...added.map((row) => ({ ...row, title: label })), ...rows],
});

describe("listeners and hooks", () => {
  it("may come and go during a delivery", () => {
    const listeners = new Listeners();
    const heard = [];
    const removeFirst = listeners.add(() => {
      heard.push("first");
      removeFirst();
      removeThird();
      listeners.add(() => heard.push("late"));
    });
    listeners.add(() => heard.push("second"));
    const removeThird = listeners.add(() => heard.push("third"));
    listeners.emit();
    listeners.emit();
    assertEquals(heard, ["first", "second", "second", "late"]);
  });

  it("run in order until one gives something", () => {
    const hooks = new Hooks();
    for (const answer of [undefined, 0, 1]) hooks.add(() => answer);
    assertEquals(hooks.run(), 0);
  });
});

describe("plugins", () => {
  it("may stop in any order, and leave the others working", async () => {
    for (const order of ["012", "021", "102", "120", "201", "210"]) {
      using site = smallSite(TODOS);
      const api = site.open();
      const records = [];
      const stops = [
        inspect(api, () => {}),
        shareAcrossTabs(api),
        watchStatus(api).subscribe(() => {}),
      ];
      inspect(api, ({ type }) => records.push(type));
      const offline = await site.keep(api);
      for (const at of order) stops[at]();
      await offline.saved(
        await api.patchOne("/todos/", { id: 1, title: "Edited" }, { queue: true }),
      );
      await offline.stop();
      await assertRejects(
        () => api.insertOne("/todos/", {}, { queue: true }),
        TypeError,
        "keepOffline",
      );
      assertEquals(records.filter((type) => type === "request").length, site.requests.length);
    }
  });

  it("do not make the stored cache miss a change by stopping in a listener", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    const stop = inspect(api, ({ type }) => type === "stale" && stop());
    const offline = await site.keep(api);
    await api.fetchList("/todos/", { afterUpdate: "replace" });
    await api.fetchList("/todos/");
    await offline.sync();
    await api.patchOne("/todos/", { id: 1, title: "Edited" });
    await offline.stop();
    assertEquals(site.storage.read("").filter(([, text]) => text.includes("Edited")).length, 2);
  });

  it("can answer a read with a stale value, which the server's replaces", async () => {
    using site = smallSite(TODOS);
    const api = site.open();
    const rows = [{ id: 1, title: "Local" }];
    new PluginHost(api).hook("read", () => ({ rows, isStale: true }));
    const release = site.hold("GET");
    const view = await follow(api.watchList("/todos/"));
    assertEquals(titlesOf(await api.fetchList("/todos/")), "Local");
    assertEquals(api.dehydrate().queries, []);
    const fresh = api.fetchList("/todos/", { allowStale: false });
    await release();
    assertEquals({ looks: view.looks, fresh: titlesOf(await fresh) }, {
      looks: ["Local", "One"],
      fresh: "One",
    });
  });
});

describe("a watcher's hook function", () => {
  const DISTURBANCES = {
    async hydrate(site, api) {
      const server = site.open();
      await server.fetchList("/todos/", labelling("Server's"));
      api.hydrate(server.dehydrate());
    },
    async "the stored cache"(site, api) {
      const earlier = site.open();
      const offline = await site.keep(earlier);
      await earlier.fetchList("/todos/", labelling("Earlier page's"));
      await offline.stop();
      await site.keep(api);
    },
    "an invalidation": (_, api) => api.invalidateList("/todos/", labelling("Invalidator's")),
  };

  for (const [name, disturb] of Object.entries(DISTURBANCES)) {
    for (const isSubscribed of [true, false]) {
      it(`outlasts ${name}, ${isSubscribed ? "after" : "before"} it subscribes`, async () => {
        using site = smallSite(TODOS);
        const api = site.open();
        const live = api.watchList("/todos/", labelling("Watcher's"));
        if (isSubscribed) await follow(live);
        await disturb(site, api);
        const view = await follow(live);
        await api.insertOne("/todos/", { title: "New" });
        await quiet();
        assertEquals(view.now, "Watcher's,One");
      });
    }
  }

  it("is only a text in saved state, which asks for a refresh and is saved again as it was", async () => {
    using site = smallSite(TODOS);
    const [server, api] = [site.open(), site.open()];
    await server.fetchList("/todos/", labelling("Server's"));
    api.hydrate(server.dehydrate());
    assertEquals(api.dehydrate(), server.dehydrate());
    await api.insertOne("/todos/", { title: "New" });
    assertEquals(api.isCached("/todos/", true), false);
  });
});

it("a watched row that is edited while its check is out does not keep the event loop busy", async () => {
  using site = smallSite(TODOS);
  const api = site.open({ defaults: { afterUpdate: "replace" } });
  await follow(api.watchList("/todos/"));
  const release = site.hold("GET");
  const view = await follow(api.watchOne("/todos/1/"));
  await api.patchOne("/todos/", { id: 1, title: "Edited" });
  await release();
  assertEquals(view.looks, ["One", "Edited"]);
});

it("an error says what kind it is", async () => {
  const ANSWERS = {
    network: () => Promise.reject(new TypeError("Failed to fetch")),
    timeout: () => new Promise(() => {}),
    status: () => Response.json({}, { status: 400 }),
    unreadable: () => new Response("<html>Sign in</html>"),
    unexpected: () => ({ id: 1 }),
  };
  for (const [kind, respond] of Object.entries(ANSWERS)) {
    using api = sourceOn(respond, { retry: 0, timeout: kind === "timeout" ? 1 : undefined });
    assertEquals((await assertRejects(() => api.fetchList("/todos/"))).kind, kind);
  }
});
