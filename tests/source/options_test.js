import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceProxy, DjangoDataSource, WordpressDataSource } from "../../mod.ts";
import { ids } from "../support/helpers.js";
import { describeBoth, DJANGO, sourceOn, stage, WORDPRESS } from "../support/stage.js";

const echo = (url, { method, body, headers, credentials }) => ({
  url: url.href,
  method,
  body,
  headers,
  credentials,
});

describeBoth("wrong arguments", (backend) => {
  const { Source, folder, one } = backend;

  for (
    const [call, part] of [
      [(source) => source.fetchPage(folder, 0), "0 as page"],
      [(source) => source.fetchPage(folder, 1.5), "1.5"],
      [(source) => source.fetchList(folder, { minimum: "lots" }), '"lots"'],
      [(source) => source.fetchList(folder, { afterInsert: "append" }), '"append"'],
      [(source) => source.fetchOne(...one(1), { afterUpdate: "push" }), '"push"'],
      [(source) => source.fetchList(folder, 5), "5 as options"],
      [(source) => source.fetchList(undefined), "undefined"],
      [(source) => source.fetchList("ftp://127.0.0.1/"), "ftp://127.0.0.1/"],
      [(source) => source.fetchMultiple(folder, 7), "an array"],
      [(source) => source.updateOne(folder, { title: "x" }), "{title}"],
      [(source) => source.deleteOne({ id: 1 }), "{id}"],
      [(source) => source.deleteOne(folder, { id: ".." }), '".."'],
      [(source) => source.deleteMultiple(folder, [{ id: 1 }, null]), "null"],
      [(source) => source.insertMultiple(folder, { title: "x" }), "an array"],
      [(source) => source.insertOne(folder, { file: new File([], "a") }), "FormData"],
      [(source) => source.authorize("token", "/"), '"/"'],
    ]
  ) {
    it(`${call} fails with no request`, async () => {
      const { source, spent } = stage(backend);
      await assertRejects(() => call(source), TypeError, part);
      assertEquals(spent(), 0);
    });
  }

  it("fail at once in synchronous calls", () => {
    const { source } = stage(backend);
    assertThrows(() => source.invalidate("yesterday"), TypeError, '"yesterday"');
    assertThrows(() => source.watchPage(folder, -1), TypeError, "-1");
    assertThrows(() => new Source({ timeout: "5s" }), TypeError, '"5s" as timeout');
    assertThrows(() => new Source({ maxConcurrency: 0 }), TypeError, "0 as maxConcurrency");
    assertThrows(() => new Source({ baseURL: "/api" }), TypeError, '"/api"');
    const error = assertThrows(
      () => new Source({ baseURL: "http://me:hunter2@127.0.0.1" }),
      TypeError,
      "password",
    );
    assert(!error.message.includes("hunter2"));
  });

  it("include a relative URL with no base, even before activation", async () => {
    await assertRejects(
      () => new Source().fetchList("/rows/"),
      TypeError,
      '"/rows/" without a baseURL',
    );
  });
});

