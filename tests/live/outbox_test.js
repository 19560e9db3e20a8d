// What the outbox has to get right about the real servers' routes and values.
import { assert, assertEquals } from "@std/assert";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { keepOffline } from "../../src/offline/mod.ts";
import { wordpress } from "../servers/seed.js";
import { makeClient, until } from "../support/client.js";
import { memoryStorage } from "../support/memory_storage.js";
import { follow } from "../support/small_site.js";
import { DJANGO, WORDPRESS } from "./offline/sites.js";

const QUEUE = { queue: true };

/** Gives what opens a page with no network. `page.lose` loses the next write, or only its reply. */
function useSite(backend) {
  let site;
  const sources = [];
  beforeAll(async () => void (site = await backend.start()));
  afterEach(() => (sources.splice(0).forEach((source) => source.dispose()), site.reset()));
  afterAll(() => site?.stop());

  return async ({ read, logIn, ...options } = {}) => {
    const client = makeClient();
    const page = { site, client, isOffline: false };
    async function fetchFunc(url, init) {
      const loss = !["GET", "OPTIONS"].includes(init.method) && page.lose;
      if (!page.isOffline && loss !== "request") {
        const response = await client.fetch(url, init);
        if (!loss) return response;
        await response.body.cancel();
      }
      if (loss) Object.assign(page, { lose: undefined, isOffline: true });
      throw new TypeError("Failed to fetch");
    }
    const open = (more) =>
      sources[
        sources.push(new backend.Source({ baseURL: site.baseURL, active: true, ...more })) - 1
      ];
    const [api, other] = [open({ fetchFunc, retry: 0, ...options }), open()];
    const token = await backend.tokenOf(site, backend.users[0]);
    await other.authorize(token);
    await (logIn ? logIn(page) : api.authorize(token));
    const offline = await keepOffline(api, { storage: memoryStorage() });
    page.rows = await read?.(api, other);
    page.isOffline = true;
    return Object.assign(page, {
      api,
      other,
      offline,
      /** Gives why each write that is left is held. */
      async sync() {
        await offline.sync();
        page.isOffline = false;
        await offline.sync();
        return offline.outbox.getSnapshot().data.map(({ reason, state }) => reason ?? state);
      },
    });
  };
}

