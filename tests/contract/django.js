// What holds on Django REST framework, and so must hold on its stand-in.
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError, DjangoDataSource, DjangoReader } from "../../mod.ts";
import { django, PASSWORD } from "../servers/seed.js";
import { ids, range, readToEnd, record } from "../support/helpers.js";
import { useSite } from "./site.js";

const DEMO = { username: "demo", password: PASSWORD };
const PAGED = ["/todos/", "/offset-todos/", "/cursor-todos/", "/renamed-todos/"];

export function describeDjango(title, start) {
  describe(title, () => {
    const { site, client, itReads, open } = useSite(DjangoDataSource, start, DjangoReader);
    const loggedIn = async (options) => {
      const api = open(options);
      await api.authenticate("/auth/token/", DEMO);
      client.spent();
      return api;
    };

    for (const url of PAGED) {
      itReads(`pages through ${url} one request at a time`, async () => {
        const first = await open().fetchList(url);
        assertEquals(ids(first), range(10));
        assertEquals(first.total, url.includes("cursor") ? undefined : 45);
        const all = await readToEnd(first);
        assertEquals([ids(all), all.total, client.spent()], [range(45), 45, 5]);
      });

      itReads(`loads no more of ${url} than minimum needs`, async () => {
        assertEquals(ids(await open().fetchList(url, { minimum: 21 })), range(30));
        assertEquals(client.spent(), 3);
        assertEquals(ids(await open().fetchList(url, { minimum: "100%" })), range(45));
        assertEquals(client.spent(), 5);
      });

      itReads(`gives the right rows for a numbered page of ${url}`, async () => {
        assertEquals(ids(await open().fetchPage(url, 1)), range(10));
        assertEquals(ids(await open().fetchPage(url, 3)), range(10, 21));
        assertEquals(ids(await open().fetchPage(url, 5)), range(5, 41));
        if (url === "/todos/") {
          await assertRejects(() => open().fetchPage(url, 9), DataSourceError, "404");
        } else assertEquals(ids(await open().fetchPage(url, 9)), []);
      });

      it(`skips no row of ${url} after its own deletes and inserts`, async () => {
        const api = await loggedIn();
        const list = await api.fetchList(url, { minimum: 20, afterInsert: "push" });
        await api.deleteMultiple(url, list.slice(2, 5));
        const { id } = await api.insertOne(url, { title: "New" });
        const all = ids(await readToEnd(list)).sort((a, b) => a - b);
        assertEquals(all, [1, 2, ...range(40, 6), id]);
      });

      itReads(`iterates over ${url}`, async () => {
        assertEquals(ids(await Array.fromAsync(open().iterate(url))), range(45));
      });
    }

    itReads("jumps to a page of a renamed parameter with pageParam", async () => {
      assertEquals(
        ids(await open({ pageParam: "p" }).fetchPage("/renamed-todos/", 4)),
        range(10, 31),
      );
      assertEquals(client.spent(), 1);
    });

    itReads("reads a bare array, and a route that gives both forms", async () => {
      const all = await open().fetchList("/all-todos/");
      assertEquals([all.length, all.total], [45, 45]);
      assertStrictEquals(await all.more(), all);
      assertEquals((await open().fetchPage("/all-todos/", 2)).length, 0);
      assertEquals((await open().fetchList("/optional-todos/")).length, 45);
      assertEquals((await open().fetchList("/optional-todos/?limit=7")).length, 7);
    });

    itReads("keeps a filter from page to page", async () => {
      const done = await open().fetchList("/todos/?done=true", { minimum: "100%" });
      assertEquals(ids(done), range(15).map((n) => n * 3));
    });

    it("stays on the public origin behind a proxy", async () => {
      const api = await loggedIn({ headers: { "x-forwarded-host": "inner.invalid:8000" } });
      const all = await api.fetchList("/linked-todos/", { minimum: "100%" });
      assertEquals(all.length, 45);
      assertStringIncludes(all[0].url, "inner.invalid");
      assertStrictEquals(await api.fetchOne(all[7].url), all[7]);
      assertEquals((await api.updateOne({ ...all[0], title: "Moved" })).title, "Moved");
      assert(client.requests.every(({ url }) => url.startsWith(site.origin)));
    });

    for (const url of ["/todos/", "/offset-todos/"]) {
      it(`ends ${url} and marks it stale when it has shrunk`, async () => {
        const api = open();
        const list = await api.fetchList(url, { minimum: 40 });
        await (await loggedIn()).deleteMultiple(url, range(10).map((id) => ({ id })));
        assertEquals((await list.more()).length, 40);
        assertEquals([api.isCached(url), api.isCached(url, true)], [true, false]);
        assertEquals(
          ids(await api.fetchList(url, { minimum: 40, allowStale: false })),
          range(35, 11),
        );
      });
    }

    it("never takes a redirected POST for a created object", async () => {
      const api = await loggedIn({ trailingSlash: false });
      await assertRejects(
        () => api.insertOne("/todos", { title: "Lost" }),
        DataSourceError,
        "trailing slash",
      );
      assertEquals((await api.fetchList("/todos")).total, 45);
      assertEquals((await (await loggedIn()).insertOne("/todos", { title: "Kept" })).title, "Kept");
    });

    it("inserts, updates, patches and deletes", async () => {
      const api = await loggedIn();
      const made = await api.insertOne("/todos/", { title: "Sow" });
      assertStrictEquals(await api.fetchOne(`/todos/${made.id}/`), made);
      await api.updateOne("/todos/", { ...made, title: "Sow peas" });
      await api.patchOne("/todos/", { id: `${made.id}`, done: true });
      const expected = { id: made.id, title: "Sow peas", done: true };
      assertEquals(await api.fetchOne(`/todos/${made.id}`), expected);
      assertEquals(client.spent(), 4);
      assertEquals(await api.get(`/todos/${made.id}/`), expected);
      assertEquals(await api.deleteOne("/todos/", made), made);
      assertEquals((await assertRejects(() => api.fetchOne(`/todos/${made.id}/`))).status, 404);
    });

    it("writes several objects at once, with no folder if they have URLs", async () => {
      const api = await loggedIn();
      const made = await api.insertMultiple("/linked-todos/", [{ title: "A" }, { title: "B" }]);
      const read = () => api.fetchMultiple(made.map(({ url }) => url));
      assertEquals(await read(), made);
      await api.updateMultiple(made.map((todo) => ({ ...todo, title: `${todo.title}!` })));
      await api.patchMultiple(made.map(({ url }) => ({ url, done: true })));
      assertEquals((await read()).map(({ title, done }) => [title, done]), [["A!", true], [
        "B!",
        true,
      ]]);
      assertEquals([await api.deleteMultiple(made), client.spent()], [made, 10]);
      assertEquals((await assertRejects(read)).errors.map(({ status }) => status), [404, 404]);
    });

    it("finds objects by UUID", async () => {
      const api = open();
      const [note] = await api.fetchList("/notes/");
      assertStrictEquals(await api.fetchOne(`/notes/${django.note}/`), note);
      assertEquals(
        (await api.updateOne("/notes/", { ...note, title: "Edited" })).uuid,
        django.note,
      );
    });

    for (const url of ["/linked-todos/", "/linked-todos/?format=json", "/linked-todos.json"]) {
      it(`finds objects by the url that ${url} gives them`, async () => {
        const api = await loggedIn();
        const options = { afterUpdate: "replace" };
        const [first, second] = await api.fetchList(url, options);
        assertStrictEquals(await api.fetchOne(first.url), first);
        await api.updateOne({ ...first, title: "Linked" });
        await api.deleteOne(second);
        const list = await api.fetchList(url, options);
        assertEquals([list[0].title, list.length, client.spent()], ["Linked", 9, 4]);
      });
    }

    it("keeps 0 and ids above 2^53 exact", async () => {
      const api = open();
      const rows = await api.fetchList("/serials/");
      assertEquals(ids(rows), [0, "9007199254740992", "9007199254740993"]);
      await api.deleteMultiple("/serials/", [rows[0], rows[2]]);
      assertEquals(ids(await api.get("/serials/")), ["9007199254740992"]);
      await assertRejects(() => api.deleteOne("/serials/", { id: 2 ** 53 }), TypeError, "exact");
    });

    for (
      const [url, keyword, status] of [
        ["/auth/token/", "Token", 400],
        ["/auth/key/", "Token", 400],
        ["/auth/djoser/token/login/", "Token", 400],
        ["/auth/jwt/", "Bearer", 401],
      ]
    ) {
      it(`logs in at ${url}, sending it no old token`, async () => {
        const api = open();
        const challenges = record(api, "authentication");
        await api.authorize("an-old-token");
        const error = await assertRejects(
          () => api.authenticate(url, { ...DEMO, password: "wrong" }),
          DataSourceError,
        );
        assertEquals([error.status, challenges.length], [status, 0]);
        assertEquals(await api.authenticate(url, DEMO), true);
        assertEquals((await api.fetchList("/my-todos/"))[0].id, 101);
        assertEquals(client.requests.map((it) => it.headers.get("authorization")?.split(" ")[0]), [
          undefined,
          undefined,
          keyword,
        ]);
      });
    }

    it("logs in from a postponed event, once for parallel 401s", async () => {
      const api = open();
      const challenges = record(api, "authentication");
      api.addEventListener(
        "authentication",
        (event) => event.postponeDefault(api.authenticate("/auth/token/", DEMO)),
      );
      assertEquals(
        ids(await api.fetchMultiple(range(5, 101).map((id) => `/my-todos/${id}/`))),
        range(5, 101),
      );
      assertEquals(challenges.length, 1);
    });

    it("shows the next user nothing of the last", async () => {
      const api = open();
      const tokens = record(api, "authorization");
      await api.authenticate("/auth/djoser/token/login/", DEMO);
      await api.fetchList("/my-todos/");
      await api.revokeAuthorization("/auth/djoser/token/logout/");
      await api.authenticate("/auth/token/", { ...DEMO, username: "other" });
      assertEquals((await api.fetchList("/my-todos/"))[0].id, 201);
      const { status, body } = await fetch(`${site.baseURL}/my-todos/`, {
        headers: { authorization: `Token ${tokens[0].token}` },
      });
      await body.cancel();
      assertEquals(status, 401);
    });

    for (const url of ["/my-todos/", "/session-todos/"]) {
      it(`mends an expired JWT at ${url} with one rotating refresh`, async () => {
        const api = open({
          refreshURL: "/auth/jwt/refresh/",
          headers: { "accept-language": "de" },
        });
        const tokens = record(api, "authorization");
        await api.authenticate("/auth/jwt/expired/", DEMO);
        assertEquals(
          ids(await api.fetchMultiple(range(6, 101).map((id) => `${url}${id}/`))),
          range(6, 101),
        );
        const refreshes = client.requests.filter((it) => it.url.includes("refresh"));
        assertEquals(refreshes.map((it) => it.headers.has("authorization")), [false]);
        assertEquals(tokens.length, 2);
        await api.revokeAuthorization("/auth/jwt/logout/");

        // Both refresh tokens are spent now, so these need a new login.
        for (const { refreshToken } of tokens) {
          const later = open({ refreshURL: "/auth/jwt/refresh/" });
          later.addEventListener("authentication", (event) => event.preventDefault());
          await later.authorize(tokens[0].token, undefined, false, { refreshToken });
          assertEquals((await assertRejects(() => later.fetchList(url))).code, "token_not_valid");
          assertEquals(later.isAuthorized(), false);
        }
      });
    }

    it("takes an anonymous 403 for a challenge only if needsLogin says so", async () => {
      assertEquals((await assertRejects(() => open().fetchList("/session-todos/"))).status, 403);
      const api = open({
        needsLogin: () => !api.isAuthorized(),
        csrfToken: () => client.cookies.get("csrftoken"),
      });
      api.addEventListener(
        "authentication",
        (event) => event.postponeDefault(api.authenticate("/auth/session/", DEMO)),
      );
      assertEquals((await api.fetchList("/session-todos/"))[0].id, 101);
    });

    it("reads the CSRF cookie at each write of a session", async () => {
      const api = open({ csrfToken: () => client.cookies.get("csrftoken") });
      for (const title of ["First login", "Second login"]) {
        await api.authenticate("/auth/session/", DEMO);
        assertEquals((await api.insertOne("/session-todos/", { title })).title, title);
      }
      await assertRejects(
        () => open().insertOne("/session-todos/", { title: "x" }),
        DataSourceError,
        "CSRF",
      );
      await api.revokeAuthorization("/auth/session/logout/");
      assertEquals((await assertRejects(() => api.fetchList("/session-todos/"))).status, 403);
    });

    it("leaves a stray session cookie out of token writes", async () => {
      await open().authenticate("/auth/session/", { ...DEMO, username: "other" });
      const api = await loggedIn();
      assertEquals((await api.patchOne("/session-todos/", { id: 101, done: true })).done, true);
    });

    it("gives every 400 body one shape", async () => {
      const api = await loggedIn();
      const errorsOf = async (url, body) =>
        (await assertRejects(() => api.post(url, body), DataSourceError, "400")).fieldErrors;
      assertEquals(await errorsOf("/todos/", { title: "" }), {
        title: ["This field may not be blank."],
      });
      assertEquals(
        await errorsOf("/orders/", { address: {}, lines: [{ quantity: 1 }, {}], codes: [1, "x"] }),
        {
          "address.city": ["This field is required."],
          "lines.1.quantity": ["This field is required."],
          "codes.1": ["A valid integer is required."],
        },
      );
      assertEquals(
        await errorsOf("/orders/", { address: { city: "Bern" }, lines: [], codes: [] }),
        {
          non_field_errors: ["The shop is closed."],
        },
      );
    });

    itReads("keeps the status of an HTML reply", async () => {
      for (const [url, status] of [["/crash/", 500], ["/nowhere/", 404]]) {
        const error = await assertRejects(
          () => open().fetchOne(url),
          DataSourceError,
          `GET ${site.baseURL}${url}: ${status}`,
        );
        assertEquals([error.status, error.method, error.url], [status, "GET", site.baseURL + url]);
        assertStringIncludes(error.body, "<h1>");
      }
      await assertRejects(
        () => open({ headers: { accept: "text/html" } }).get("/todos/"),
        DataSourceError,
        "not JSON",
      );
    });

    it("waits out a 429, for a write too", async () => {
      await open().get("/throttled/");
      assertEquals((await assertRejects(() => open({ retry: 0 }).get("/throttled/"))).status, 429);
      assertEquals(await open().post("/throttled/", {}), { ok: true });
    });

    it("sends a file, and patches it without touching other fields", async () => {
      const api = open();
      const form = (fields) => {
        const data = new FormData();
        for (const [name, value] of Object.entries(fields)) data.append(name, value);
        return data;
      };
      const made = await api.insertOne(
        "/documents/",
        form({ title: "Plan", file: new File(["a"], "plan.txt") }),
      );
      const patched = await api.patchOne(
        "/documents/",
        form({ id: made.id, file: new File(["b"], "größe.txt") }),
      );
      assertEquals(patched.title, "Plan");
      assertStringIncludes(decodeURIComponent(patched.file), "größe");
      assertStrictEquals(await api.fetchOne(`/documents/${made.id}/`), patched);
    });
  });
}