describe("URLs and options", () => {
  it("put baseURL before relative URLs, and leave absolute ones as given", async () => {
    const source = sourceOn(echo, { baseURL: "http://127.0.0.1/api/" });
    for (
      const [url, expected] of [
        ["rows?a=1", "http://127.0.0.1/api/rows/?a=1"],
        ["//rows/", "http://127.0.0.1/api/rows/"],
        ["http://127.0.0.2/rows", "http://127.0.0.2/rows"],
      ]
    ) assertEquals((await source.get(url)).url, expected);
  });

  it("send the low-level calls past the cache", async () => {
    const source = sourceOn(echo);
    for (const method of ["post", "put", "patch"]) {
      const sent = await source[method]("/rows/", { a: 1 });
      assertEquals([sent.method, sent.body], [method.toUpperCase(), '{"a":1}']);
      assertEquals(sent.headers, {
        accept: "application/json",
        "content-type": "application/json",
      });
    }
    for (const backend of [DJANGO, WORDPRESS]) {
      const { source, spent } = stage(backend);
      await source.fetchList(backend.folder);
      assertEquals(await source.get(backend.folder), await source.get(backend.folder));
      assertEquals(spent(), 3);
    }
    assertEquals(await stage(DJANGO).source.delete("/todos/1/"), null);
  });

  it("force HTTPS if baseURL has it, unless told not to", async () => {
    const sent = async (options) =>
      (await sourceOn(echo, options).fetchOne("http://127.0.0.1/rows/1/")).url;
    assertEquals(await sent({ baseURL: "https://127.0.0.1" }), "https://127.0.0.1/rows/1/");
    assertEquals(
      await sent({ baseURL: "https://127.0.0.1", forceHTTPS: false }),
      "http://127.0.0.1/rows/1/",
    );
    assertEquals(await sent({ baseURL: "http://127.0.0.1" }), "http://127.0.0.1/rows/1/");
  });

  it("use the platform's fetch by default", async () => {
    const real = globalThis.fetch;
    globalThis.fetch = (url) => Promise.resolve(Response.json({ url }));
    try {
      assertEquals(await new DjangoDataSource({ active: true }).get("http://127.0.0.1/"), {
        url: "http://127.0.0.1/",
      });
    } finally {
      globalThis.fetch = real;
    }
  });

  it("pass credentials on, and headers to the origin of baseURL alone", async () => {
    const source = sourceOn(echo, { headers: { "X-Key": "k" }, credentials: "include" });
    const [home, away] = [await source.get("/rows/"), await source.get("http://127.0.0.2/")];
    assertEquals([home.headers["x-key"], away.headers["x-key"], home.credentials], [
      "k",
      undefined,
      "include",
    ]);
  });

  it("take reordered parameters for one query, but not reordered values", async () => {
    const { source, spent } = stage(DJANGO);
    for (const search of ["a=1&b=x%20y&b=2", "b=x+y&b=2&a=1", "a=1&b=2&b=x+y"]) {
      await source.fetchList(`/todos?${search}`);
    }
    assertEquals(spent(), 2);
  });

  it("take only the path and parameters from a next link", async () => {
    for (
      const start of ["http://127.0.0.1", "http://me:secret@127.0.0.1", "https://127.0.0.2:81"]
    ) {
      const source = sourceOn(({ href, search }) => ({
        next: search ? null : `${start}/api/rows/?cursor=x#end`,
        results: [{ id: href }],
      }));
      assertEquals(
        (await source.fetchList("/rows/", { minimum: 2 }))[1].id,
        `${DJANGO.baseURL}/rows/?cursor=x`,
      );
    }
  });

  it("keep a key to one path segment", async () => {
    const { url } = await sourceOn(echo).updateOne("/rows/", { id: "../a b?c#d" });
    assertEquals(url, "http://127.0.0.1/api/rows/..%2Fa%20b%3Fc%23d/");
  });

  it("let no list answer for an object with abbreviatedFolderContents", async () => {
    const { source, spent } = stage(DJANGO, { abbreviatedFolderContents: true });
    await source.fetchList("/todos/");
    await source.fetchOne("/todos/1/");
    assertEquals(spent(), 2);
  });

  it("find keys by pk, slug or keyOf, and keep rows that have none", async () => {
    const rows = [{ pk: 1 }, { slug: "a" }, { isbn: "x", id: 9 }, { note: 1 }, { note: 1 }, {
      pk: "1",
    }];
    const keyOf = (row, folder) =>
      folder === `${DJANGO.baseURL}/rows/` ? row.isbn : assert(false, folder);
    const source = sourceOn(
      ({ pathname }) => pathname === "/api/rows/" ? rows : assert(false, pathname),
      { keyOf },
    );
    assertEquals([...await source.fetchList("/rows/")], rows.slice(0, 5));
    assertEquals(await source.fetchMultiple(["/rows/1", "/rows/a", "/rows/x"]), rows.slice(0, 3));
  });

  it("never trust WordPress's first row for a slug, nor repeat tied rows", async () => {
    const sticky = sourceOn(
      () => [{ id: 1, slug: "sticky" }, { id: 2, slug: "asked" }],
      {},
      WORDPRESS,
    );
    assertEquals(ids(await sticky.fetchMultiple("/wp/v2/posts", ["asked", "missing"])), [2, null]);
    const headers = { "x-wp-totalpages": "2" };
    const tied = sourceOn(
      (url) =>
        Response.json([{ id: 1 }, { id: url.searchParams.has("page") ? 3 : 2 }], { headers }),
      {},
      WORDPRESS,
    );
    assertEquals(ids(await tied.fetchList("/wp/v2/posts", { minimum: "100%" })), [1, 2, 3]);
    await assertRejects(
      () => new WordpressDataSource(WORDPRESS).fetchOne("/wp/v2/posts", null),
      TypeError,
      "null",
    );
  });

  it("read the index-keyed errors of newer DRF", async () => {
    const source = sourceOn(() =>
      Response.json({ lines: { 1: { size: ["Too big."] } } }, { status: 400 })
    );
    const error = await assertRejects(
      () => source.post("/orders/"),
      Error,
      "lines.1.size: Too big.",
    );
    assertEquals(error.fieldErrors, { "lines.1.size": ["Too big."] });
  });

  it("keep credentials out of error messages", async () => {
    const source = sourceOn((_, init) =>
      Response.json({ detail: `${init.headers.authorization} ${init.body}` }, { status: 400 })
    );
    await source.authorize("secret-token");
    for (
      const call of [
        () => source.get("/rows/?api_key=secret-key"),
        () => source.authenticate("/login/", { password: "secret-word" }),
      ]
    ) {
      assert(!(await assertRejects(call)).message.includes("secret"));
    }
  });
});

describeBoth("DataSourceProxy", (backend) => {
  it("forwards to its own source, and can be subclassed", async () => {
    class Database extends DataSourceProxy {
      async fetchList(url) {
        return (await super.fetchList(url)).length;
      }
    }
    const { source } = stage(backend);
    const proxy = new DataSourceProxy(source);
    assertStrictEquals(
      await proxy.fetchOne(...backend.one(1)),
      await source.fetchOne(...backend.one(1)),
    );
    assertEquals([await new Database(source).fetchList(backend.folder), proxy.invalidate()], [
      10,
      true,
    ]);
    assert(proxy.dataSource === source && proxy instanceof DataSourceProxy);
  });

  it("has what its own source has, and nothing of another's", () => {
    class Site extends backend.Source {
      get title() {
        return "Mine";
      }
    }
    const [site, other] = [new Site(), new DjangoDataSource()].map((it) => new DataSourceProxy(it));
    assertEquals([site.title, other.title, other.upload], ["Mine", undefined, undefined]);
  });
});
