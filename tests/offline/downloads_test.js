import { assert, assertEquals, assertRejects } from "@std/assert";
import { delay } from "@std/async";
import { describe, it } from "@std/testing/bdd";
import { until } from "../support/client.js";
import { range, seeded, warnings } from "../support/helpers.js";
import { describeBoth, DJANGO, quiet } from "../support/stage.js";
import { device, QUEUE } from "./device.js";
import { fieldSite, idsOf } from "./field_site.js";

const ALL = { minimum: "100%" };

async function downloaded(site, options) {
  const page = await site.open();
  await page.offline.download("/visits/", options);
  return page;
}

describeBoth("a download", (backend) => {
  it("answers its list, pages and rows with no network, after a reload", async () => {
    using it = device(backend);
    const first = await it.open();
    const progress = [];
    await first.offline.download(backend.folder, { onProgress: (now) => progress.push(now) });
    assertEquals(progress.at(-1), { loaded: backend.total, total: backend.total });
    await first.close();
    it.isOffline = true;
    const { api, offline } = await it.open();
    const [list, page] = [
      await api.fetchList(backend.folder),
      await api.fetchPage(backend.folder, 3),
    ];
    assertEquals([list.length, list.total, page[0].id], [10, backend.total, backend.id(21)]);
    assertEquals((await list.more()).length, 20);
    assertEquals(offline.downloads.getSnapshot().data.map(({ total }) => total), [backend.total]);
    if (backend !== DJANGO) assertEquals((await api.fetchOne(...backend.one(40))).id, 1040);
  });
});

