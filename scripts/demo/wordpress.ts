import { DataSourceError, WordpressDataSource, type WordpressPost } from "../../mod.ts";
import { wordpress } from "../../tests/servers/seed.js";
import { startWordpress } from "../../tests/stand_ins/wordpress.js";
import { Meter } from "./meter.ts";

const POSTS = "/wp/v2/posts";

export async function tourWordpress(): Promise<void> {
  const site = startWordpress();
  const meter = new Meter("WordPress (stand-in)");
  using wp = new WordpressDataSource({
    baseURL: site.baseURL,
    fetchFunc: meter.fetch,
    active: true,
  });

  const posts = await wp.fetchList<WordpressPost>(POSTS, { minimum: "100%" });
  meter.step(`fetchList: all ${posts.length} posts`);
  const authors = await Promise.all(posts.map((post) => wp.fetchOne("/wp/v2/users", post.author)));
  meter.step(`fetchOne, ${authors.length} times in one tick: each post's author`);
  const post = await wp.fetchOne<WordpressPost>(POSTS, "сад-日本");
  meter.step(`fetchOne by the slug "сад-日本": "${post?.title.rendered}", found in the list`);
  await wp.authenticate({ username: "admin", password: wordpress.password });
  meter.step("authenticate: the application password is right");
  const drafts = Array.from({ length: 30 }, (_, index) => ({ title: `Draft ${index + 1}` }));
  meter.step(
    `insertMultiple: ${(await wp.insertMultiple(POSTS, drafts)).length} drafts, in batches`,
  );
  await site.stop();
}

export async function readWordpress(url: string): Promise<void> {
  const meter = new Meter(`WordPress at ${url}`);
  const baseURL = `${url.replace(/\/*(wp-json.*)?$/, "")}/wp-json`;
  const read = async (permalinks: boolean): Promise<void> => {
    using wp = new WordpressDataSource({
      baseURL,
      permalinks,
      fetchFunc: meter.fetch,
      active: true,
    });
    let posts = await wp.fetchList<WordpressPost>(POSTS);
    meter.step(`fetchList: ${posts.length} of ${posts.total ?? "an unknown number of"} posts`);
    posts = await posts.more();
    meter.step(`more(): ${posts.length} posts`);
    for (const { slug } of posts.slice(0, 3)) {
      const post = await wp.fetchOne<WordpressPost>(POSTS, slug);
      meter.step(`fetchOne by the slug "${slug}": ${post?.title.rendered}`);
    }
    if (posts.hasMore) await meter.walk(wp, `${POSTS}?orderby=id&_fields=id`);
  };
  await read(true).catch((error) => {
    if (!(error instanceof DataSourceError && [200, 404].includes(error.status))) throw error;
    meter.step("/wp-json is not there, so trying permalinks: false");
    return read(false);
  });
}
