// Serializers that differ, and routes that are not by id, on the real Django.
import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DjangoDataSource } from "../../mod.ts";
import { useSite } from "../contract/site.js";
import { startDjango } from "../servers/django.js";
import { until } from "../support/client.js";
import { ids, range } from "../support/helpers.js";
import { filesOf } from "../support/snippets.js";
import { projectPath } from "../support/tools.js";

const FRESH = { allowStale: false };
const [BOOKS, SPLIT, SLUGS] = ["/books/", "/split-books/", "/slug-books/"];

describe("awkward routes of the real Django", () => {
  const { client, open } = useSite(DjangoDataSource, startDjango);
  const truth = (url) => open({ fetchFunc: fetch }).get(url);
  const writes = () =>
    client.requests.filter(({ method }) => method !== "GET").map(({ url }) => url.split("/api")[1]);

  for (
    const search of [
      "",
      "?done=false",
      "?id__in=1,2",
      "?author=1&ordering=id&page=1",
      "?sort=id&order=asc&order_by=id",
    ]
  ) {
    it(`answers fetchOne from the list "${search}"`, async () => {
      const api = open();
      const [first] = await api.fetchList(BOOKS + search);
      assertStrictEquals(await api.fetchOne("/books/1/"), first);
      await api.fetchOne("/books/2/");
      assertEquals(client.spent(), 2);
    });
  }

  it("takes another parameter for a filter only if filterParams names it", async () => {
    for (const [filterParams, requests] of [[undefined, 2], [["mine"], 1]]) {
      const api = open({ filterParams, abbreviatedFolderContents: false });
      await api.fetchList("/books/?mine=1");
      await api.fetchOne("/books/1/");
      assertEquals(client.spent(), requests);
    }
  });

  for (const url of ["/books/?truncate_content=true", "/books/?lang=fr", SPLIT]) {
    it(`keeps the rows of ${url} and whole objects apart`, async () => {
      const api = open();
      const folder = url.split("?")[0];
      const options = { afterUpdate: "replace", ...FRESH };
      const book = await api.fetchOne(`${folder}1/`);
      await api.fetchList(url, options);
      assertStrictEquals(await api.fetchOne(`${folder}1/`), book);
      assertEquals(await api.fetchOne(`${folder}3/`), await truth(`${folder}3/`));
      await api.patchOne(folder, { id: 1, title: "Beans" });
      assertEquals([...await api.fetchList(url, options)], (await truth(url)).results);
    });
  }

  it("reads again what a list lent, once a detail shows the list to be abbreviated", async () => {
    const api = open();
    await api.fetchList(SPLIT, { abbreviated: false });
    await api.fetchOne(`${SPLIT}1/`);
    const live = api.watchOne(`${SPLIT}2/`);
    live.subscribe(() => {});
    await api.fetchOne(`${SPLIT}20/`);
    assertEquals(await api.fetchOne(`${SPLIT}1/`), await truth(`${SPLIT}1/`));
    await until(() => live.getSnapshot().data.body);

    const restored = open();
    restored.hydrate(api.dehydrate());
    assertEquals(await restored.fetchOne(`${SPLIT}5/`), await truth(`${SPLIT}5/`));
  });

  it("opens a detail from a short list, and a row from a list that has no details", async () => {
    const api = open();
    await api.fetchList(SPLIT);
    assertEquals(await api.fetchOne(`${SPLIT}1/`), await truth(`${SPLIT}1/`));
    const list = await api.fetchList("/listed-books/");
    client.spent();
    for (const row of list) assertStrictEquals(await api.fetchOne(`/listed-books/${row.id}/`), row);
    assertEquals(client.spent(), 1);
  });

  it("sends no write to the site that a row's url names", async () => {
    const api = open();
    const review = await api.insertOne("/books/1/reviews/", { url: "http://127.0.0.2/posts/peas" });
    await assertRejects(() => api.deleteOne(review), TypeError, "name its folder");
    await api.updateOne("/books/1/reviews/", { ...review, text: "Good" });
    assertEquals(writes(), ["/books/1/reviews/", `/books/1/reviews/${review.id}/`]);
  });

  it("writes by the id in a row's url, after a read by name", async () => {
    const api = open();
    const peas = await api.fetchOne("/named-books/peas/");
    await api.patchOne("/named-books/", { id: 3, title: "By id" });
    await api.updateOne({ ...peas, title: "By link" });
    assertEquals(writes(), ["/named-books/3/", "/named-books/1/"]);
    assertEquals((await api.fetchOne("/named-books/peas/", FRESH)).title, "By link");
  });

  for (
    const [name, write] of Object.entries({
      "an action": (api, options) => api.post("/books/1/finish/", {}, options),
      "a raw request": (api, options) =>
        api.request("/books/1/finish/", { method: "POST", ...options }).then((it) => it.text()),
      "a low-level patch": (api, options) => api.patch("/books/1/", { done: true }, options),
      "an insert under it": (api, options) => api.insertOne("/books/1/reviews/", {}, options),
    })
  ) {
    it(`makes an object and its lists stale after ${name}, unless invalidates is empty`, async () => {
      const api = open();
      const read = async () => [
        (await api.fetchList("/books/?done=false", FRESH))[0].id,
        (await api.fetchOne("/books/1/", FRESH)).done,
      ];
      await read();
      await write(api, { invalidates: [] });
      await api.post("/books/search/");
      assertEquals(await read(), [1, false]);
      await write(api);
      assertEquals(await read(), [2, true]);
    });
  }

  it("shows the fields of a write serializer's reply that fit, and reads the rest", async () => {
    const api = open();
    const book = await api.fetchOne(`${SPLIT}1/`);
    const edit = { title: "Beans", extra: { b: 2 } };
    await api.patchOne(SPLIT, { id: 1, author: 2, ...edit });
    assertEquals(await api.fetchOne(`${SPLIT}1/`), { ...book, ...edit });
    assertEquals((await api.fetchOne(`${SPLIT}1/`, FRESH)).author.name, "Author 2");
  });

  it("lets an inserted object answer only if reads have shown its outline", async () => {
    for (
      const [folder, isRead, requests] of [[BOOKS, true, 0], [BOOKS, false, 1], [SPLIT, true, 1]]
    ) {
      const api = open();
      if (isRead) await api.fetchOne(`${folder}1/`);
      const { id } = await api.insertOne(folder, {
        title: "New",
        slug: crypto.randomUUID(),
        extra: { a: 2 },
      });
      client.spent();
      assertEquals(await api.fetchOne(`${folder}${id}/`), await truth(`${folder}${id}/`));
      assertEquals(client.spent(), requests);
    }
  });

  it("caches no reply to a URL that shapes it, and no receipt", async () => {
    const api = open();
    for (const [folder, search] of [[BOOKS, "?lang=fr"], ["/queued-books/", ""]]) {
      await api.fetchMultiple([`${folder}1/`, `${folder}2/`]);
      await api.patchOne(folder + search, { id: 1, title: folder });
      await api.insertOne(folder + search, { title: "New", slug: crypto.randomUUID() });
      assertEquals((await api.fetchOne(`${folder}2/`)).title, "Book 2");
      assertEquals(await api.fetchOne(`${folder}1/`, FRESH), await truth(`${folder}1/`));
    }
    assertEquals((await api.fetchOne("/books/26/")).title, "New");
  });

  it("keeps all the rows of a history, which lend nothing and follow their object", async () => {
    const api = open();
    const titles = async () =>
      (await api.fetchList("/books/1/history/", FRESH)).map((it) => it.title);
    assertEquals(await titles(), Array(3).fill("Book 1"));
    assertEquals(api.isCached("/books/1/history/1/"), false);
    await api.patchOne(BOOKS, { id: 1, title: "Beans" });
    assertEquals(await titles(), Array(3).fill("Beans"));
  });

  it("writes by slug once a read has shown that, and lends by it too", async () => {
    const api = open();
    const list = await api.fetchList(SLUGS);
    const peas = await api.fetchOne(`${SLUGS}peas/`);
    assertStrictEquals(await api.fetchOne(`${SLUGS}1/`), list[1]);
    await api.patchOne(SLUGS, { id: 3, done: false });
    await api.deleteOne(SLUGS, peas);
    assertEquals(writes(), [`${SLUGS}book-3/`, `${SLUGS}peas/`]);
    assertEquals(ids(await api.fetchList(SLUGS, FRESH)), range(10, 2));
    await assertRejects(() => api.deleteOne(SLUGS, { id: 24 }), TypeError, "addresses the folder");
  });

  it("sends an edited slug to the old one, and the next write to the new", async () => {
    for (const [keyOf, slug] of [[undefined, "book-4"], [(row) => row.slug, "book-5"]]) {
      const api = open({ keyOf });
      const book = await api.fetchOne(`${SLUGS}${slug}/`);
      client.spent();
      await assertRejects(() => api.updateOne(SLUGS, { ...book, slug: "peas" }), Error, "400");
      await Promise.all([
        api.updateOne(SLUGS, { ...book, slug: `new-${slug}` }),
        api.patchOne(SLUGS, { id: book.id, title: "Moved" }),
      ]);
      assertEquals(writes(), [slug, slug, `new-${slug}`].map((key) => `${SLUGS}${key}/`));
      assertEquals((await api.fetchOne(`${SLUGS}new-${slug}/`)).title, "Moved");
    }
    assertEquals((await truth(`${SLUGS}peas/`)).title, "Book 1");
  });

  it("refuses to write under a slug that another object has", async () => {
    const api = open();
    await api.fetchOne(`${SLUGS}peas/`);
    await assertRejects(
      () => api.patchOne(SLUGS, { id: 9, slug: "peas" }),
      TypeError,
      "id 1, not 9",
    );
  });

  it("learns nothing from /latest/, and follows writes in list actions", async () => {
    const api = open();
    const read = async () => [
      ids(await api.fetchList("/books/recent/", FRESH)),
      (await api.fetchOne("/books/latest/", FRESH)).id,
    ];
    assertEquals(await read(), [[25, 24, 23], 25]);
    await api.deleteOne(BOOKS, await api.fetchOne("/books/latest/"));
    assertEquals([writes(), await read()], [["/books/25/"], [[24, 23, 22], 24]]);
    const { id } = await api.insertOne(BOOKS, { title: "New", slug: "new" });
    assertEquals(await read(), [[id, 24, 23], id]);
  });

  it("saves a singleton where it was read, but not a list that was read as one object", async () => {
    const api = open();
    await api.updateOne("/profile/", { ...await api.fetchOne("/profile/"), name: "Changed" });
    await api.patchOne("/profile/", { bio: "Grows peas" });
    assertEquals(await api.fetchOne("/profile/"), { id: 1, name: "Changed", bio: "Grows peas" });
    assertEquals(client.spent(), 3);
    await api.fetchOne(BOOKS);
    await api.patchOne(BOOKS, { id: 1, done: true });
    assertEquals(writes(), ["/books/1/"]);
  });

  it("goes exactly where the url option says", async () => {
    const api = open();
    const [peas] = await api.fetchList(SLUGS);
    await api.patchOne({ ...peas, title: "Beans" }, { url: `${SLUGS}peas/` });
    assertEquals((await api.fetchList(SLUGS, FRESH))[0].title, "Beans");
    await api.fetchOne("/books/1/");
    await api.patchOne(BOOKS, { id: 1 }, { url: "/books/1/finish/" });
    assertEquals((await api.fetchOne("/books/1/", FRESH)).done, true);
    await api.deleteOne(SLUGS, peas, { url: `${SLUGS}peas/` });
    assertEquals((await api.fetchList(SLUGS, FRESH))[0].id, 2);
    await assertRejects(
      () => api.deleteMultiple([peas, peas], { url: BOOKS }),
      TypeError,
      "one url",
    );
  });

  it("makes stale what invalidates names", async () => {
    const api = open();
    const nested = "/authors/1/books/";
    await api.fetchList(nested);
    await api.patchOne(BOOKS, { id: 1, title: "Beans" }, { invalidates: ["/authors/"] });
    assertEquals((await api.fetchList(nested, FRESH))[0].title, "Beans");
    await assertRejects(() => api.post("/books/99/finish/", {}, { invalidates: [nested] }));
    assert(api.isCached(nested, true));
    await api.post("/books/1/finish/", {}, { invalidates: [nested] });
    assertEquals((await api.fetchList(nested, FRESH))[0].done, true);
  });

  it("calls actions as the docs do", async () => {
    const code = filesOf(await Deno.readTextFile(projectPath("docs/django.md")))["actions.js"];
    const api = open();
    await api.fetchList(BOOKS);
    const run = new Function(
      "api",
      `return (async () => {${code} return [recent, reply, found] })()`,
    );
    const [recent, reply, found] = await run(api);
    assertEquals([ids(recent), reply.detail, ids(found)], [[25, 24, 23], "Finished.", [
      25,
      24,
      23,
    ]]);
    const [first, second] = await api.fetchList(BOOKS, FRESH);
    assertEquals([first.done, second.id], [true, 4]);
  });

  it("sends a body, or refuses it", async () => {
    const api = open();
    await assertRejects(() => api.delete("/books/bulk/", { ids: [1] }), TypeError, "{ body }");
    await assertRejects(() => api.delete("/books/bulk/", [1]), TypeError, "{ body }");
    await api.delete("/books/bulk/", { body: { ids: [1, 2] } });
    assertEquals((await truth(BOOKS)).count, 23);
    const made = await api.insertOne(BOOKS, new URLSearchParams({ title: "Form", slug: "form" }));
    const blob = new Blob(['{"title":"Blob"}'], { type: "application/json" });
    assertEquals([made.title, (await api.patch(`/books/${made.id}/`, blob)).title], [
      "Form",
      "Blob",
    ]);
  });
});
