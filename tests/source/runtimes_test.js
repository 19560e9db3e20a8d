// What other runtimes lack or do, made to happen here. The package tests run the real ones.
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { AsyncEmitter } from "../../mod.ts";
import { ids, settle, stateOf } from "../support/helpers.js";
import { describeBoth, stage } from "../support/stage.js";

/** Runs a task with other globals. `undefined` removes one. */
async function withGlobals(globals, task) {
  const saved = Object.keys(globals).map((name) => {
    const before = Object.getOwnPropertyDescriptor(globalThis, name);
    delete globalThis[name];
    if (globals[name]) globalThis[name] = globals[name];
    return [name, before];
  });
  try {
    return await task();
  } finally {
    for (const [name, before] of saved) Object.defineProperty(globalThis, name, before);
  }
}

/** A signal as React Native has them: with no `reason` and no `throwIfAborted`. */
function bareSignal() {
  const signal = Object.assign(new EventTarget(), { aborted: false });
  return [signal, () => (signal.aborted = true) && signal.dispatchEvent(new Event("abort"))];
}

const textReply = (text, type) => ({
  ok: true,
  status: 200,
  headers: new Headers({ "content-type": type }),
  text: () => Promise.resolve(text),
});

describeBoth("other runtimes", (backend) => {
  const { folder, one, many, id } = backend;

  it("need no TextDecoder, but get no garbled text for lack of one", async () => {
    const { source, script } = stage(backend, { retry: 0, maxResponseBytes: 100 });
    script(
      () => textReply('{"title":"Café"}', "application/json"),
      () => textReply('{"title":"Caf\uFFFD"}', "application/json; charset=iso-8859-1"),
      () => textReply(`"${"x".repeat(100)}"`, "application/json"),
    );
    await withGlobals({ TextDecoder: undefined }, async () => {
      assertEquals(await source.get("/a/"), { title: "Café" });
      await assertRejects(() => source.get("/b/"), Error, "iso-8859-1 needs a TextDecoder");
      await assertRejects(() => source.get("/c/"), Error, "maxResponseBytes");
    });
  });

  it("need no DOMException, and no reason on a signal", async () => {
    const { source, script } = stage(backend);
    const [[signal, abort], hooks] = [bareSignal(), new AsyncEmitter()];
    script(() => new Promise(() => {}), () => new Promise(() => {}));
    const outcomes = await withGlobals({ DOMException: undefined }, () => {
      const calls = [
        source.fetchList(folder, { signal }),
        source.fetchOne(...one(1)),
        hooks.waitFor("x", { signal }),
        hooks.events("x", { signal }).next(),
      ];
      abort();
      calls.push(source.fetchList(folder, { signal }), hooks.waitFor("x", { timeout: 0 }));
      source.dispose();
      return Promise.allSettled(calls);
    });
    assertEquals(outcomes.map(({ reason }) => reason.name), [
      ...Array(5).fill("AbortError"),
      "TimeoutError",
    ]);
  });

  it("get back the very error by which their fetch steers rendering, after one try", async () => {
    const signal = Object.assign(new Error("Dynamic usage"), { digest: "DYNAMIC_SERVER_USAGE" });
    const calls = [
      (source) => source.fetchList(folder),
      (source) => source.fetchOne(...one(1)),
      (source) => source.fetchMultiple(...many([1])),
      (source) => source.watchList(folder).ready(),
      (source) => source.iterate(folder).next(),
      (source) => source.updateOne(folder, { id: id(1), title: "New" }),
      (source) => source.get(folder),
    ];
    for (const call of calls) {
      const { source, script, spent } = stage(backend);
      script(signal);
      assertStrictEquals(await assertRejects(() => call(source)), signal, `${call}`);
      assertEquals([spent(), Object.keys(signal)], [1, ["digest"]]);
    }
  });

  it("end a wait by the timeout, when they have dropped the work that it shares", async () => {
    using time = new FakeTime();
    const starts = {
      "a list": (source) => source.fetchList(folder),
      "an object": (source) => source.fetchOne(...one(1)),
      "the only connection": (source) => source.get(folder),
    };
    for (const [name, start] of Object.entries(starts)) {
      const fetchFunc = () => new Promise(() => {});
      const { source } = stage(backend, { timeout: 1000, maxConcurrency: 1, fetchFunc });
      await withGlobals({ setTimeout: () => 0 }, () => start(source) && settle());
      const later = start(source);
      await time.tickAsync(999);
      assertEquals(await stateOf(later), "pending", name);
      await time.tickAsync(1);
      const error = await assertRejects(() => later, Error, "a data source for each request");
      assertEquals(error.name, "TimeoutError");
    }
  });

  it("let a wait outlast the timeout while the shared work is alive", async () => {
    using time = new FakeTime();
    const { source, script } = stage(backend, { timeout: 1000 });
    script(() => new Promise(() => {}), () => new Promise(() => {}));
    const first = source.fetchList(folder);
    await settle();
    const second = source.fetchList(folder);
    for (let step = 0; step < 50; step++) await time.tickAsync(100).then(settle);
    assertEquals([ids(await first)[0], await second], [id(1), await first]);
  });
});
