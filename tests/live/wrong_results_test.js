// What could go wrong in silence, on the real servers.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError, DjangoDataSource, WordpressDataSource } from "../../mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { useSite } from "../contract/site.js";
import { ADMIN, POSTS } from "../contract/wordpress_writes.js";
import { startDjango } from "../servers/django.js";
import { startWordpress } from "../servers/wordpress.js";
import { ids, range } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { DEMO } from "../support/stage.js";

const FRESH = { allowStale: false };

describe("silent wrong results, on real Django", () => {
  const { open } = useSite(DjangoDataSource, startDjango);
  const loggedIn = async (options) => {
    const api = open(options);
    await api.authenticate("/auth/token/", DEMO);
    return api;
  };

  it("page 2 is never page 1", async () => {
    const api = open();
    await assertRejects(() => api.fetchPage("/envelopes/ninja/", 2), Error, "readPage");
    assertEquals(ids(await api.fetchPage("/envelopes/ninja/?limit=1000", 2)), []);
    assertEquals(ids(await api.fetchPage("/all-todos/", 3)), []);
    assertEquals((await api.fetchPage("/envelopes/count-only/", 2))[0].id, 11);
  });

  it("a delete on a page that is not loaded makes the total right", async () => {
    const api = await loggedIn();
    const { total } = await api.fetchList("/todos/");
    await api.deleteOne("/todos/", { id: total });
    assertEquals((await api.fetchList("/todos/", FRESH)).total, total - 1);
  });

  it("an object in an envelope has one form, however it is reached", async () => {
    for (const readItem of [undefined, ({ data }) => data]) {
      const cold = await open({ readItem }).fetchOne("/wrapped/2/");
      const api = open({ readItem });
      await api.fetchList("/wrapped/");
      assertEquals([await api.fetchOne("/wrapped/2/"), "id" in cold], [cold, !!readItem]);
    }
  });

  it("readItem unwraps the replies to writes, queued ones too, and not those of get", async () => {
    const api = await loggedIn({ readItem: ({ data }) => data, userURL: "/me/" });
    const offline = await keepOffline(api, { storage: memoryStorage() });
    const { id } = await api.insertOne("/wrapped/", { slug: "new", title: "New" });
    const queued = await api.patchOne("/wrapped/", { id, title: "Edited" }, { queue: true });
    assertEquals((await offline.saved(queued)).title, "Edited");
    assertEquals((await api.get(`/wrapped/${id}/`)).data.title, "Edited");
  });

  it("an error's reason is the server's message alone", async () => {
    const reasonOf = async (call) => (await assertRejects(call, DataSourceError)).reason;
    const api = open();
    assertEquals([
      await reasonOf(() => api.authenticate("/auth/token/", { ...DEMO, password: "wrong" })),
      await reasonOf(() => api.fetchOne("/todos/999/")),
      await reasonOf(() => api.get("/crash/")),
    ], ["Unable to log in with provided credentials.", "Not found.", "Internal Server Error"]);
  });
});

describe("silent wrong results, on real WordPress", () => {
  const { client, open } = useSite(WordpressDataSource, startWordpress);
  const admin = async (options) => {
    const wp = open(options);
    await wp.authenticate(ADMIN);
    return wp;
  };

  it("page 2 of a search with over 100 a page follows page 1", async () => {
    const wp = open();
    const all = (await wp.fetchList("/wp/v2/search?per_page=-1")).map(({ id }) => id);
    assert(all.length > 102);
    assertEquals(ids(await wp.fetchPage("/wp/v2/search?per_page=102", 2)), all.slice(102, 204));
    assertEquals(ids(await wp.fetchPage(`/wp/v2/search?per_page=${all.length}`, 2)), []);
  });

  it("a route that does not page has no page 2", async () => {
    const wp = await admin();
    const { id } = await wp.insertOne(POSTS, { title: "Post", status: "publish" });
    await wp.post(`${POSTS}/${id}/autosaves`, { title: "Typed" });
    for (const url of [`${POSTS}/${id}/autosaves`, "/wp/v2/block-patterns/categories"]) {
      assert((await wp.fetchPage(url, 1)).length, url);
      assertEquals([url, (await wp.fetchPage(url, 2)).length], [url, 0]);
    }
  });

  it("finds a pattern category by its name", async () => {
    const found = await (await admin()).fetchOne("/wp/v2/block-patterns/categories", "text");
    assertEquals(found.name, "text");
  });

  it("does not compare a category with the user of the same id", async () => {
    const wp = await admin();
    const { id } = await wp.insertOne("/wp/v2/categories", { name: "Mine", description: "Old" });
    await wp.fetchOne("/wp/v2/users/1?_fields=id,name,description");
    await wp.updateOne("/wp/v2/categories", { id: 1, description: "Old" });
    const other = await admin();
    await other.fetchOne("/wp/v2/users/1?_fields=id,name,description");
    const { name } = await wp.fetchOne("/wp/v2/categories", 1);
    const saved = await other.updateOne("/wp/v2/categories", { id: 1, name, description: "" });
    assertEquals([id > 1, saved.description], [true, ""]);
  });

  it("shows what a refused update has saved", async () => {
    const wp = await admin();
    const { id } = await wp.insertOne(POSTS, { title: "Old", status: "publish" });
    await wp.fetchOne(POSTS, id, FRESH);
    const { reason } = await assertRejects(() =>
      wp.updateOne(POSTS, { id, title: "New", meta: { mood: ["No text"] } })
    );
    assertEquals((await wp.fetchOne(POSTS, id, FRESH)).title.rendered, "New");
    assert(/^meta.mood .*\.$/.test(reason), reason);
    await assertRejects(() => wp.post(`${POSTS}/${id}`, { title: "Newer", meta: { mood: [""] } }));
    assertEquals((await wp.fetchOne(POSTS, id, FRESH)).title.rendered, "Newer");
  });

  it("splits a batch that is over the site's limit", async () => {
    const wp = await admin({ headers: { "x-quirks": "small-batch" } });
    const titles = range(10).map((at) => `Post ${at}`);
    client.spent();
    const saved = await wp.insertMultiple(POSTS, titles.map((title) => ({ title })));
    assertEquals(saved.map(({ title }) => title.raw), titles);
    assert(client.requests.every(({ url }) => url.endsWith("/batch/v1")));
  });
});
