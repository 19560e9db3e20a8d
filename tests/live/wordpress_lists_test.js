// Routes that page in their own way or not at all, and the options of requests, on the real WordPress.
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError, WordpressDataSource } from "../../mod.ts";
import { useSite } from "../contract/site.js";
import { ADMIN, POSTS } from "../contract/wordpress_writes.js";
import { startWordpress } from "../servers/wordpress.js";
import { ids, range, readToEnd } from "../support/helpers.js";

const ALL = { minimum: "100%" };
const IDS = `${POSTS}?order=asc&_fields=id`;

describe("lists and requests of the real WordPress", () => {
  const { site, client, open } = useSite(WordpressDataSource, startWordpress);
  const quirks = (names) => ({ headers: { "x-quirks": names } });
  const admin = async (options) => {
    const wp = open(options);
    await wp.authenticate(ADMIN);
    return wp;
  };

  for (
    const route of [
      "wp/v2/templates",
      "wp/v2/plugins",
      "wp/v2/block-types",
      "wp/v2/users/me/application-passwords",
      "lab/v1/all",
    ]
  ) {
    it(`gives each row of ${route}, which does not page, once`, async () => {
      const wp = await admin();
      const { length } = await wp.get(route);
      const lists = [
        await wp.fetchList(route, ALL),
        await readToEnd(await wp.fetchList(route)),
        await Array.fromAsync(wp.iterate(route)),
      ];
      assertEquals([length > 0, ...lists.map((list) => list.length)], [
        true,
        length,
        length,
        length,
      ]);
    });
  }

  it("steps by an offset of 0, and through sizes that core refuses", async () => {
    assertEquals(ids(await open().fetchList(`${IDS}&offset=0`, ALL)), range(231, 1001));
    assertEquals(ids(await open().fetchList(`${IDS}&per_page=-1`)), range(231, 1001));
    assertEquals(
      ids(await Array.fromAsync(open().iterate(`${IDS}&per_page=-1`))),
      range(231, 1001),
    );
    assertEquals(ids(await open().fetchList(`${IDS}&per_page=150`)), range(150, 1001));
    assertEquals(ids(await open().fetchPage(`${IDS}&per_page=101`, 2)), range(101, 1102));
    assertEquals(ids(await open().fetchPage(`${IDS}&per_page=-1`, 2)), []);
  });

  it("says so when ties have lost rows, and reads all by id", async () => {
    const wp = open(quirks("ties"));
    const url = `${IDS}&per_page=50`;
    for (
      const read of [
        () => wp.fetchList(url, ALL),
        async () => readToEnd(await wp.fetchList(url)),
        () => Array.fromAsync(wp.iterate(url)),
      ]
    ) await assertRejects(read, DataSourceError, "orderby=id");
    assertEquals((await wp.fetchList(`${url}&orderby=id`, ALL)).length, 231);
  });

  it("publishes every draft of a list that each save shortens", async () => {
    const wp = await admin();
    const drafts = await wp.insertMultiple(POSTS, range(12).map((n) => ({ title: `Draft ${n}` })));
    const seen = [];
    for await (const post of wp.iterate(`${POSTS}?status=draft&orderby=id&order=asc&per_page=5`)) {
      seen.push((await wp.updateOne({ ...post, status: "publish" })).id);
    }
    assertEquals(seen, ids(drafts));
  });

  it("finds a draft by id under a login that the source does not know of", async () => {
    const { id } = await (await admin()).insertOne(POSTS, { title: "Draft" });
    const authorization = `Basic ${btoa(`${ADMIN.username}:${ADMIN.password}`)}`;
    assertEquals((await open({ headers: { authorization } }).fetchOne(POSTS, id)).id, id);
  });

  it("takes a plugin's success for one, and skips a notice after the JSON", async () => {
    assertEquals((await open().get("/lab/v1/done")).code, "done");
    assertEquals((await open(quirks("late-notice")).fetchList(POSTS)).length, 10);
  });

  it("gives up a login only if users/me refuses it too, and asks that once", async () => {
    const wp = await admin();
    client.spent();
    await Promise.all(
      range(3).map(() => assertRejects(() => wp.get("/lab/v1/keyed"), Error, "No key")),
    );
    assertEquals([wp.isAuthorized(), client.spent()], [true, 4]);
    await wp.authorize(btoa("admin:revoked"));
    await assertRejects(() => wp.get("/wp/v2/settings"), Error, "401");
    assertEquals(wp.isAuthorized(), false);
  });

  it("takes each form of the API's root", async () => {
    for (
      const [baseURL, url] of [
        [`${site.plainOrigin}/index.php?rest_route=/`, POSTS],
        [`${site.plainOrigin}/?rest_route=/wp/v2`, "/posts"],
        [`${site.baseURL}/wp/v2`, POSTS],
      ]
    ) {
      const wp = await admin({ baseURL });
      assertEquals(
        (await wp.updateOne(await wp.insertOne(url, { title: "Rooted" }))).title.raw,
        "Rooted",
      );
    }
  });

  it("spells params as WordPress takes them", async () => {
    const wp = open();
    const params = { include: [1001, 1002, 1200], before: new Date("2024-02-01T00:00:00Z") };
    const list = await wp.fetchList(POSTS, { params });
    assertEquals(ids(list), [1002, 1001]);
    for (
      const include of ["include=1001,1002,1200", "include[]=1001&include[]=1002&include[]=1200"]
    ) {
      assertStrictEquals(
        await wp.fetchList(`${POSTS}?${include}&before=2024-02-01T00:00:00.000Z`),
        list,
      );
    }
    assertEquals(await wp.fetchOne(POSTS, 1003, { params: { _fields: ["id", "slug"] } }), {
      id: 1003,
      slug: "post-3",
    });
  });

  it("lets an upload outlast the source's timeout, and downloads it through request()", async () => {
    const wp = await admin({ ...quirks("slow-upload"), timeout: 1000 });
    const { source_url } = await wp.upload(new File(["sow,May\nreap,July\n"], "plan.csv"));
    client.spent();
    assertEquals(await (await wp.request(source_url)).text(), "sow,May\nreap,July\n");
    assertEquals(client.requests[0].headers.has("authorization"), false);
  });

  it("names the file that a failed upload has left", async () => {
    const wp = await admin(quirks("upload-crash"));
    const error = await assertRejects(() => wp.upload(new File(["Sow in May"], "once.txt")));
    assertEquals([error.attachmentId], ids(await wp.fetchList("/wp/v2/media")));
  });
});
