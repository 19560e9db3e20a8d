// Each scenario gets a scene: see offline_test.js. Functions that go to `evaluate` run in the page.
import { assert, assertEquals } from "@std/assert";
import { until } from "../../support/client.js";
import { range } from "../../support/helpers.js";

const reasons = (tab) => tab.evaluate(() => outbox().map(({ state, reason }) => reason ?? state));
const sync = (tab) => tab.evaluate(() => offline.sync());
const titles = (tab) => tab.evaluate(() => titles());
const insert = (tab, fields) =>
  tab.evaluate((fields) => api.insertOne(folder, fields, QUEUE), fields);
const edit = (tab, fields) => tab.evaluate((fields) => edit(fields), fields);

/** A tab dies in a POST, and another is opened. */
const dyingTab = (reachesServer) => async ({ network, open, count, fields }) => {
  const dying = await open();
  const caught = network.catchWrite(reachesServer);
  await insert(dying, { ...fields, title: "Once" });
  await caught;
  await dying.close();
  assertEquals(await count("Once"), +reachesServer);
  const tab = await open();
  await sync(tab);
  assertEquals([await count("Once"), await reasons(tab), await tab.evaluate(() => conflicts)], [
    1,
    [],
    [],
  ]);
};

/** The rows beyond the server's ten. WordPress lists the newest first. */
const addedTitles = async (tab, isDjango) =>
  (await titles(tab)).slice(...isDjango ? [10] : [0, -10]);

