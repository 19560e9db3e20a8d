import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncEmitter } from "../../mod.ts";
import {
  countingSignal,
  deferred,
  leftTimers,
  range,
  settle,
  stateOf,
} from "../support/helpers.js";

const MODES = ["emit", "emitSerial", "emitWaterfall", "emitSync"];
const fail = (message) => () => {
  throw new Error(message);
};

function withListeners(...listeners) {
  const emitter = new AsyncEmitter();
  for (const listener of listeners) emitter.on("x", listener);
  return emitter;
}

describe("AsyncEmitter", () => {
  it("emit calls all at once, and gives results in listener order", async () => {
    const [slow, calls] = [deferred(), []];
    const result = withListeners(
      () => slow.promise,
      (n) => calls.push(n),
      () => Promise.resolve("c"),
    ).emit("x", 7);
    assertEquals([calls, await stateOf(result)], [[7], "pending"]);
    slow.resolve("a");
    assertEquals(await result, ["a", 1, "c"]);
  });

  it("emit waits for all, then rejects with the error or with all of several", async () => {
    const slow = deferred();
    const one = withListeners(fail("only"), () => slow.promise).emit("x");
    assertEquals(await stateOf(one), "pending");
    slow.resolve();
    await assertRejects(() => one, Error, "only");
    const emitter = withListeners(() => settle().then(fail("late")), () => 1, fail("early"));
    const { errors } = await assertRejects(() => emitter.emit("x"), AggregateError);
    assertEquals(errors.map((error) => error.message), ["late", "early"]);
    const failures = await withListeners(() => 1, () => Promise.reject()).emit("x").then(
      () => 0,
      () => 1,
    );
    assertEquals(failures, 1);
  });

  it("emitSerial calls one after another, and stops at an error", async () => {
    const [slow, calls] = [deferred(), []];
    const result = withListeners(() => slow.promise, () => calls.push("b")).emitSerial("x");
    await settle();
    assertEquals(calls, []);
    slow.resolve("a");
    assertEquals(await result, ["a", 1]);
    for (const failing of [fail("stop"), () => settle().then(fail("stop"))]) {
      for (const mode of ["emitSerial", "emitWaterfall"]) {
        await assertRejects(
          () => withListeners(failing, () => calls.push("c"))[mode]("x"),
          Error,
          "stop",
        );
      }
    }
    assertEquals(calls, ["b"]);
  });

  it("emitWaterfall hands on every result but undefined", async () => {
    const emitter = withListeners((n, by) => n * by, () => {}, (n, by) => Promise.resolve(n + by));
    assertEquals(await emitter.emitWaterfall("x", 2, 10), 30);
    assertEquals(await withListeners(() => null, (value) => [value]).emitWaterfall("x", 1), [null]);
  });

  it("emitSync says whether anyone listened, and throws", () => {
    assertEquals(withListeners(() => {}).emitSync("x"), true);
    assertThrows(() => withListeners(fail("now")).emitSync("x"), Error, "now");
  });

  it("gives empty outcomes without listeners, as promises", async () => {
    const outcomes = MODES.map((mode) => new AsyncEmitter()[mode]("x", 5));
    assertEquals(outcomes.map((it) => it instanceof Promise), [true, true, true, false]);
    assertEquals(await Promise.all(outcomes), [[], [], 5, false]);
  });

  it("takes the first answer of a foreign thenable", async () => {
    const twice = () => ({ then: (resolve) => [resolve(1), resolve(2)] });
    for (const mode of ["emit", "emitSerial"]) {
      assertEquals(await withListeners(twice, () => settle().then(() => 3))[mode]("x"), [1, 3]);
    }
  });

  for (const mode of MODES) {
    it(`${mode} passes any number of arguments, and reads no options in them`, async () => {
      const given = [{ series: true, signal: 1 }, 2, 3, 4];
      for (const count of range(5, 0)) {
        const calls = [];
        const emitter = withListeners(function (...args) {
          calls.push([this === emitter, args]);
        });
        await emitter[mode]("x", ...given.slice(0, count));
        assertEquals(calls, [[true, given.slice(0, count)]]);
      }
    });

    it(`${mode} goes by priority, then by arrival`, async () => {
      const [emitter, calls] = [new AsyncEmitter(), []];
      [0, 5, -1, 5, undefined].forEach((priority, at) =>
        emitter.on("x", () => void calls.push(at), { priority })
      );
      await emitter[mode]("x");
      assertEquals(calls, [1, 3, 0, 4, 2]);
    });

    it(`${mode} skips listeners that are removed or added meanwhile`, async () => {
      const [emitter, calls] = [new AsyncEmitter(), []];
      emitter.once("x", () => {
        remove();
        emitter.on("x", () => void calls.push("added"));
      });
      const remove = emitter.on("x", () => void calls.push("removed"));
      emitter.on("x", () => void calls.push("kept"));
      const outcome = await emitter[mode]("x");
      await emitter[mode]("x");
      assertEquals(calls, ["kept", "kept", "added"]);
      if (Array.isArray(outcome)) assertEquals(outcome.length, 2);
    });

    it(`${mode} spends once under nested and overlapping emits`, async () => {
      let calls = 0;
      const emitter = withListeners(() => settle());
      emitter.once("x", () => ++calls < 5 && emitter[mode]("x"));
      await Promise.all([emitter[mode]("x"), emitter[mode]("x")]);
      await settle();
      assertEquals([calls, emitter.listenerCount("x")], [1, 1]);
    });
  }

  it("takes names like __proto__, and symbols", async () => {
    const emitter = new AsyncEmitter();
    for (const name of ["__proto__", "constructor", "toString", "", Symbol("x")]) {
      assertEquals([emitter.listenerCount(name), emitter.emitSync(name)], [0, false]);
      const off = emitter.on(name, () => 1);
      assertEquals(await emitter.emit(name), [1]);
      off();
      assertEquals(emitter.emitSync(name), false);
    }
  });

  it("ends one subscription by its function, and all of a listener or name by off", () => {
    const listener = () => {};
    const emitter = withListeners(listener, listener, () => {}, () => {});
    const unsubscribe = emitter.on("x", listener);
    const counts = [
      unsubscribe,
      unsubscribe,
      () => emitter.off("x", listener),
      () => emitter.off("x"),
    ].map((step) => {
      step();
      return emitter.listenerCount("x");
    });
    assertEquals(counts, [4, 4, 2, 0]);
  });

  it("keeps the other subscriptions of a listener, whichever ones end", () => {
    const listener = () => {};
    const emitter = new AsyncEmitter();
    const unsubscribers = range(8).map(() => emitter.on("x", listener));
    for (const at of [0, 3, 7, 1, 5]) unsubscribers[at]();
    emitter.on("x", listener);
    assertEquals(emitter.listenerCount("x"), 4);
    emitter.off("x", listener);
    assertEquals(emitter.listenerCount("x"), 0);
  });

  it("names a wrong listener or priority", () => {
    assertThrows(() => new AsyncEmitter().on("x", "fn"), TypeError, "fn is no function");
    assertThrows(
      () => new AsyncEmitter().on("x", () => {}, { priority: "high" }),
      TypeError,
      "high",
    );
  });

  it("releases timers and abort listeners however a subscription ends", async () => {
    const emitter = new AsyncEmitter();
    const { signal, listeners, abort } = countingSignal();
    const timers = await leftTimers(async () => {
      emitter.on("x", () => {}, { signal })();
      emitter.on("y", () => {}, { signal });
      emitter.once("x", () => {}, { signal });
      const waiting = emitter.waitFor("x", { signal, timeout: 1e6 });
      assertEquals(listeners.size, 3);
      emitter.off("y");
      emitter.emitSync("x", 1, 2);
      assertEquals([await waiting, listeners.size], [[1, 2], 0]);
      await assertRejects(() => emitter.waitFor("x", { signal, timeout: 1 }), Error, "1 ms");
      emitter.on("x", () => {}, { signal });
      abort();
    });
    assertEquals([timers, listeners.size, emitter.listenerCount("x")], [[], 0, 0]);
  });

  it("iterates over emits, with concurrent next() calls", async () => {
    const emitter = new AsyncEmitter();
    const events = emitter.events("x");
    emitter.emitSync("x", 1);
    const steps = range(4).map(() => events.next());
    await emitter.emit("x", 2, "b");
    await emitter.emitSerial("x", 3);
    emitter.off("x");
    assertEquals((await Promise.all(steps)).map(({ value }) => value), [
      [1],
      [2, "b"],
      [3],
      undefined,
    ]);
  });

  it("adds and removes 100,000 listeners, and runs them with no deep stack", async () => {
    const emitter = new AsyncEmitter();
    const listeners = range(100_000).map((n) => () => n);
    for (const listener of listeners) emitter.on("x", listener);
    assertEquals((await emitter.emitSerial("x")).length, 100_000);
    for (const listener of listeners) emitter.off("x", listener);
    assert(!emitter.emitSync("x"));
  });
});
