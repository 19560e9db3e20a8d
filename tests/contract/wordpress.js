// What holds on WordPress, and so must hold on its stand-in.
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError, WordpressDataSource, WordpressReader } from "../../mod.ts";
import { ids, range, readToEnd } from "../support/helpers.js";
import { useSite } from "./site.js";
import { ADMIN, BLOCKS, describeWrites, POSTS } from "./wordpress_writes.js";

const NEWEST_FIRST = range(231, 1001).reverse();
const ALL = { minimum: "100%" };

export function describeWordpress(title, start) {
  describe(title, () => {
    const { site, client, itReads, open: create } = useSite(
      WordpressDataSource,
      start,
      WordpressReader,
    );
    const quirks = (names) => ({ headers: { "x-quirks": names } });
    const logIn = async (wp, credentials = ADMIN) => {
      await wp.authenticate(credentials);
      client.spent();
      return wp;
    };

    for (const links of ["pretty", "plain"]) {
      const open = (options) =>
        create({
          ...links === "plain" && { baseURL: site.plainOrigin, permalinks: false },
          ...options,
        });

      itReads(`${links}: reads 231 posts in 3 requests, and then each in none`, async () => {
        const wp = open();
        const posts = await wp.fetchList(POSTS, ALL);
        assertEquals([ids(posts), posts.total, client.spent()], [NEWEST_FIRST, 231, 3]);
        assertStrictEquals(await wp.fetchOne(POSTS, 1231), posts[0]);
        assertStrictEquals(await wp.fetchOne(POSTS, "сад-日本"), posts[230]);
        assertEquals(ids(await wp.fetchMultiple(POSTS, [1005, "post-6"])), [1005, 1006]);
        assertEquals(client.spent(), 0);
      });

      itReads(`${links}: reads 150 ids in 2 requests, in the order asked`, async () => {
        const asked = range(150).map((n) => 1001 + n * 37 % 231);
        assertEquals([ids(await open().fetchMultiple(POSTS, asked)), client.spent()], [asked, 2]);
      });

      itReads(`${links}: reads 30 objects of one tick in 1 request`, async () => {
        const wp = open();
        const posts = await Promise.all(range(30, 1001).map((id) => wp.fetchOne(POSTS, id)));
        assertEquals([ids(posts), client.spent()], [range(30, 1001), 1]);
      });

      it(`${links}: finds slugs, and gives null for a miss`, async () => {
        const asked = [
          "сад-日本",
          "%D0%A1%D0%B0%D0%B4-%e6%97%a5%e6%9c%ac",
          "2024",
          "post-3,post-4",
          "post-5 post-6",
          "a&b=c",
          2024,
          1003,
        ];
        assertEquals(ids(await open().fetchMultiple(POSTS, asked)), [
          1001,
          1001,
          1002,
          null,
          null,
          null,
          null,
          1003,
        ]);
        assertEquals(client.spent(), 3);
        assertEquals([await open().fetchMultiple(POSTS, []), client.spent()], [[], 0]);
        assertEquals(await (await logIn(open())).fetchOne(POSTS, 99999), null);
      });

      it(`${links}: inserts 30 posts in 2 requests`, async () => {
        const wp = await logIn(open());
        const titles = range(30).map((n) => `Batch ${n}`);
        const posts = await wp.insertMultiple(POSTS, titles.map((title) => ({ title })));
        assertEquals([posts.map((post) => post.title.raw), client.spent()], [titles, 2]);
        await wp.updateMultiple(
          POSTS,
          posts.slice(0, 3).map(({ id }) => ({ id, title: "Renamed" })),
        );
        assertEquals((await wp.fetchOne(POSTS, posts[2].id)).title, { rendered: "Renamed" });
        await wp.deleteMultiple(POSTS, posts, { force: true });
        assertEquals(client.spent(), 4);
        assertEquals(ids(await wp.fetchList(`${POSTS}?status=draft`)), []);
      });

      it(`${links}: creates, edits, reads back, trashes and deletes a post`, async () => {
        const wp = await logIn(open());
        const post = await wp.insertOne(POSTS, { title: "Draft", content: BLOCKS });
        await wp.updateOne({ ...post, title: "Edited" });
        assertEquals((await wp.fetchOne(POSTS, post.id)).title, { rendered: "Edited" });
        const [again] = await (await logIn(open())).fetchMultiple(POSTS, [post.id, 1001]);
        assertEquals([again.title.rendered, again.status], ["Edited", "draft"]);
        assertEquals(await open().fetchOne(POSTS, post.id), null);
        await wp.deleteOne(POSTS, post);
        assertEquals((await wp.fetchOne(POSTS, post.id)).status, "trash");
        assertEquals((await assertRejects(() => wp.deleteOne(POSTS, post))).status, 410);
        assertEquals(await wp.deleteOne(POSTS, post, { force: true }), post);
        assertEquals(await wp.fetchOne(POSTS, post.id), null);
      });

      it(`${links}: uploads a file with a Unicode name`, async () => {
        const wp = await logIn(open());
        const media = await wp.upload(new File(["Sow in May"], "größe-日本.txt"), {
          alt_text: "A plan",
        });
        assertStringIncludes(decodeURIComponent(media.source_url), "日本");
        assertEquals(media.alt_text, "A plan");
        assertEquals((await wp.fetchOne("/wp/v2/media", media.id)).id, media.id);
      });
    }

    itReads(
      "takes the site or its /wp-json without permalinks, and hints at the option",
      async () => {
        const wp = create({ baseURL: `${site.plainOrigin}/wp-json/`, permalinks: false });
        assertEquals(ids(await wp.fetchPage(`${POSTS}?per_page=2`, 2)), [1229, 1228]);
        assertEquals((await wp.get(`${POSTS}?per_page=1`)).length, 1);
        await assertRejects(
          () => create({ baseURL: `${site.plainOrigin}/wp-json` }).fetchList(POSTS),
          DataSourceError,
          "permalinks: false",
        );
      },
    );

    itReads("pages by 10, and gives each page its total", async () => {
      const first = await create().fetchList(POSTS);
      assertEquals([ids(await first.more()), client.spent()], [NEWEST_FIRST.slice(0, 20), 2]);
      const page = await create().fetchPage(POSTS, 24);
      assertEquals([ids(page), page.total], [[1001], 231]);
    });

    for (const names of ["", "no-totals", "no-totals no-link", "noise"]) {
      itReads(`reads whole lists with the quirks "${names}"`, async () => {
        const wp = create(quirks(names));
        for (const size of [7, 77, 100]) {
          const posts = await wp.fetchList(`${POSTS}?per_page=${size}&_fields=id`, ALL);
          assertEquals([ids(posts), posts.total], [NEWEST_FIRST, 231]);
        }
        assertEquals((await wp.fetchList(`${POSTS}?_fields=status`, ALL)).length, 231);
        assertEquals(
          (await readToEnd(await wp.fetchList("/wp/v2/categories?per_page=2"))).length,
          4,
        );
        assertEquals(ids(await Array.fromAsync(wp.iterate(`${POSTS}?_fields=id`))), NEWEST_FIRST);
        assertEquals(
          ids(await wp.fetchList(`${POSTS}?offset=200&per_page=10&_fields=id`, ALL)),
          NEWEST_FIRST.slice(200),
        );
      });
    }

    itReads("reads on past short and empty pages", async () => {
      for (const names of ["hide-rows", "hide-rows no-totals"]) {
        const posts = await create(quirks(names)).fetchList(`${POSTS}?per_page=10&_fields=id`, ALL);
        assertEquals(ids(posts), NEWEST_FIRST.filter((id) => id < 1205 || id > 1225));
      }
    });

    itReads("numbers pages from an offset", async () => {
      assertEquals(ids(await create().fetchPage(`${POSTS}?offset=5&per_page=2`, 3)), [1222, 1221]);
    });

    it("skips no post after its own deletes", async () => {
      const wp = await logIn(create());
      const made = await wp.insertMultiple(
        POSTS,
        range(3).map((n) => ({ title: `New ${n}`, status: "publish" })),
      );
      const list = await wp.fetchList(`${POSTS}?per_page=50&_fields=id`, { minimum: 100 });
      await wp.deleteMultiple(POSTS, made);
      assertEquals(ids(await readToEnd(list)), NEWEST_FIRST);
    });

    itReads("splits many long slugs over URLs of a safe length", async () => {
      const slugs = [...range(90).map((n) => `${"長い".repeat(10)}-${n}`), "post-9"];
      assertEquals(ids(await create().fetchMultiple(POSTS, slugs)), [
        ...Array(90).fill(null),
        1009,
      ]);
      assert(client.requests.every(({ url }) => url.length < 4000));
    });

    itReads("gives the first of the pages that share a slug", async () => {
      assertEquals((await create().fetchOne("/wp/v2/pages", "care")).id, 904);
      assertEquals((await create().fetchOne("/wp/v2/pages?order=asc", "care")).id, 903);
    });

    itReads("caches each shape apart", async () => {
      const wp = create();
      await wp.fetchList(`${POSTS}?_fields=id,title`);
      await wp.fetchList(`${POSTS}?context=embed`);
      const embedded = await wp.fetchList(`${POSTS}?_embed`);
      client.spent();
      const whole = await wp.fetchOne(POSTS, 1231);
      assertEquals(["content" in whole, "_embedded" in whole, client.spent()], [true, false, 1]);
      assertStrictEquals(await wp.fetchOne(`${POSTS}?_embed`, 1231), embedded[0]);
      assertEquals(await wp.fetchOne(`${POSTS}?_fields=status`, 1001), {
        id: 1001,
        status: "publish",
      });
    });

    it("reads a protected post with its password", async () => {
      const { id } = await (await logIn(create())).insertOne(POSTS, {
        title: "Locked",
        content: "Inside",
        status: "publish",
        password: "sesame",
      });
      const wp = create();
      assertEquals((await wp.fetchOne(POSTS, id)).content.rendered, "");
      assertStringIncludes(
        (await wp.fetchOne(`${POSTS}?password=sesame`, id)).content.rendered,
        "Inside",
      );
      assert(!JSON.stringify(wp.dehydrate()).includes("sesame"));
    });

    it("reads maps and singletons", async () => {
      const wp = await logIn(create());
      assertEquals((await wp.fetchOne("/wp/v2/types")).post.slug, "post");
      assertEquals((await wp.fetchOne("/wp/v2/settings")).title, "The Potting Shed");
      await assertRejects(() => wp.fetchList("/wp/v2/types"), DataSourceError, "no list");
    });

    itReads("knows an error by its body, whatever the status says", async () => {
      for (const names of ["", "noise"]) {
        const error = await assertRejects(
          () => create(quirks(names)).fetchList(`${POSTS}?per_page=0`),
          DataSourceError,
        );
        assertEquals([error.status, error.code, Object.keys(error.fieldErrors)], [
          400,
          "rest_invalid_param",
          ["per_page"],
        ]);
      }
      assertEquals(
        (await assertRejects(() => create().fetchOne("/wp/v2/nothing", 1))).code,
        "rest_no_route",
      );
    });

    describeWrites({ site, client, create, quirks, logIn });
  });
}