describe("the outbox, on real Django", () => {
  const open = useSite(DJANGO);

  it("gives a hyperlinked row a temporary URL", async () => {
    const { api, offline, other, sync } = await open({
      read: (api) => api.fetchList("/linked-todos/"),
    });
    const draft = await api.insertOne("/linked-todos/", { title: "New" }, QUEUE);
    await api.updateOne({ ...draft, done: true }, QUEUE);
    assertEquals([(await api.fetchOne(draft.url)).done, await sync()], [true, []]);
    const saved = await offline.saved(draft);
    assertEquals([await other.get(saved.url), saved.done], [saved, true]);
    await api.deleteOne(draft);
    assertEquals((await other.get("/todos/")).count, 45);
  });

  it("moves a nested list and a mixed filter to the real id, and shows their rows all along", async () => {
    const { api, sync, rows: first } = await open({
      read: async (api) => (await api.fetchList("/books/?id__in=1"))[0],
    });
    const book = await api.insertOne("/books/", { slug: "new", title: "New" }, QUEUE);
    const url = `/books/${book.id}/reviews/`;
    const reviews = await follow(api.watchList(url), (rows) => rows.map(({ text }) => text).join());
    const books = await follow(api.watchList(`/books/?id__in=1,${book.id}`));
    await api.insertOne(url, { text: "Good" }, QUEUE);
    assertEquals(await sync(), []);
    await until(() => books.looks.length > 1 && !api.watchList(url).getSnapshot().stale);
    assertEquals(reviews.looks, ["", "Good"]);
    assertEquals(books.looks, [first.title, `${first.title},New`]);
    assertEquals(reviews.data.map(({ id }) => typeof id), ["number"]);
  });

  it("edits a queued row by the UUID that its caller has chosen, queued or not", async () => {
    const page = await open();
    const { api, other } = page;
    const uuid = crypto.randomUUID();
    await api.insertOne("/notes/", { uuid, title: "New" }, QUEUE);
    const view = await follow(api.watchOne(`/notes/${uuid}/`));
    await api.patchOne("/notes/", { uuid, title: "Queued" }, QUEUE);
    await page.offline.sync();
    page.isOffline = false;
    await api.patchOne("/notes/", { uuid, title: "Optimistic" }, { optimistic: true });
    assertEquals(view.looks, ["New", "Queued", "Optimistic"]);
    assertEquals(await other.get(`/notes/${uuid}/`), { uuid, title: "Optimistic" });
  });

  it("follows a row whose slug its queued writes change", async () => {
    const { api, other, rows: peas, sync } = await open({
      read: (api) => api.fetchOne("/slug-books/peas/"),
    });
    const folder = "/slug-books/";
    await api.patchOne(folder, { id: peas.id, slug: "beans" }, QUEUE);
    await api.patchOne(folder, { id: peas.id, title: "Beans" }, QUEUE);
    await api.patchOne(folder, { id: peas.id, done: true }, QUEUE);
    const draft = await api.insertOne(folder, { slug: "peas", title: "New peas" }, QUEUE);
    await api.patchOne(folder, { ...draft, done: true }, QUEUE);
    assertEquals(await sync(), []);
    const [first, second] = [await other.get(`${folder}beans/`), await other.get(`${folder}peas/`)];
    assertEquals([first.id, first.title, first.done, second.title, second.done], [
      peas.id,
      "Beans",
      true,
      "New peas",
      true,
    ]);
  });

  it("takes no value that the server has trimmed for someone else's", async () => {
    const page = await open({ read: (api) => api.fetchList("/todos/") });
    for (const title of [" One ", " Two ", " Three "]) {
      await page.api.patchOne("/todos/", { id: 1, title }, QUEUE);
    }
    page.lose = "reply";
    await page.sync();
    assertEquals([await page.sync(), (await page.other.get("/todos/1/")).title], [[], "Three"]);
    assertEquals(page.client.requests.filter(({ method }) => method === "PATCH").length, 3);
  });

  it("saves a record whose detail has another form than its write", async () => {
    const { api, other, rows: book, sync } = await open({
      read: (api) => api.fetchOne("/split-books/1/"),
    });
    await api.updateOne("/split-books/", { ...book, author: book.author.id, title: "Mine" }, QUEUE);
    await other.patchOne("/books/", { id: 1, author: 2, extra: { a: 2, id: 3 } });
    assertEquals(await sync(), []);
    const { title, author, extra } = await other.get("/books/1/");
    assertEquals([title, author, extra], ["Mine", 2, { a: 2, id: 3 }]);
  });

  it("asks about an old copy, whose value may be an edit or not", async () => {
    const page = await open({
      async read(api, other) {
        const old = await api.fetchOne("/todos/1/");
        await other.patchOne("/todos/", { id: 1, done: true });
        await api.fetchOne("/todos/1/", { maxAge: 0, allowStale: false });
        return old;
      },
    });
    await page.api.updateOne("/todos/", { ...page.rows, title: "Mine" }, QUEUE);
    assertEquals([await page.sync(), (await page.other.get("/todos/1/")).done], [
      ["changed"],
      true,
    ]);
  });

  it("writes to a singleton, and to a route that answers 202", async () => {
    const { api, other, sync } = await open({ read: (api) => api.fetchOne("/profile/") });
    await api.patchOne("/profile/", { name: "Mine" }, QUEUE);
    const draft = await api.insertOne("/queued-books/", { slug: "later", title: "Later" }, QUEUE);
    await api.patchOne("/queued-books/", { id: draft.id, title: "Not for book 2" }, QUEUE);
    assertEquals([
      await sync(),
      (await other.get("/profile/")).name,
      (await other.get("/books/2/")).title,
    ], [["gone"], "Mine", "Book 2"]);
  });

  for (const lose of ["reply", "request"]) {
    it(`settles an insert by the client's own key, if its ${lose} is lost`, async () => {
      const page = await open();
      await page.api.insertOne("/notes/", { uuid: crypto.randomUUID(), title: "Mine" }, QUEUE);
      page.lose = lose;
      await page.sync();
      await page.other.insertOne("/notes/", { uuid: crypto.randomUUID(), title: "Theirs" });
      assertEquals([await page.sync(), (await page.other.get("/notes/")).length], [[], 3]);
    });

    for (const folder of ["/offset-todos/", "/cursor-todos/", "/all-todos/"]) {
      it(`never repeats an insert in ${folder} whose ${lose} is lost`, async () => {
        const page = await open();
        await page.api.insertOne(folder, { title: "Mine" }, QUEUE);
        page.lose = lose;
        await page.sync();
        assertEquals([await page.sync(), (await page.other.get("/todos/")).count], [[], 46]);
      });
    }
  }
});

