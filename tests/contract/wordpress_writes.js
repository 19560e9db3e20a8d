// The part of the WordPress contract that is about the pitfalls of writes and logins.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { it } from "@std/testing/bdd";
import { DataSourceError } from "../../mod.ts";
import { wordpress } from "../servers/seed.js";
import { range, record } from "../support/helpers.js";

export const POSTS = "/wp/v2/posts";
export const ADMIN = { username: "admin", password: wordpress.password };
export const BLOCKS = '<!-- wp:paragraph {"dropCap":true} --><p>Seeds</p><!-- /wp:paragraph -->';

export function describeWrites({ site, client, create, quirks, logIn }) {
  const logInByCookie = async () => {
    client.cookies.set("wordpress_test_cookie", "1");
    const body = new URLSearchParams({ log: "admin", pwd: wordpress.password });
    await (await client.fetch(`${site.origin}/wp-login.php`, {
      method: "POST",
      body,
      redirect: "manual",
    })).text();
    client.spent();
  };

  it("leaves block markup intact when a fetched post is saved", async () => {
    const { id } = await (await logIn(create())).insertOne(POSTS, {
      title: "Blocks",
      content: BLOCKS,
      status: "publish",
    });
    for (const url of [POSTS, `${POSTS}?context=edit`, `${POSTS}?_embed`]) {
      const wp = await logIn(create());
      const post = await wp.fetchOne(url, id);
      assertEquals((await wp.updateOne(POSTS, post)).content.raw, BLOCKS);
      assertEquals((await wp.updateOne(POSTS, structuredClone(post))).content.raw, BLOCKS);
      assertEquals(
        (await (await logIn(create())).updateOne(POSTS, structuredClone(post))).content.raw,
        BLOCKS,
      );
    }
  });

  it("never loses an edited rendered value in silence", async () => {
    const { id } = await (await logIn(create())).insertOne(POSTS, {
      title: "Old",
      status: "publish",
    });
    for (const url of [POSTS, `${POSTS}?context=edit`]) {
      const wp = await logIn(create());
      const post = await wp.fetchOne(url, id);
      const edited = { ...post, title: { ...post.title, rendered: "New" } };
      await assertRejects(() => wp.updateOne(POSTS, edited), TypeError, "title.rendered");
      post.title.rendered = "New";
      await assertRejects(() => wp.updateOne(POSTS, post), TypeError, "title.rendered");
      assertEquals(client.spent(), 1);
    }
    const wp = await logIn(create());
    await assertRejects(
      () => wp.updateOne(POSTS, { id, title: { rendered: "New" } }),
      TypeError,
      "title.rendered",
    );
    await assertRejects(
      () => wp.insertOne(POSTS, { title: { rendered: "New" } }),
      TypeError,
      "title.rendered",
    );
    const post = await wp.fetchOne(`${POSTS}?context=edit`, id);
    assertEquals(
      (await wp.updateOne(POSTS, { ...post, title: { ...post.title, raw: "New" } })).title
        .rendered,
      "New",
    );
  });

  it("never forces a delete unasked", async () => {
    const wp = await logIn(create());
    const tag = await wp.insertOne("/wp/v2/tags", { name: "Bulbs" });
    assertEquals((await assertRejects(() => wp.deleteOne("/wp/v2/tags", tag))).status, 501);
    await wp.deleteOne("/wp/v2/tags", tag, { force: true });
    assertEquals(await wp.fetchOne("/wp/v2/tags", tag.id), null);

    const user = await wp.insertOne("/wp/v2/users", {
      username: "temp",
      email: "temp@example.com",
      password: "x",
    });
    const error = await assertRejects(() => wp.deleteOne("/wp/v2/users", user, { force: true }));
    assertEquals(Object.keys(error.fieldErrors), ["reassign"]);
    await wp.deleteOne("/wp/v2/users", user, { force: true, reassign: 1 });
    assertEquals(await wp.fetchOne("/wp/v2/users", user.id), null);
  });

  it("reports each item of a batch, and keeps those that worked", async () => {
    const wp = await logIn(create());
    const error = await assertRejects(() =>
      wp.insertMultiple(POSTS, [{ title: "Good" }, { title: "Bad", status: "nonsense" }])
    );
    assertEquals([error.code, error.results[1], error.errors[0], error.errors[1].status], [
      "rest_invalid_param",
      null,
      null,
      400,
    ]);
    assertEquals((await wp.fetchOne(POSTS, error.results[0].id)).title.rendered, "Good");
    assertEquals(client.spent(), 2);
  });

  it("falls back to single requests where there is no batch", async () => {
    const comments = await (await logIn(create())).insertMultiple(
      "/wp/v2/comments",
      range(2).map((n) => ({ post: 1001, content: `Comment ${n}` })),
    );
    assertEquals([comments.map((it) => it.content.raw), client.spent()], [[
      "Comment 1",
      "Comment 2",
    ], 3]);
    const posts = await (await logIn(create(quirks("no-batch")))).insertMultiple(POSTS, [{
      title: "A",
    }, { title: "B" }]);
    assertEquals(posts.map((it) => it.title.raw), ["A", "B"]);
  });

  it("does not repeat an upload after a 5xx", async () => {
    const wp = await logIn(create(quirks("upload-crash")));
    assertEquals(
      (await assertRejects(() => wp.upload(new File(["Sow in May"], "once.txt")))).status,
      503,
    );
    assertEquals((await wp.fetchList("/wp/v2/media")).length, 1);
  });

  it("rejects a wrong application password with its likely causes", async () => {
    const wp = create();
    const error = await assertRejects(
      () => wp.authenticate({ username: "admin", password: "not-the-password" }),
      DataSourceError,
      "Likely causes",
    );
    assertEquals([error.status, typeof error.code, wp.isAuthorized()], [401, "string", false]);
    assert(!error.message.includes("not-the-password"));
  });

  it("keeps a login cookie from voiding the password, and can log out", async () => {
    await logInByCookie();
    const wp = create();
    const tokens = record(wp, "authorization");
    await logIn(wp, { ...ADMIN, username: "writer" });
    assertEquals((await wp.fetchOne("/wp/v2/users/me")).id, 2);
    await wp.revokeAuthorization();
    assertEquals((await assertRejects(() => wp.fetchOne("/wp/v2/users/me"))).status, 401);
    await wp.authorize(tokens[0].token);
    assertEquals((await wp.fetchOne("/wp/v2/users/me")).id, 2);
  });

  it("waits for a login only if someone listens, in a batch too", async () => {
    const wp = create();
    assertEquals(
      (await assertRejects(() => wp.insertOne(POSTS, { title: "x" }))).code,
      "rest_cannot_create",
    );
    wp.addEventListener(
      "authentication",
      (event) => event.postponeDefault(wp.authenticate(ADMIN)),
    );
    await wp.insertMultiple(POSTS, [{ title: "A" }, { title: "B" }]);
    assertEquals((await wp.fetchList(`${POSTS}?status=draft`)).length, 2);
  });

  it("renews a stale or missing nonce once for all requests", async () => {
    await logInByCookie();
    const nonceURL = "/wp-admin/admin-ajax.php?action=rest-nonce";
    for (const [nonce, requests] of [["stale", 7], [undefined, 4]]) {
      const wp = create({ nonce, nonceURL });
      const [me] = await Promise.all([
        wp.fetchOne("/wp/v2/users/me"),
        wp.fetchList(POSTS),
        wp.insertOne(POSTS, { title: "x" }),
      ]);
      assertEquals([me.id, client.spent()], [1, requests]);
    }
    assertEquals(
      (await assertRejects(() => create({ nonce: "stale" }).fetchList(POSTS))).code,
      "rest_cookie_invalid_nonce",
    );
    client.cookies.clear();
    assertEquals((await create({ nonce: "stale", nonceURL }).fetchList(POSTS)).length, 10);
  });
}
