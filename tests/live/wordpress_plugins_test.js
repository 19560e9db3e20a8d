// Deep copies, and routes that answer as popular plugins do, on the real WordPress.
import { assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { WordpressDataSource } from "../../mod.ts";
import { useSite } from "../contract/site.js";
import { ADMIN, POSTS } from "../contract/wordpress_writes.js";
import { startWordpress } from "../servers/wordpress.js";

const FRESH = { allowStale: false };
const [PRODUCTS, PAGES, TAGS] = ["/shop/v1/products", "/wp/v2/pages", "/wp/v2/tags"];
const KEY = { username: "ck_1", password: "cs_1" };
const ADVICE = "Send only the changed fields";

describe("copies and plugins on the real WordPress", () => {
  const { client, open } = useSite(WordpressDataSource, startWordpress);
  const logIn = async (credentials, options) => {
    const wp = open(options);
    await wp.authenticate(credentials);
    return wp;
  };
  const admin = () => logIn(ADMIN);
  const shop = () => logIn(KEY, { userURL: PRODUCTS });
  const lastBody = () => JSON.parse(client.requests.findLast(({ body }) => body).body);
  const oldPost = (wp) =>
    wp.insertOne(POSTS, { title: "Old", status: "publish", date: "2020-01-01T00:00:00" });

  it("a deep copy from iterate does not publish a post that was made private", async () => {
    const [wp, other] = [await admin(), await admin()];
    const { id } = await oldPost(other);
    const [post] = await Array.fromAsync(wp.iterate(POSTS, { params: { include: id } }));
    await other.updateOne(POSTS, { id, status: "private" });
    const saved = await wp.updateOne(POSTS, { ...structuredClone(post), title: "New" });
    assertEquals([saved.status, lastBody()], ["private", { title: "New" }]);
  });

  for (const search of ["", "?context=edit"]) {
    it(`a copy from another source's "${search}" is saved while the record is unchanged`, async () => {
      const other = await admin();
      const { id } = await oldPost(other);
      const copy = JSON.parse(JSON.stringify(await other.fetchOne(POSTS + search, id)));
      const wp = await admin();
      // The second save finds the original that the first has read.
      for (const title of ["New", "Newer"]) {
        await wp.updateOne(POSTS, { ...copy, title });
        assertEquals(lastBody(), { title });
      }
      const late = await admin();
      const saves = () =>
        late.updateMultiple(POSTS, [{ ...copy, title: "Late" }, { id, sticky: true }]);
      const { results } = await assertRejects(saves, Error, ADVICE);
      assertEquals([results[0], results[1].title.raw, results[1].sticky], [null, "Newer", true]);
    });
  }

  it("a copy is not compared only with its record in another language", async () => {
    const [wp, other] = [await admin(), await admin()];
    const { id } = await oldPost(other);
    const copy = structuredClone(await other.fetchOne(POSTS, id));
    const french = structuredClone(await wp.fetchOne(`${POSTS}?lang=fr`, id));
    await wp.updateOne(POSTS, { ...copy, sticky: true });
    assertEquals(lastBody(), { sticky: true });
    await wp.updateOne(POSTS, { ...french, slug: "vieux" });
    assertEquals(lastBody(), { slug: "vieux" });
  });

  it("a copy is not compared only with a restored record in another language", async () => {
    const [wp, french, other] = [await admin(), await admin(), await admin()];
    const { id } = await oldPost(other);
    const copy = structuredClone(await other.fetchOne(POSTS, id));
    await french.fetchOne(`${POSTS}?lang=fr`, id);
    wp.hydrate(french.dehydrate());
    await wp.updateOne(POSTS, { ...copy, sticky: true });
    assertEquals(lastBody(), { sticky: true });
  });

  it("a copy is not compared only with a preview in another language", async () => {
    const [wp, other] = [await admin(), await admin()];
    const { id } = await oldPost(other);
    const copy = structuredClone(await other.fetchOne(POSTS, id));
    await wp.fetchOne(`${POSTS}?lang=fr`, id);
    await wp.updateOne(POSTS, { id, slug: "newer" }, { optimistic: true });
    client.spent();
    await wp.updateOne(POSTS, { ...copy, sticky: true });
    // It reads the record first, in both contexts.
    assertEquals([lastBody(), client.spent()], [{ sticky: true }, 3]);
  });

  it("a copy is saved with no read where its parameters are those of the save", async () => {
    const [wp, folder] = [await admin(), `${POSTS}?lang=fr`];
    const { id } = await oldPost(await admin());
    const copy = structuredClone(await wp.fetchOne(`${folder}&_embed`, id));
    const before = client.requests.length;
    await wp.updateOne(folder, { ...copy, sticky: true });
    assertEquals([client.requests.length - before, lastBody()], [1, { sticky: true }]);
  });

  it("a copy of a term, which has no time of edit, is saved or refused", async () => {
    const [wp, other] = [await admin(), await admin()];
    const { id } = await other.insertOne(TAGS, { name: "Peas" });
    let copy = structuredClone(await wp.fetchOne(TAGS, id));
    for (const name of ["Beans", "Peas"]) {
      copy = structuredClone(await wp.updateOne(TAGS, { ...copy, name }));
      assertEquals(lastBody(), { name });
    }
    const reader = await admin();
    copy = structuredClone(await reader.fetchOne(TAGS, id));
    await other.updateOne(TAGS, { id, description: "Theirs" });
    reader.invalidate();
    await reader.fetchOne(TAGS, id, FRESH);
    for (const source of [reader, await admin()]) {
      await assertRejects(
        () => source.updateOne(TAGS, { ...copy, name: "Mine" }),
        TypeError,
        ADVICE,
      );
    }
  });

  it("a copy of a product undoes no sale, and keeps its shortcodes", async () => {
    const [wp, other] = [await shop(), await shop()];
    const form = structuredClone(await wp.fetchOne(PRODUCTS, 1));
    await other.updateOne(PRODUCTS, { id: 1, stock: 45 });
    wp.invalidate();
    await wp.fetchOne(PRODUCTS, 1, FRESH);
    const saved = await wp.updateOne(PRODUCTS, { ...form, name: "Shovel" });
    assertEquals([saved.stock, saved.description], [45, "See [pictures]"]);
    const read = await wp.fetchOne(PRODUCTS, 1, FRESH);
    assertEquals(read.description, "<p>See <img></p>");
    for (const [name, source, record] of [["A", wp, saved], ["B", wp, read], ["C", await shop()]]) {
      const copy = structuredClone(record ?? await other.get(`${PRODUCTS}/1`));
      await source.updateOne(PRODUCTS, { ...copy, name });
      assertEquals(lastBody(), { name });
    }
  });

  it("a shop's key logs in at userURL, and stays through a …Multiple call", async () => {
    await assertRejects(() => logIn(KEY), Error, "userURL");
    await assertRejects(
      () => logIn({ ...KEY, password: "wrong" }, { userURL: PRODUCTS }),
      Error,
      "401",
    );
    const wp = open();
    await wp.authorize(btoa("ck_1:cs_1"));
    const saved = await wp.updateMultiple(PRODUCTS, [1, 2].map((id) => ({ id, stock: 9 })));
    assertEquals([saved.map(({ stock }) => stock), wp.isAuthorized()], [[9, 9], true]);
  });

  it("required members go with another, as the server has them now", async () => {
    const [wp, other] = [await admin(), await admin()];
    const made = await other.insertMultiple(
      PAGES,
      [1, 2].map(() => ({ acf: { writer: "W", year: "1" } })),
    );
    const pages = await wp.fetchMultiple(PAGES, made.map(({ id }) => id));
    await other.updateOne(PAGES, { id: pages[0].id, acf: { writer: "Theirs" } });
    const onTop = (page) => ({ ...page, acf: { ...page.acf, shelf: "top" } });
    const saved = await wp.updateMultiple(PAGES, pages.map(onTop));
    assertEquals(saved.map(({ acf }) => [acf.writer, acf.shelf]), [["Theirs", "top"], [
      "W",
      "top",
    ]]);
    await assertRejects(() => wp.insertOne(PAGES, { acf: { shelf: "top" } }), Error, "400");
  });

  for (const headers of [{}, { "x-quirks": "text-errors" }]) {
    it(`look-ups find a plugin's records, and miss with null, with ${JSON.stringify(headers)}`, async () => {
      for (const wp of [open({ headers }), await logIn(ADMIN, { headers })]) {
        assertEquals(await wp.fetchMultiple("/lab/v1/events", [11, 12]), [
          { id: 11, slug: "fair" },
          null,
        ]);
        assertEquals(await wp.fetchMultiple("/lab/v1/zones", ["Eu", "Af", "a-b", ".."]), [
          { code: "Eu" },
          null,
          null,
          null,
        ]);
        assertEquals(await wp.fetchOne("/lab/v1/events", "11"), null);
        assertEquals((await wp.fetchOne("/lab/v1/unlisted", 11)).slug, "fair");
        assertEquals(await wp.fetchOne("/wp/v2/users", 0), null);
        for (const folder of ["/lab/v1/misspelt", "/wp/v2/misspelt"]) {
          await assertRejects(() => wp.fetchOne(folder, 1), Error, "404");
          await assertRejects(() => wp.fetchOne(folder, "slug"), Error, "404");
        }
      }
    });
  }
});
