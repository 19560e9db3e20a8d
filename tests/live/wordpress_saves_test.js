// Saves of whole records, other parameters and named records, on the real WordPress.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { WordpressDataSource } from "../../mod.ts";
import { useSite } from "../contract/site.js";
import { ADMIN, POSTS } from "../contract/wordpress_writes.js";
import { startWordpress } from "../servers/wordpress.js";
import { range } from "../support/helpers.js";

const FRESH = { allowStale: false };
const EDITABLE = `${POSTS}?context=edit`;
const TEMPLATES = "/wp/v2/templates";

describe("awkward routes of the real WordPress", () => {
  const { site, client, open } = useSite(WordpressDataSource, startWordpress);
  const admin = async (options) => {
    const wp = open(options);
    await wp.authenticate(ADMIN);
    client.spent();
    return wp;
  };
  const lastBody = () => JSON.parse(client.requests.findLast(({ body }) => body).body);

  it("schedules a spread post by date_gmt", async () => {
    const wp = await admin();
    const draft = await wp.fetchOne(POSTS, (await wp.insertOne(POSTS, { title: "Later" })).id);
    const edit = { date_gmt: "2091-01-01T10:00:00", status: "future" };
    assertEquals([(await wp.updateOne(POSTS, { ...draft, ...edit })).status, lastBody()], [
      "future",
      edit,
    ]);
  });

  for (
    const [name, copy] of Object.entries({
      "a spread": (post) => ({ ...post }),
      "a deep copy": (post) => structuredClone(post),
      "the record itself": (post) => post,
    })
  ) {
    it(`leaves another editor's changes alone when ${name} is saved`, async () => {
      const [wp, other] = [await admin(), await admin()];
      const { id } = await other.insertOne(POSTS, {
        title: "Old",
        status: "publish",
        date: "2020-01-01T00:00:00",
      });
      const mine = copy(await wp.fetchOne(POSTS, id));
      await other.updateOne(POSTS, { id, status: "private", categories: [3] });
      // The cache moves on, but the caller's copy does not.
      wp.invalidate();
      await wp.fetchOne(POSTS, id, FRESH);
      const saved = await wp.updateOne(POSTS, Object.assign(mine, { title: "New" }));
      assertEquals([saved.title.raw, saved.status, saved.categories], ["New", "private", [3]]);
    });
  }

  it("sends a hand-made object whole, and an edit that is taken back in place", async () => {
    const [wp, other] = [await admin(), await admin()];
    const { id } = await other.insertOne(POSTS, { title: "Old", status: "publish" });
    const post = await wp.fetchOne(POSTS, id);
    await other.updateOne(POSTS, { id, status: "private" });
    assertEquals(
      (await wp.updateOne(POSTS, { id, status: "publish", tags: post.tags })).status,
      "publish",
    );
    for (const status of ["closed", "open"]) {
      post.comment_status = status;
      assertEquals((await wp.updateOne(POSTS, post)).comment_status, status);
    }
  });

  it("sends only the changed meta, and clears a text by an empty raw", async () => {
    const wp = await admin({ headers: { "x-quirks": "locked-meta" } });
    const post = await wp.insertOne(POSTS, { title: "Old", content: "Text" });
    const edit = { meta: { ...post.meta, mood: "calm" }, title: { ...post.title, raw: "" } };
    const saved = await wp.updateOne(POSTS, { ...post, ...edit });
    assertEquals([saved.meta.mood, saved.title.raw, Object.keys(lastBody().meta)], ["calm", "", [
      "mood",
    ]]);
  });

  it("lets a user save their own record, though they may not set its roles", async () => {
    const wp = open();
    await wp.authenticate({ ...ADMIN, username: "writer" });
    const url = "/wp/v2/users/me?context=edit";
    await wp.updateOne(url, { ...await wp.fetchOne(url), description: "Writes" });
    assertEquals((await wp.fetchOne(url, FRESH)).description, "Writes");
  });

  it("copies a spread post onto another whole", async () => {
    const wp = await admin();
    const [from, to] = await wp.insertMultiple(POSTS, [{ title: "From" }, { title: "To" }]);
    assertEquals((await wp.updateOne(POSTS, { ...from, id: to.id })).title.raw, "From");
  });

  it("shows a save in plain reads without what only the edit context has", async () => {
    const wp = await admin();
    const { id } = await wp.insertOne(POSTS, { title: "Old", status: "publish" });
    const [before] = [await wp.fetchOne(POSTS, id), await wp.fetchOne(EDITABLE, id)];
    await wp.updateOne(POSTS, { id, title: "New" });
    client.spent();
    assertEquals([(await wp.fetchOne(EDITABLE, id, FRESH)).title.raw, client.spent()], ["New", 0]);
    const after = await wp.fetchOne(POSTS, id);
    assertEquals([Object.keys(after), after.title], [Object.keys(before), { rendered: "New" }]);
  });

  it("keeps a custom type's public email after a save", async () => {
    const wp = await admin();
    const { id } = await wp.insertOne("/wp/v2/growers", { title: "Old", status: "publish" });
    await wp.updateOne({ ...await wp.fetchOne("/wp/v2/growers", id), title: "New" });
    const { title, email } = await wp.fetchOne("/wp/v2/growers", id);
    assertEquals([title.rendered, email], ["New", "grower@example.com"]);
  });

  it("lends from a list with core's filters, but not with a plugin's parameter", async () => {
    for (const [search, requests] of [["categories[]=2&order=asc", 1], ["lang=fr", 2]]) {
      const wp = open();
      const [{ id }] = await wp.fetchList(`${POSTS}?${search}`);
      assert(!(await wp.fetchOne(POSTS, id)).title.rendered.startsWith("Le "));
      assertEquals(client.spent(), requests);
    }
  });

  it("takes no result of a search for an object", async () => {
    const wp = open();
    const [{ id }] = await wp.fetchList("/wp/v2/search?search=basil");
    assertEquals(wp.isCached(`/wp/v2/search/${id}`), false);
  });

  for (const links of ["pretty", "plain"]) {
    const options = () => links === "plain" ? { baseURL: site.plainOrigin, permalinks: false } : {};

    it(`${links}: finds and saves a template by its id, and does not revert it`, async () => {
      const wp = await admin(options());
      const home = await wp.fetchOne(TEMPLATES, "shed//home");
      await wp.updateOne(TEMPLATES, { ...home, content: "Mine" });
      assertEquals((await wp.fetchOne(TEMPLATES, "shed//home", FRESH)).content.raw, "Mine");
      assertEquals((await wp.fetchOne(TEMPLATES, "home")).id, "shed//home");
      assertEquals(await wp.fetchOne(TEMPLATES, "shed//none"), null);
      await assertRejects(() => wp.fetchOne(TEMPLATES, "..//users"), TypeError, "key");
    });

    it(`${links}: activates a plugin, and finds a type by its name`, async () => {
      const wp = await admin(options());
      const tiny = async () =>
        (await wp.fetchList("/wp/v2/plugins", FRESH)).find(({ name }) => name === "Tiny");
      await wp.updateOne("/wp/v2/plugins", { ...await tiny(), status: "active" });
      assertEquals((await tiny()).status, "active");
      assertEquals((await wp.fetchOne("/wp/v2/plugins", "tiny/tiny")).status, "active");
      assertEquals((await wp.fetchOne("/wp/v2/types", "grower")).rest_base, "growers");
    });
  }

  it("saves the settings, and only those that changed", async () => {
    const wp = await admin();
    await wp.updateOne("/wp/v2/settings", {
      ...await wp.fetchOne("/wp/v2/settings"),
      title: "New",
    });
    assertEquals([(await wp.fetchOne("/wp/v2/settings")).title, lastBody()], ["New", {
      title: "New",
    }]);
  });

  it("gives posts of one title different slugs, in a folder with a slash too", async () => {
    const posts = await (await admin()).insertMultiple(
      `${POSTS}/`,
      range(60).map(() => ({ title: "Same", status: "publish" })),
    );
    assertEquals([new Set(posts.map(({ slug }) => slug)).size, client.spent()], [60, 3]);
  });

  it("sends a Date among the fields of an upload", async () => {
    const date = new Date("2020-02-03T04:05:06Z");
    const media = await (await admin()).upload(new File(["Sow in May"], "a.txt"), {
      date_gmt: date,
    });
    assertEquals(media.date_gmt, "2020-02-03T04:05:06");
  });
});
