import { assert, assertEquals, assertRejects } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { DataSourceError } from "../../mod.ts";
import { leftTimers, range, stateOf } from "../support/helpers.js";
import { describeBoth, DJANGO, quiet, sourceOn, stage, WORDPRESS } from "../support/stage.js";

const busy = (status, wait) =>
  new Response(null, { status, headers: wait ? { "retry-after": wait } : {} });

describeBoth("limits", (backend) => {
  const on = (respond, options) => sourceOn(respond, options, backend);

  it("refuse an oversized or endless body, and stop reading it", async () => {
    const options = { maxResponseBytes: 10_000 };
    assertEquals((await on(() => "x".repeat(9998), options).get("/x")).length, 9998);
    await assertRejects(
      () => on(() => "x".repeat(9999), options).get("/x"),
      DataSourceError,
      "maxResponseBytes",
    );
    let cancelled = 0;
    const endless = () =>
      new Response(
        new ReadableStream({
          pull: (it) => it.enqueue(new Uint8Array(1000)),
          cancel: () => cancelled++,
        }),
      );
    await assertRejects(() => on(endless, options).get("/x"), DataSourceError, "maxResponseBytes");
    assertEquals(cancelled, 1);
  });

  it("refuse JSON nested over 256 deep, but not brackets in text", async () => {
    const nested = (depth) =>
      on(() => new Response("[".repeat(depth) + "]".repeat(depth))).get("/x");
    assertEquals((await nested(256)).flat(Infinity), []);
    for (const depth of [257, 1e6]) {
      await assertRejects(() => nested(depth), DataSourceError, "256");
    }
    assertEquals((await on(() => [`\\"${"[".repeat(300)}`]).get("/x")).length, 1);
  });

  for (
    const [name, respond] of Object.entries({
      "never answers": () => new Promise(() => {}),
      "stalls in mid-body": () =>
        new Response(new ReadableStream({ start: (it) => it.enqueue(new Uint8Array([91])) })),
    })
  ) {
    it(`time out on a server that ${name}, after three tries`, async () => {
      using time = new FakeTime();
      const signals = [];
      const read = on((_, { signal }) => signals.push(signal) && respond()).get("/x").catch((
        error,
      ) => error);
      await quiet();
      time.tick(29_999);
      assertEquals([await stateOf(read), signals[0].aborted], ["pending", false]);
      while (time.next()) await quiet();
      const error = await read;
      assertEquals([error.name, error.status, signals.map((it) => it.aborted)], [
        "TimeoutError",
        0,
        [true, true, true],
      ]);
    });
  }

  it("retry reads on passing faults, and writes on 429 alone", async () => {
    using time = new FakeTime();
    for (const fault of [new TypeError("Offline"), 400, 404, 408, 429, 500, 502, 503, 504]) {
      const tries = [];
      for (const method of ["get", "post"]) {
        const { source, script, spent } = stage(backend);
        script(fault, fault, fault, fault);
        const call = assertRejects(() => source[method]("/x/"), DataSourceError);
        do await quiet(); while (time.next());
        await call;
        tries.push(spent());
      }
      assertEquals(
        tries,
        [[400, 404, 500].includes(fault) ? 1 : 3, fault === 429 ? 3 : 1],
        `${fault}`,
      );
    }
  });

  it("wait as Retry-After says, in seconds or as a date", async () => {
    using time = new FakeTime();
    for (const header of [() => "5", () => new Date(Date.now() + 5999).toUTCString()]) {
      const { source, script, spent } = stage(backend);
      script(busy(429, header()));
      const read = source.fetchList(backend.folder);
      await quiet();
      time.tick(4999);
      await quiet();
      assertEquals(spent(), 1);
      time.tick(1000);
      assertEquals((await read).length, 10);
    }
  });

  it("refuse a huge Retry-After at once, and let a wait be aborted", async () => {
    const timers = await leftTimers(async () => {
      assertEquals((await assertRejects(() => on(() => busy(503, "86400")).get("/x"))).status, 503);
      const controller = new AbortController();
      const read = on(() => busy(429, "50")).get("/x", { signal: controller.signal });
      await quiet();
      controller.abort();
      await assertRejects(() => read, DOMException);
    });
    assertEquals(timers, []);
  });

  it("keep keys named __proto__ as data", async () => {
    const text = '[{"id":"__proto__","__proto__":{"polluted":1}}]';
    const source = on((_, { method }) =>
      method === "GET" ? new Response(text) : new Response('{"__proto__":["No."]}', { status: 400 })
    );
    await source.fetchList("/rows/");
    const copy = on(() => assert(false));
    copy.hydrate(JSON.parse(JSON.stringify(source.dehydrate())));
    const row = await copy.fetchOne("/rows/__proto__");
    assertEquals([JSON.stringify([row]), row.polluted, {}.polluted], [text, undefined, undefined]);
    const { fieldErrors } = await assertRejects(() => source.post("/rows/"));
    assertEquals(Object.keys(fieldErrors), backend === DJANGO ? ["__proto__"] : []);
  });

  it("refuse a total of a billion at once, but read its first pages", async () => {
    let requests = 0;
    const source = on((url) => {
      const page = +(url.searchParams.get("page") ?? 1);
      const results = range(10, page * 10).map((id) => ({ id }));
      requests++;
      return backend === WORDPRESS
        ? Response.json(results, { headers: { "x-wp-total": `${1e9}` } })
        : { count: 1e9, next: `?page=${page + 1}`, results };
    });
    await assertRejects(
      () => source.fetchList("/rows/", { minimum: "100%" }),
      DataSourceError,
      "iterate()",
    );
    assertEquals([requests, (await source.fetchList("/rows/", { minimum: 20 })).total], [1, 1e9]);
  });
});

it("a next link that loops, or leads on for ever to nothing new, is refused", async () => {
  const looping = sourceOn((url) => ({
    next: `?cursor=${+!+url.searchParams.get("cursor")}`,
    results: [{ id: url.search }],
  }));
  await assertRejects(
    () => looping.fetchList("/rows/", { minimum: "100%" }),
    DataSourceError,
    "loop",
  );
  await assertRejects(() => Array.fromAsync(looping.iterate("/rows/")), DataSourceError, "loop");
  let cursor = 0;
  const barren = sourceOn(() => ({ next: `?cursor=${++cursor}`, results: [{ id: 1 }] }));
  await assertRejects(
    () => barren.fetchList("/rows/", { minimum: 2 }),
    DataSourceError,
    "no new row",
  );
  assert(cursor < 200);
});