/** Those that are marked `isMain` run in Firefox and WebKit too. */
export const SCENARIOS = [
  {
    name: "the data shows after two reloads and a restart with no network",
    isMain: true,
    async play({ openOffline, open, restartBrowser }) {
      const tab = await openOffline();
      const before = await titles(tab);
      for (let count = 0; count < 2; count++) {
        assertEquals((await tab.reload(), await titles(tab)), before);
      }
      await restartBrowser();
      assertEquals([before.length, await titles(await open())], [10, before]);
    },
  },
  {
    name: "an edit still shows after a reload, and is sent once",
    isMain: true,
    async play({ openOffline, network, rows: [{ id }], count }) {
      const tab = await openOffline();
      await edit(tab, { id, title: "Edited" });
      await tab.reload();
      assertEquals(
        await tab.evaluate(
          (id) => rows().filter((it) => api.isPending(it)).map((it) => it.id === id),
          id,
        ),
        [true],
      );
      assert((await titles(tab)).includes("Edited"));
      network.state = "up";
      // With no call of sync().
      await until(async () => !(await reasons(tab)).length);
      assertEquals([await count("Edited"), network.writes.length], [1, 1]);
    },
  },
  {
    name: "an insert that is then edited makes one right row, and one that is deleted none",
    isMain: true,
    async play({ openOffline, reconnect, network, count, fields, isDjango }) {
      const tab = await openOffline();
      const kept = await insert(tab, { ...fields, title: "Draft" });
      const dropped = await insert(tab, { ...fields, title: "Dropped" });
      await tab.reload();
      await edit(tab, { id: kept.id, title: "Final" });
      await tab.evaluate((id) => api.deleteOne(folder, { id }, QUEUE), dropped.id);
      assertEquals(await addedTitles(tab, isDjango), ["Final"]);
      await reconnect(tab);
      assertEquals([
        await count("Final"),
        await count("Draft"),
        await count("Dropped"),
        network.writes.length,
      ], [1, 0, 0, 2]);
    },
  },
  {
    name: "a parent and its child both arrive, linked",
    isMain: true,
    async play({ openOffline, reconnect, other, isDjango }) {
      const tab = await openOffline();
      const [parent, child] = await tab.evaluate(async (isDjango) => {
        if (isDjango) {
          const book = await api.insertOne("/slug-books/", { slug: "new", title: "New" }, QUEUE);
          const own = await api.insertOne("/books/", {
            slug: "own",
            title: "Own",
            extra: { after: book.id },
          }, QUEUE);
          return [own, await api.insertOne(`/books/${own.id}/reviews/`, { text: "Good" }, QUEUE)];
        }
        const tag = await api.insertOne("/wp/v2/tags", { name: "Seedlings" }, QUEUE);
        const png = await (await fetch("/pixel.png")).blob();
        const image = await api.upload(
          new File([png], "sprout.png", png),
          { alt_text: "A sprout" },
          QUEUE,
        );
        const post = {
          title: "Sprouted",
          status: "publish",
          tags: [tag.id],
          featured_media: image.id,
        };
        return [
          tag,
          await api.insertOne(folder, { ...post, content: `[gallery ids="${image.id}"]` }, QUEUE),
        ];
      }, isDjango);
      await tab.reload();
      await reconnect(tab);
      const [first, second] = await tab.evaluate(
        (rows) => Promise.all(rows.map((row) => offline.saved(row))),
        [parent, child],
      );
      if (isDjango) {
        assertEquals(await other.get(`/books/${first.id}/reviews/`), [second]);
        return assertEquals(first.extra.after, (await other.get("/slug-books/new/")).id);
      }
      const post = await other.get(`/wp/v2/posts/${second.id}?context=edit`);
      const image = await other.get(`/wp/v2/media/${post.featured_media}`);
      assertEquals([post.tags, first.name, image.alt_text, post.content.raw], [
        [first.id],
        "Seedlings",
        "A sprout",
        `[gallery ids="${image.id}"]`,
      ]);
    },
  },
  {
    name: "a tab that dies in a POST which the server has committed leaves one row",
    isMain: true,
    play: dyingTab(true),
  },
  {
    name: "a tab that dies in a POST which never arrives leaves one row",
    isMain: true,
    play: dyingTab(false),
  },
  {
    name: "the writes of two tabs arrive once each, though one tab closes",
    isMain: true,
    async play({ openOffline, open, reconnect, network, count, fields }) {
      const tabs = [await openOffline(), await open(), await open()];
      await Promise.all(tabs.map((tab, at) => insert(tab, { ...fields, title: `Tab ${at}` })));
      await until(async () => (await titles(tabs[0])).length === 13);
      await tabs.pop().close();
      await Promise.all(tabs.map(reconnect));
      assertEquals([
        await count("Tab 0"),
        await count("Tab 1"),
        await count("Tab 2"),
        network.writes.length,
      ], [1, 1, 1, 3]);
    },
  },
  {
    name: "an edit of the same field is held, with both values",
    isMain: true,
    async play({ openOffline, reconnect, rows: [{ id }], editAsOther, count }) {
      const tab = await openOffline();
      await edit(tab, { id, title: "Mine" });
      await editAsOther({ id, title: "Theirs" });
      await reconnect(tab);
      const { mine, theirs } = await tab.evaluate(() => outbox()[0].conflicts.title);
      assertEquals([mine, theirs.raw ?? theirs, await count("Theirs")], ["Mine", "Theirs", 1]);
      await tab.reload();
      await until(() => tab.evaluate(() => conflicts.length));
      await tab.evaluate(() => outbox()[0].retry().then(offline.sync));
      assertEquals([await count("Mine"), await reasons(tab)], [1, []]);
    },
  },
  {
    name: "an edit of another field stands beside ours",
    async play({ openOffline, reconnect, rows: [{ id }], editAsOther, other, backend, count }) {
      const tab = await openOffline();
      await tab.evaluate(
        (id) =>
          api.updateOne(folder, { ...rows().find((it) => it.id === id), title: "Mine" }, QUEUE),
        id,
      );
      await editAsOther({ id, ...backend.otherField });
      await reconnect(tab);
      const row = await other.get(`${backend.folder.replace(/\/$/, "")}/${id}/`);
      assertEquals([{ ...row, ...backend.otherField }, await count("Mine")], [row, 1]);
    },
  },
  {
    name: "a 400 after a reload is held with its text, and later writes go on",
    async play({ openOffline, reconnect, backend: { invalid }, fields, count }) {
      const tab = await openOffline();
      await insert(tab, invalid);
      await insert(tab, { ...fields, title: "Later" });
      await tab.reload();
      await reconnect(tab);
      await tab.reload();
      const held = await tab.evaluate(() =>
        outbox().map(({ reason, fields, error }) => [
          reason,
          fields,
          error instanceof abeyance.DataSourceError && Object.keys(error.fieldErrors).length,
        ])
      );
      assertEquals([held, await count("Later")], [[["refused", invalid, 1]], 1]);
    },
  },
  {
    name: "a write whose token has expired is sent after the next login",
    isMain: true,
    async play({ openOffline, reconnect, network, tokens, logIn, fields, count }) {
      const tab = await openOffline();
      await insert(tab, { ...fields, title: "Patient" });
      network.revoked.push(tokens[0]);
      await reconnect(tab);
      assertEquals([
        await reasons(tab),
        await tab.evaluate(() => logins.length > 0),
        await count("Patient"),
      ], [["waiting"], true, 0]);
      await logIn(tab, 0);
      await until(() => count("Patient"));
      await sync(tab);
      assertEquals([await reasons(tab), await count("Patient")], [[], 1]);
    },
  },
  {
    name: "another user sees and sends nothing of the first's, whose writes go when they return",
    isMain: true,
    async play(
      { openOffline, reconnect, network, logIn, backend: { privateFolder: folder }, other },
    ) {
      await other.insertOne(folder, { title: "Private" });
      const tab = await openOffline({
        folder,
        listOptions: { minimum: "100%", afterInsert: "push" },
      });
      await insert(tab, { title: "Unsent" });
      const shown = async () =>
        (await titles(tab)).filter((title) => /Private|Unsent/.test(title)).sort();
      assertEquals(await shown(), ["Private", "Unsent"]);
      await logIn(tab, 1);
      await reconnect(tab);
      await tab.evaluate(() => list.refresh());
      assertEquals([await shown(), await reasons(tab), network.writes], [[], [], []]);
      await logIn(tab, 0);
      await until(() => network.writes.length);
      await sync(tab);
      await tab.evaluate(() => list.refresh());
      assertEquals([await shown(), network.writes.length], [["Private", "Unsent"], 1]);
    },
  },
  {
    name: "a write waits out a dead network and a portal, and is then sent once",
    async play({ openOffline, reconnect, network, fields, count }) {
      const tab = await openOffline();
      await insert(tab, { ...fields, title: "Waited" });
      for (network.state of ["silent", "portal"]) {
        await sync(tab);
        assertEquals([await tab.evaluate(() => navigator.onLine), await reasons(tab)], [true, [
          "waiting",
        ]]);
      }
      await reconnect(tab);
      assertEquals([await count("Waited"), network.writes.length], [1, 1]);
    },
  },
  {
    name: "a file's bytes and name arrive after a reload",
    isMain: true,
    async play({ openOffline, reconnect, isDjango, site }) {
      const tab = await openOffline();
      const { draft, size } = await tab.evaluate(async (isDjango) => {
        const bytes = Uint8Array.from({ length: 300_000 }, (_, at) => at * 7);
        const png = await (await fetch("/pixel.png")).blob();
        const file = new File([png, bytes], "beet-plan.png", png);
        const form = new FormData();
        form.set("title", "Plan");
        form.set("file", file);
        const draft = await (isDjango
          ? api.insertOne("/documents/", form, QUEUE)
          : api.upload(file, {}, QUEUE));
        return { draft, size: png.size };
      }, isDjango);
      await tab.reload();
      await reconnect(tab);
      const saved = await tab.evaluate((draft) => offline.saved(draft), draft);
      const { pathname } = new URL(saved.file ?? saved.source_url);
      const bytes = isDjango
        ? await site.readFile(pathname)
        : await (await fetch(site.origin + pathname)).bytes();
      assert(/beet-plan.*\.png$/.test(pathname), pathname);
      assert(
        bytes.length === size + 300_000 &&
          bytes.subarray(size).every((byte, at) => byte === at * 7 % 256),
      );
    },
  },
  {
    name: "with the storage full, the call rejects and nothing is lost in silence",
    async play({ openOffline, reconnect, limitStorage, fields, count, isDjango }) {
      await limitStorage(400_000);
      const tab = await openOffline();
      await insert(tab, { ...fields, title: "Fits" });
      const failure = await tab.evaluate(() => {
        // Random, so that it cannot be compressed.
        const title = Array.from({ length: 200_000 }, () => Math.random().toString(36)).join("");
        return api.insertOne(folder, { title }, QUEUE).then(() => "stored", (error) => error.name);
      });
      assertEquals([failure, await addedTitles(tab, isDjango)], ["QuotaExceededError", ["Fits"]]);
      await tab.reload();
      await reconnect(tab);
      assertEquals([await count("Fits"), await reasons(tab)], [1, []]);
    },
  },
  {
    name: "one edit among 10,000 cached rows writes under 50 kB",
    async play({ openOffline, reconnect, network, site, backend: { bulk } }) {
      await (await fetch(site.origin + bulk.path, { method: "POST" })).text();
      const listOptions = { minimum: "100%", afterUpdate: "replace" };
      const tab = await openOffline({ folder: bulk.folder, listOptions, timeout: 30_000 });
      const [length, whole] = await tab.evaluate(() => [rows().length, stored]);
      await tab.evaluate(() => (stored = 0, edit({ id: rows()[5000].id, title: "Edited" })));
      await reconnect(tab);
      await until(() => tab.evaluate(() => !list.getSnapshot().stale));
      await sync(tab);
      const written = await tab.evaluate(() => stored);
      assert(
        length >= 10_000 && whole > 1e6 && written < 50_000,
        `${length} rows, ${whole}, then ${written}`,
      );
      network.state = "down";
      await tab.reload();
      assertEquals((await titles(tab))[5000], "Edited");
    },
  },
  {
    name: "hundreds of queued writes come back whole and in order",
    isMain: true,
    async play({ openOffline, rows: [{ id }] }) {
      const tab = await openOffline();
      const typed = range(250).map((at) => ({ id, title: `Title ${at}` }));
      await tab.evaluate((typed) => Promise.all(typed.map((fields) => edit(fields))), typed);
      await tab.reload();
      assertEquals(
        await tab.evaluate(() => [outbox().map(({ fields }) => fields.title), errors]),
        [typed.map(({ title }) => title), []],
      );
    },
  },
  {
    name: "a tab goes on when its database is deleted, and stores its outbox again",
    isMain: true,
    async play({ openOffline, fields }) {
      const tab = await openOffline();
      await insert(tab, { ...fields, title: "Kept" });
      await tab.evaluate(() =>
        new Promise((resolve) => indexedDB.deleteDatabase("abeyance").onsuccess = () => resolve())
      );
      await sync(tab);
      await until(() => tab.evaluate(() => errors.length));
      await tab.reload();
      assertEquals(await reasons(tab), ["waiting"]);
    },
  },
];