describe("the outbox, on real WordPress", () => {
  const open = useSite(WORDPRESS);

  it("shows the other members of meta beside a queued one, and filters by a temporary id", async () => {
    const folder = "/wp/v2/posts";
    const page = await open({
      read: (_, other) => other.insertOne(folder, { title: "Saved", status: "publish" }),
    });
    const { api, rows: post } = page;
    page.isOffline = false;
    const view = await follow(api.watchOne(folder, post.id), ({ meta }) => JSON.stringify(meta));
    await until(() => view.now);
    await api.fetchList(folder, { params: { include: [post.id] } });
    page.isOffline = true;
    await api.updateOne(folder, { id: post.id, meta: { mood: "calm" } }, QUEUE);
    const draft = await api.insertOne(folder, { title: "New", status: "publish" }, QUEUE);
    const params = { include: [post.id, draft.id] };
    assertEquals((await api.fetchList(folder, { params })).map(({ id }) => id), [post.id]);
    assertEquals(await page.sync(), []);
    assertEquals(view.looks.map(JSON.parse), [post.meta, { ...post.meta, mood: "calm" }]);
    assertEquals((await api.fetchList(folder, { params })).length, 2);
  });
  const POSTS = "/wp/v2/posts";
  const content = '<!-- wp:paragraph --><p>"Peas" -- & [beans]</p><!-- /wp:paragraph -->';
  const readPost = async (api, other) =>
    api.fetchOne(
      POSTS,
      (await other.insertOne(POSTS, { title: "It's old", content, status: "publish" })).id,
    );

  it("compares a text that was read with no source, and deletes after its own edits", async () => {
    const { api, other, rows: post, sync } = await open({ read: readPost });
    await api.updateOne(POSTS, { ...post, title: "It's new", content: "<p>New</p>" }, QUEUE);
    await api.updateOne(POSTS, { id: post.id, title: "It's newer" }, QUEUE);
    await api.deleteOne(POSTS, post, QUEUE);
    assertEquals(await sync(), []);
    const { title, status } = await other.get(`${POSTS}/${post.id}?context=edit`);
    assertEquals([title.raw, status], ["It's newer", "trash"]);
  });

  it("saves only the edits of a deep copy", async () => {
    const { api, other, rows: post, sync } = await open({ read: readPost });
    await api.updateOne(POSTS, { ...structuredClone(post), title: "Mine" }, QUEUE);
    await other.updateOne(POSTS, { id: post.id, status: "draft" });
    assertEquals(await sync(), []);
    const saved = await other.get(`${POSTS}/${post.id}?context=edit`);
    assertEquals([saved.title.raw, saved.status, saved.content.raw], ["Mine", "draft", content]);
  });

  it("holds a copy whose original is found only after someone else's edit", async () => {
    const page = await open();
    const { api, other, offline, sync } = page;
    const old = { title: "Old", status: "publish", date: "2020-01-01T00:00:00" };
    const { id } = await other.insertOne(POSTS, old);
    const copy = structuredClone(await other.get(`${POSTS}/${id}`));
    await api.updateOne(POSTS, { ...copy, title: "Mine" }, QUEUE);
    page.lose = "request";
    assertEquals(await sync(), ["waiting"]);
    await other.updateOne(POSTS, { id, title: "Theirs", sticky: true });
    assertEquals(await sync(), ["changed"]);
    const [write] = offline.outbox.getSnapshot().data;
    assertEquals(write.conflicts.title.theirs.raw, "Theirs");
    await write.retry();
    assertEquals(await sync(), []);
    const { title, sticky } = await other.get(`${POSTS}/${id}`);
    assertEquals([title.rendered, sticky], ["Mine", true]);
  });

  it("holds an edit of a trashed post as gone, and a delete that needs force as refused", async () => {
    const { api, other, rows: post, sync } = await open({ read: readPost });
    const tag = await other.insertOne("/wp/v2/tags", { name: "Old" });
    await api.updateOne(POSTS, { id: post.id, title: "Mine" }, QUEUE);
    await api.deleteOne("/wp/v2/tags", { id: tag.id }, QUEUE);
    await other.deleteOne(POSTS, post);
    assertEquals(await sync(), ["gone", "refused"]);
  });

  const upload = (api) => api.upload(new File(["Sow in May"], "Sowing notes.txt"), {}, QUEUE);
  const INSERTS = {
    "a backdated draft": [
      `${POSTS}?status=draft`,
      (api) =>
        api.insertOne(POSTS, { title: "It's mine", content, date: "2001-01-01T10:00:00" }, QUEUE),
    ],
    "a tag": ["/wp/v2/tags", (api) => api.insertOne("/wp/v2/tags", { name: "Mine" }, QUEUE)],
    "a comment": [
      "/wp/v2/comments",
      (api) => api.insertOne("/wp/v2/comments", { post: 1001, content: "Mine" }, QUEUE),
    ],
    "an upload": ["/wp/v2/media", upload],
  };
  for (const [name, [list, insert]] of Object.entries(INSERTS)) {
    for (const lose of ["reply", "request"]) {
      it(`makes one row of ${name} whose ${lose} is lost`, async () => {
        const page = await open();
        await insert(page.api);
        page.lose = lose;
        await page.sync();
        assertEquals([await page.sync(), (await page.other.get(list)).length], [[], 1]);
      });
    }
  }

  it("sends nothing as whoever has the cookies now", async () => {
    const logInAs = async ({ client, site }, log) => {
      const body = new URLSearchParams({ log, pwd: wordpress.password });
      await (await client.fetch(`${site.origin}/wp-login.php`, {
        method: "POST",
        body,
        redirect: "manual",
      })).body.cancel();
    };
    const page = await open({
      nonceURL: "/wp-admin/admin-ajax.php?action=rest-nonce",
      logIn: (page) => logInAs(page, "admin"),
    });
    await page.api.insertOne(POSTS, { title: "The admin's" }, QUEUE);
    await logInAs(page, "writer");
    assertEquals([await page.sync(), await page.other.get(`${POSTS}?status=draft`)], [[], []]);
    assert(
      page.client.requests.every(({ method, url }) => method === "GET" || url.includes("wp-login")),
    );
  });
});
