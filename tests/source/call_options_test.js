import { assert, assertEquals, assertRejects } from "@std/assert";
import { it } from "@std/testing/bdd";
import { range } from "../support/helpers.js";
import { describeBoth, sourceOn, stage, WORDPRESS } from "../support/stage.js";

describeBoth("the options of a call", (backend) => {
  const { folder, total, id, one, many } = backend;

  it("put params in the URL of every call, as text", async () => {
    const { source, requests } = stage(backend);
    const params = { q: "a&b=c #", at: new Date(0), no: undefined };
    const options = { params };
    await source.fetchList(folder, options);
    await source.fetchPage(folder, 2, options);
    await source.fetchOne(...one(40), options);
    await source.iterate(folder, options).next();
    await source.updateOne(folder, { id: id(1), title: "A" }, options);
    await source.get(folder, options);
    await (await source.request(folder, options)).text();
    for (const { url } of requests) {
      const sent = new URL(url).searchParams;
      assertEquals([sent.get("q"), sent.get("at"), sent.has("no")], [
        params.q,
        "1970-01-01T00:00:00.000Z",
        false,
      ]);
    }
    await assertRejects(() => source.get(folder, { params: { a: {} } }), TypeError, '"a"');
    await assertRejects(() => source.fetchList(folder, { timeout: "5s" }), TypeError, "timeout");
  });

  it("invalidate by params as by the URL spelled out", async () => {
    const { source } = stage(backend);
    await source.fetchList(folder, { params: { a: 1 }, minimum: 2 });
    assertEquals(source.invalidateList(folder, { params: { a: 1 } }), true);
  });

  it("send a write's own headers, whose refusal says nothing of the user", async () => {
    const { source, requests, script } = stage(backend);
    await source.updateOne(folder, { id: id(1), title: "A" }, { headers: { "If-Match": "7" } });
    assertEquals(requests[0].headers["if-match"], "7");
    await source.authorize("mine");
    script(401);
    await assertRejects(() =>
      source.post(folder, {}, { headers: { authorization: "Key theirs" } })
    );
    assertEquals([requests[1].headers.authorization, source.isAuthorized()], ["Key theirs", true]);
  });

  it("report progress, and go on if the callback throws", async () => {
    const errors = [];
    const { source } = stage(backend, { onListenerError: (error) => errors.push(error) });
    const progressOf = async (call) => {
      const steps = [];
      await call({ onProgress: ({ loaded, total }) => assert(!steps.push(`${loaded}/${total}`)) });
      return steps;
    };
    assertEquals(await progressOf((it) => source.fetchMultiple(...many([1, 2]), it)), [
      "1/2",
      "2/2",
    ]);
    const params = { per_page: 10 };
    assertEquals(
      await progressOf((it) => source.fetchList(folder, { ...it, params, minimum: 20 })),
      [`10/${total}`, `20/${total}`],
    );
    const walked = await progressOf((it) => Array.fromAsync(source.iterate(folder, it)));
    assertEquals(walked.at(-1), `${total}/${total}`);
    const objects = range(2).map((number) => ({ id: id(number) }));
    assertEquals(await progressOf((it) => source.deleteMultiple(folder, objects, it)), [
      "1/2",
      "2/2",
    ]);
    assertEquals(errors.length, 6 + walked.length);
  });

  it("give no message that grows with its argument", async () => {
    const { source } = stage(backend);
    const [text, bytes] = ["x".repeat(1e5), new Uint8Array(1e6)];
    const wide = Object.fromEntries(range(1e4).map((at) => [`k${at}`, 1]));
    for (
      const call of [
        () => source.fetchList(bytes),
        () => source.fetchList(`ftp://${text}`),
        () => source.fetchList(folder, { minimum: text }),
        () => source.fetchPage(folder, Array(1e5).fill(1)),
        () => source.updateOne(folder, wide),
        () => source.insertOne(folder, { [text]: new Map() }),
        () => source.get(`/nowhere/${text}`),
        () => stage(WORDPRESS).source.upload(bytes),
      ]
    ) assert((await assertRejects(call)).message.length < 1000, `${call}`);
  });
});

it("a 404 is no end of a list whose first page still counts more rows", async () => {
  const source = sourceOn(({ search }) =>
    search
      ? Response.json({}, { status: 404 })
      : { count: 2, next: "?page=2", results: [{ id: 1 }] }
  );
  await assertRejects(async () => (await source.fetchList("/rows/")).more(), Error, "1 of 2 rows");
});

it("a next that is a bare token, or a page parameter that is ignored, is no end", async () => {
  for (const [next, part] of [["c2Vjb25k", "readPage"], [2, "pageParam"]]) {
    const source = sourceOn(() => ({ next, results: [{ id: 1 }] }));
    await assertRejects(() => source.fetchList("/rows/", { minimum: 5 }), Error, part);
  }
});