describe("a download", () => {
  it("answers filters, searches and orderings, and no parameter that it does not know", async () => {
    using site = fieldSite();
    const { api } = await downloaded(site);
    site.isOffline = true;
    assertEquals(idsOf(await api.fetchList("/visits/?id__lt=6&ordering=-id")), [5, 4, 3, 2, 1]);
    assertEquals(idsOf(await api.fetchList("/visits/?search=visit+25")), [25]);
    await assertRejects(() => api.fetchList("/visits/?near=here"), Error, "Failed to fetch");
    await assertRejects(() => api.fetchList("/visits/?site=north"), Error, "Failed to fetch");
    await assertRejects(() => api.fetchList("/visits/?id=1", { allowStale: false }));
  });

  it("shows at once online, until the server's answer, which may end its trust in a rule", async () => {
    using site = fieldSite(4);
    const { api, watch } = await downloaded(site);
    const live = api.watchList("/visits/?site=1");
    assertEquals([idsOf(live.getSnapshot().data), live.getSnapshot().stale], [[1, 3], true]);
    const warned = await warnings(async () => assertEquals(idsOf((await watch(live))()), [2, 4]));
    assertEquals(warned.map((text) => /"site".*filters/.test(text)), [true]);
    site.isOffline = true;
    await assertRejects(() => api.fetchList("/visits/?site=2"));
  });

  it("orders a long list of texts as a collator does", async () => {
    using site = fieldSite(0);
    const random = seeded(1);
    const letters = [..."aAbBzZ019 -_éÉß", "e\u0301"];
    for (const _ of range(2500)) {
      site.add({ title: range(4).map(() => random.pick(letters)).join("") });
    }
    const { api } = await downloaded(site);
    site.isOffline = true;
    const titlesOf = (rows) => rows.map(({ title }) => title);
    const expected = titlesOf(site.rows).sort(new Intl.Collator("en").compare);
    assertEquals(titlesOf(await api.fetchList("/visits/?ordering=title", ALL)), expected);
  });

  it("takes the app's rule for a parameter", async () => {
    using site = fieldSite(4);
    const filters = { even: ({ id }, value) => `${id % 2 === 0}` === value };
    const { api, offline } = await site.open({ folders: { "/visits/": { filters } } });
    await offline.download("/visits/");
    site.isOffline = true;
    assertEquals(idsOf(await api.fetchList("/visits/?even=true")), [2, 4]);
  });

  it("leaves out a queued row for which the app's rule throws, and warns", async () => {
    using site = fieldSite(2);

    const filters = { q: ({ title }, value) => title.includes(value) };
    const { api, offline } = await site.open({ folders: { "/visits/": { filters } } });
    await offline.download("/visits/");
    site.isOffline = true;
    const warned = await warnings(async () => {
      await api.insertOne("/visits/", { site: 1 }, QUEUE);
      assertEquals(idsOf(await api.fetchList("/visits/?q=2")), [2]);
    });
    assertEquals(warned.length, 1);
  });

  it("has queued rows join and leave its answers, and their totals", async () => {
    using site = fieldSite(4);
    const { api, watch } = await downloaded(site);
    site.isOffline = true;
    const drafts = await watch(api.watchList("/visits/?status=draft&ordering=title"));
    const { id } = await api.insertOne("/visits/", { title: "Visit 2b", status: "draft" }, QUEUE);
    await api.post("/visits/1/submit/", {}, { ...QUEUE, preview: { status: "submitted" } });
    await api.deleteOne("/visits/", { id: 4 }, QUEUE);
    assertEquals([idsOf(drafts()), drafts().total], [[2, id, 3], 3]);
    assertEquals(idsOf(await api.fetchList("/visits/?status=submitted")), [1]);
  });

  it("keeps the pages that it has shown when the server answers", async () => {
    using site = fieldSite(45);
    const { api, watch } = await downloaded(site);
    site.isOffline = true;
    const rows = await watch(api.watchList("/visits/?status=draft"));
    await (await rows().more()).more();
    site.isOffline = false;
    await api.fetchList("/visits/?status=draft", { allowStale: false });
    assertEquals(rows().length, 30);
  });

  it("updates in two requests after an edit, and reads all after a delete", async () => {
    using site = fieldSite();
    await (await downloaded(site)).close();
    const { api, offline, downloads } = await site.open();
    site.edit(22, { title: "Theirs" });
    site.log.length = 0;
    await offline.download("/visits/");
    assertEquals([site.log.length, (await api.fetchList("/visits/", ALL))[21].title], [
      2,
      "Theirs",
    ]);
    site.rows.shift();
    await offline.download("/visits/");
    assertEquals(downloads(), [["/visits/", 24]]);
  });

  it("misses no change after another tab has stored older rows", async () => {
    using site = fieldSite();
    const [one, other] = [await downloaded(site), await site.open()];
    await delay(2);
    site.edit(22, { title: "Theirs" });
    await one.offline.download("/visits/");
    await one.close();
    await other.api.patchOne("/visits/", { id: 23, title: "Mine" });
    await other.close();
    const { api, offline } = await site.open();
    await offline.download("/visits/");
    site.isOffline = true;
    assertEquals((await api.fetchList("/visits/", ALL))[21].title, "Theirs");
  });

  it("has each row's detail, even one that an update had failed to read", async () => {
    using site = fieldSite(5);
    const { offline, close } = await downloaded(site, { details: true });
    await delay(2);
    site.edit(2, { body: "Long" });
    site.intercept = (name) =>
      name === "GET /visits/2/" ? new Response("", { status: 500 }) : undefined;
    await assertRejects(() => offline.download("/visits/"), Error, "500");
    site.intercept = undefined;
    await offline.download("/visits/");
    await close();
    site.isOffline = true;
    assertEquals((await (await site.open()).api.fetchOne("/visits/2/")).body, "Long");
  });

  it("outlasts the cache's limit", async () => {
    using it = device(DJANGO);
    const { api, offline } = await it.open({ source: { maxObjects: 5 } });
    await offline.download("/todos/");
    await api.fetchList("/all-todos/");
    it.isOffline = true;
    assertEquals((await api.fetchPage("/todos/", 5)).length, 5);
  });

  it("rejects with the cause if it cannot be read or stored whole", async () => {
    using site = fieldSite();
    const { offline, downloads } = await site.open();
    offline.addEventListener("error", () => {});
    await assertRejects(() => offline.download("/visits/?page=2"), TypeError, "page");
    site.isOffline = true;
    await assertRejects(() => offline.download("/visits/"), Error, "Failed to fetch");
    site.isOffline = false;
    site.storage.quota = 1000;
    await assertRejects(() => offline.download("/visits/"), Error, "QuotaExceededError");
    assertEquals(downloads(), []);
  });

  it("is not harmed by the abort of another call, before or after it", async () => {
    using site = fieldSite();
    const { offline, downloads } = await site.open();
    site.intercept = () => delay(5);
    const stops = [new AbortController(), undefined, new AbortController()];
    const calls = stops.map((stop) => offline.download("/visits/", { signal: stop?.signal }));
    await until(() => site.log.length);
    for (const stop of stops) stop?.abort();
    const outcomes = (await Promise.allSettled(calls)).map(({ status }) => status);
    assertEquals([outcomes, downloads()], [["rejected", "fulfilled", "rejected"], [[
      "/visits/",
      25,
    ]]]);
  });

  it("is removed for every tab", async () => {
    using site = fieldSite();
    const [early, one, late] = [await site.open(), await downloaded(site), await site.open()];
    await early.offline.removeDownload("/visits/");
    await until(() => !one.downloads().length && !late.downloads().length);
    site.isOffline = true;
    await assertRejects(() => one.api.fetchList("/visits/?id=1"));
    assert(!site.storage.text().includes("download wren list"));
  });

  it("ends with a logout, and reads no further", async () => {
    using site = fieldSite(45);
    const { api, offline } = await site.open();
    await api.authorize("token");
    site.intercept = () => delay(5);
    const call = assertRejects(() => offline.download("/visits/"), Error, "user has changed");
    await until(() => site.log.some((name) => name.includes("visits")));
    await api.revokeAuthorization();
    await call;
    await delay(30);
    await quiet();
    assert(!site.storage.text().includes("Visit"));
  });
});

describe("with no download, a queued row", () => {
  it("joins the lists whose filters it passes, by their ordering, and leaves the others", async () => {
    using site = fieldSite(4);
    const { api, watch, reconnect } = await site.open();
    const drafts = await watch(api.watchList("/visits/?status=draft"));
    const newest = await watch(api.watchList("/visits/?ordering=-id"));
    const submitted = await watch(api.watchList("/visits/?status=submitted"));
    site.isOffline = true;
    const { id } = await api.insertOne("/visits/", { title: "New", status: "draft" }, QUEUE);
    await api.patchOne("/visits/", { id: 2, status: "submitted" }, QUEUE);
    const shown = () => [drafts(), newest(), submitted()].map(idsOf);
    assertEquals(shown(), [[1, 3, 4, id], [id, 4, 3, 2, 1], [2]]);
    await reconnect();
    assertEquals(shown(), [[1, 3, 4, 5], [5, 4, 3, 2, 1], [2]]);
  });
});
