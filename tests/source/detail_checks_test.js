import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { range, record } from "../support/helpers.js";
import { quiet, sourceOn, WORDPRESS } from "../support/stage.js";

const FRESH = { allowStale: false };
const refuse = (status) => Response.json({ detail: "No." }, { status });

/** Five rows, whose details `detailOf` gives. `asked` has the keys of the details requested. */
function site(detailOf, options, backend) {
  const rows = range(5).map((id) => ({ id, title: `Row ${id}` }));
  const asked = [];
  const source = sourceOn(
    ({ pathname }, { method, body }) => {
      const key = /rows\/(\d+)/.exec(pathname)?.[1];
      if (method !== "GET") return { id: +(key ?? 6), title: "Saved", ...JSON.parse(body) };
      if (!key) return Response.json(rows, { headers: { "x-wp-totalpages": "1" } });
      asked.push(+key);
      return detailOf(rows.find(({ id }) => id === +key) ?? { id: +key, title: "Saved" });
    },
    { retry: 0, ...options },
    backend,
  );
  return { source, rows, asked };
}
const long = (row) => ({ ...row, body: "Long" });
const urls = range(5).map((id) => `/rows/${id}/`);

describe("the check of a list's rows", () => {
  it("is one request for concurrent reads, and equal rows keep their identity", async () => {
    const { source, asked } = site((row) => row);
    const list = await source.fetchList("/rows/");
    const rows = await Promise.all(urls.map((url) => source.fetchOne(url)));
    assertEquals([rows.map((row, at) => row === list[at]), asked], [Array(5).fill(true), [1]]);
  });

  it("gives every read its detail if the rows are short", async () => {
    const { source, rows, asked } = site(long);
    await source.fetchList("/rows/");
    assertEquals([await source.fetchMultiple(urls), asked], [rows.map(long), range(5)]);
  });

  it("lets watchers have the row at once, and the detail when it comes", async () => {
    const { source, rows } = site(long);
    await source.fetchList("/rows/");
    const seen = urls.map((url) => {
      const shown = [];
      source.watchOne(url).subscribe(({ data }) => shown.push(data));
      return shown;
    });
    await quiet();
    assertEquals(
      seen.map((shown) => [shown[0], shown.at(-1)]),
      rows.map((row) => [row, long(row)]),
    );
  });

  it("is spared by a detail that was read or restored, and by the options", async () => {
    const first = site((row) => row);
    await first.source.fetchOne("/rows/1/");
    const scenes = [
      first,
      site(long),
      site(long),
      site(long, { abbreviatedFolderContents: false }),
    ];
    scenes[1].source.hydrate(first.source.dehydrate());
    first.asked.length = 0;
    for (const [at, { source, asked }] of scenes.entries()) {
      const list = await source.fetchList("/rows/", at === 2 ? { abbreviated: false } : {});
      assertStrictEquals(await source.fetchOne("/rows/2/"), list[1]);
      assertEquals(asked, []);
    }
  });

  for (const [status, requests] of [[404, 1], [405, 1], [403, 1], [401, 2], [500, 2]]) {
    it(`leaves the list to answer after a ${status}, with no login and no error`, async () => {
      const { source, rows, asked } = site(() => refuse(status));
      const events = [record(source, "authentication"), record(source, "error")];
      for (const _ of range(2)) {
        source.invalidate();
        await source.fetchList("/rows/", FRESH);
        for (const [at, url] of urls.entries()) assertEquals(await source.fetchOne(url), rows[at]);
      }
      assertEquals([asked.length, events.flat()], [requests, []]);
    });
  }

  it("fails if the route answers with something that is not the row", async () => {
    for (const body of [[], null, { next: null, results: [] }]) {
      const { source, rows, asked } = site(() => body);
      await source.fetchList("/rows/");
      assertEquals([await source.fetchMultiple(urls), asked], [rows, [1]]);
    }
  });

  it("is made again if its row turns out to have been deleted", async () => {
    const { source, rows } = site((row) => row.id === 1 ? refuse(404) : long(row));
    await source.fetchList("/rows/");
    await source.fetchOne("/rows/1/");
    rows.shift();
    source.invalidate();
    await source.fetchList("/rows/", FRESH);
    assertEquals((await source.fetchOne("/rows/2/")).body, "Long");
  });

  it("is made with another row if the refused one had left the list before", async () => {
    const { source, rows, asked } = site((row) => row.id === 1 ? refuse(404) : long(row));
    await source.fetchList("/rows/");
    source.watchOne(urls[0]).getSnapshot();
    rows.shift();
    source.invalidate();
    await source.fetchList("/rows/", FRESH);
    const [gone, ...others] = urls.map((url) => source.fetchOne(url, FRESH));
    assertEquals((await assertRejects(() => gone)).status, 404);
    assertEquals([await Promise.all(others), asked[0]], [rows.map(long), 1]);
  });

  it("is made with another row as soon as the refused one is known to be deleted", async () => {
    const { source, rows } = site((row) => row.id === 1 ? refuse(404) : long(row));
    await source.fetchList("/rows/", { afterDelete: "remove" });
    await source.fetchOne(urls[0]);
    source.receive("/rows/", { deleted: [rows[0]] });
    assertEquals(await source.fetchOne(urls[1]), long(rows[1]));
  });

  it("does not go back and forth between refused rows that no list has", async () => {
    const { source, asked } = site(() => refuse(404));
    await source.fetchList("/rows/", { afterInsert: "ignore" });
    for (const id of [6, 7]) await source.insertOne("/rows/", { id });
    for (const id of [6, 7, 1, 2]) source.watchOne(`/rows/${id}/`).subscribe(() => {});
    await quiet();
    assertEquals(asked, [6, 1]);
  });

  it("is made again for a write's reply with more fields, once", async () => {
    const { source, asked } = site((row) => row.id === 1 ? row : long(row));
    await source.fetchList("/rows/", { afterUpdate: "ignore" });
    await source.fetchOne("/rows/1/");
    await source.patchOne("/rows/", { id: 2, body: "Long" });
    assertEquals([(await source.fetchOne("/rows/3/")).body, asked], ["Long", [1, 3]]);
  });

  it("covers an inserted object that looks like the rows", async () => {
    const { source } = site(long);
    await source.fetchList("/rows/");
    const { id } = await source.insertOne("/rows/", { title: "Saved" });
    assertEquals((await source.fetchOne(`/rows/${id}/`)).body, "Long");
  });

  it("goes on for the others when its first caller aborts", async () => {
    const { source } = site(long);
    await source.fetchList("/rows/");
    const controller = new AbortController();
    const reads = [
      source.fetchOne(urls[0], { signal: controller.signal }),
      source.fetchOne(urls[1]),
    ];
    controller.abort();
    await assertRejects(() => reads[0]);
    assertEquals((await reads[1]).body, "Long");
  });

  it("holds up no read of a source that is not active", async () => {
    const { source, rows } = site(long);
    await source.fetchList("/rows/");
    source.deactivate();
    assertEquals(await source.fetchOne(urls[0]), rows[0]);
  });

  it("is made on a WordPress plugin's route, for a list and for a look-up", async () => {
    for (
      const [folder, isListed] of [["/lab/v1/rows", true], ["/lab/v1/rows", false], [
        "/wp/v2/rows",
        true,
      ]]
    ) {
      const { source, asked } = site(long, {}, WORDPRESS);
      if (isListed) await source.fetchList(folder);
      const rows = await source.fetchMultiple(folder, [1, 2]);
      const isCore = folder.startsWith("/wp/");
      assert(rows.every(({ body }) => isCore || body));
      assertEquals(asked, isCore ? [] : [1, 2]);
    }
  });
});

it("a list that has lost its last row takes no new one in another shape", async () => {
  const { source, rows } = site((row) => row);
  const read = () => source.fetchList("/rows/", { afterInsert: "push" });
  await read();
  source.receive("/rows/", { deleted: rows });
  await source.insertOne("/rows/", { author: 7 });
  assertEquals([...await read()], [{ id: 6, title: "Saved" }]);
});
