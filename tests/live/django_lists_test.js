// Custom envelopes, and the options of requests, on the real Django.
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError, DjangoDataSource } from "../../mod.ts";
import { useSite } from "../contract/site.js";
import { startDjango } from "../servers/django.js";
import { until } from "../support/client.js";
import { ids, range, readToEnd, record } from "../support/helpers.js";
import { DEMO } from "../support/stage.js";

const ALL = { minimum: "100%" };
const FOLLOWED = [
  "links",
  "pagination-url",
  "pagination-number",
  "number",
  "page-count",
  "named",
  "items",
  "header",
  "header-always",
  "proxied",
];

describe("lists and requests of the real Django", () => {
  const { site, client, open } = useSite(DjangoDataSource, startDjango);
  const readPage = ({ shelf }) =>
    shelf && { rows: shelf.books, total: shelf.size, next: shelf.then };

  for (const name of [...FOLLOWED, "own"]) {
    const url = `/envelopes/${name}/`;
    const source = () => open(name === "own" ? { readPage } : {});

    it(`reads the envelope "${name}" whole`, async () => {
      const all = await source().fetchList(url, ALL);
      assertEquals([ids(all), all.total, all.hasMore, client.spent()], [range(25), 25, false, 3]);
      const first = await source().fetchList(url);
      assertEquals([first.hasMore, ids(await readToEnd(first))], [true, range(25)]);
      assertEquals(ids(await Array.fromAsync(source().iterate(url))), range(25));
      const pages = await Promise.all([2, 3].map((page) => source().fetchPage(url, page)));
      assertEquals(pages.map((page) => [ids(page), page.hasMore]), [[range(10, 11), true], [
        range(5, 21),
        false,
      ]]);
    });

    it(`gives each row of "${name}" once while the loop takes them out of its filter`, async () => {
      const api = source();
      const seen = [];
      for await (const { id } of api.iterate(url, { params: { done: false } })) {
        seen.push(id);
        await (id % 2 ? api.patchOne(url, { id, done: true }) : api.delete(`${url}${id}/`));
      }
      assertEquals(seen, range(25).filter((id) => id % 3));
    });
  }

  for (const [name, part] of [["count-only", "10 of 25 rows"], ["astray", "404"]]) {
    it(`says why "${name}" cannot be read whole`, async () => {
      const url = `/envelopes/${name}/`;
      const first = await open().fetchList(url);
      assertEquals([first.length, first.hasMore], [10, true]);
      for (
        const read of [
          () => first.more(),
          () => open().fetchList(url, ALL),
          () => Array.fromAsync(open().iterate(url)),
        ]
      ) {
        await assertRejects(read, DataSourceError, part);
      }
    });
  }

  it("keeps an envelope's other fields, and reads a list that begins at a later page", async () => {
    assertEquals((await open().fetchList("/envelopes/named/", ALL)).meta, { shelf: "A" });
    assertEquals(ids(await open().fetchList("/books/?page=2", ALL)), range(15, 11));
  });

  it("takes params for the same query as the URL spelled out", async () => {
    const api = open();
    const list = await api.fetchList("/books/", {
      params: { id__in: [3, 4, 6], done: true, author: null },
    });
    assertEquals(ids(list), [3, 6]);
    assertStrictEquals(await api.fetchList("/books/?done=true&id__in=3,4,6"), list);
  });

  it("reads the errors of drf-standardized-errors", async () => {
    const invalid = await assertRejects(() =>
      open().insertOne("/standardized/", { title: "", slug: "a" })
    );
    assertEquals([invalid.code, invalid.fieldErrors], ["blank", {
      title: ["This field may not be blank."],
    }]);
    const missing = await assertRejects(() => open().fetchOne("/standardized/99/"));
    assertEquals([missing.code, missing.fieldErrors], ["not_found", {}]);
  });

  it("downloads a CSV through request(), after a login", async () => {
    const api = open();
    api.addEventListener(
      "authentication",
      (event) => event.postponeDefault(api.authenticate("/auth/token/", DEMO)),
    );
    const response = await api.request("/export/");
    assertEquals(response.headers.get("content-disposition"), "attachment");
    assertEquals((await response.text()).split("\r\n").slice(0, 2), ["1,Book 1", "2,Book 2"]);
    assertEquals(
      (await (await api.request("/books/", { method: "OPTIONS" })).json()).name,
      "Books List",
    );
    const made = await api.request("/books/", {
      method: "post",
      body: { title: "Raw", slug: "raw" },
    });
    assertEquals([made.status, (await made.json()).title], [201, "Raw"]);
    await assertRejects(() => api.request("/books/99/"), DataSourceError, "404");
  });

  it("takes access_token for a JWT, and renews a sliding one before its end", async () => {
    const old = open();
    const logins = record(old, "authorization");
    await old.authenticate("/auth/old/", DEMO);
    assertEquals([(await old.get("/me/")).username, logins[0].reply.refresh_token], [
      "demo",
      logins[0].refreshToken,
    ]);

    await site.control({ lifetime: 8 });
    const sliding = open({ refreshURL: "/auth/sliding/refresh/" });
    await sliding.authenticate("/auth/sliding/", DEMO);
    const renewals = record(sliding, "authorization");
    sliding.addEventListener("authentication", (event) => event.preventDefault());
    await until(async () => await sliding.get("/me/") && renewals.length);
    assertEquals((await sliding.get("/me/")).username, "demo");
  });

  it("lets an upload outlast the source's timeout, but not its own", async () => {
    const api = open({ timeout: 100, retry: 0 });
    const form = new FormData();
    form.set("file", new File(["Sow in May"], "plan.txt"));
    assertEquals(await api.post("/slow/", form, { headers: { "x-trace": "7" } }), {
      files: ["file"],
      trace: "7",
    });
    await assertRejects(
      () => api.post("/slow/", form, { timeout: 100 }),
      DataSourceError,
      "100 ms",
    );
    const [patient, hasty] = [api.fetchOne("/slow/", { timeout: 20_000 }), api.fetchOne("/slow/")];
    await assertRejects(() => hasty, DataSourceError, "100 ms");
    assertEquals((await patient).files, []);
  });
});
