import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { EventsAsync, SequentialEvent } from "../../mod.ts";
import { deferred, settle, stateOf } from "../support/helpers.js";

describe("SequentialEvent", () => {
  it("runs handlers in turn, each with the result of the last", async () => {
    const emitter = new SequentialEvent()
      .on("x", (start) => [start])
      .on("x", (start, list) => settle().then(() => [...list, start + 1]))
      .on("x", (start, list) => [...list, start + 2]);
    assertEquals(await emitter.emit("x", 1), [1, 2, 3]);
  });

  it("passes on null, but not undefined", async () => {
    const calls = [];
    const emitter = new SequentialEvent();
    for (const result of [null, undefined, 0, null]) {
      emitter.on("x", (...args) => calls.push(args) && result);
    }
    assertEquals(await emitter.emit("x", "a"), null);
    assertEquals(calls, [["a"], ["a", null], ["a"], ["a", 0]]);
  });

  it("rejects at a failure, and resolves without handlers", async () => {
    const calls = [];
    const emitter = new SequentialEvent().on("x", [
      () => assert(false, "stop"),
      () => calls.push(1),
    ]);
    await assertRejects(() => emitter.emit("x"), Error, "stop");
    assertEquals([calls, await emitter.emit("__proto__", 1)], [[], undefined]);
  });

  it("takes spaced names and maps in on and once", async () => {
    for (const method of ["on", "once"]) {
      const emitter = new SequentialEvent();
      assertStrictEquals(emitter[method]("a b", () => Promise.resolve("both")), emitter);
      emitter[method]({ c: () => "c", d: () => "d" });
      const results = () => Promise.all(["a", "b", "c", "d"].map((name) => emitter.emit(name)));
      assertEquals(await results(), ["both", "both", "c", "d"]);
      assertEquals((await results()).filter(Boolean).length, method === "on" ? 4 : 0);
    }
    assertThrows(() => new SequentialEvent().on("a", 5), TypeError, "5 is no function");
  });

  it("removes in each form of off", () => {
    const [first, second] = [() => {}, () => {}];
    const left = (...args) => {
      const emitter = new SequentialEvent().on("a b", first).once("b c", second).off(...args);
      return ["a", "b", "c"].filter((name) => emitter.has(name)).join("");
    };
    assertEquals([left(), left("b"), left("a b"), left("a b", first)], ["", "ac", "c", "bc"]);
    assertEquals([left({ a: first, c: second }), left("a", second)], ["b", "abc"]);
    assertEquals([left(true), left(undefined), left("a", [])], ["", "", "abc"]);
  });

  it("refuses arguments of no use, and changes nothing", () => {
    const handler = () => {};
    const emitter = new SequentialEvent().on("a", handler);
    const wrong = [[5], [false], [null], [{ a: handler }, handler], [["a"], handler], ["a", null]];
    for (const method of ["on", "once", "off"]) {
      for (const args of wrong) assertThrows(() => emitter[method](...args), TypeError);
    }
    assertEquals([emitter.hasEvent("a"), emitter.hasEvent("0")], [true, false]);
  });

  it("takes a map's key both whole and in parts", async () => {
    const emitter = new SequentialEvent().on({ "log in": () => "heard" });
    for (const name of ["log in", "log", "in"]) assertEquals(await emitter.emit(name), "heard");
  });
});

describe("EventsAsync", () => {
  it("resolves when every handler is done, sync or not", async () => {
    const [slow, calls] = [deferred(), []];
    const emitter = new EventsAsync().on("x", () => slow.promise).on(
      "x",
      (...args) => calls.push(args),
    );
    const result = emitter.emit("x", 1, 2, 3, 4);
    assertEquals([calls, await stateOf(result)], [[[1, 2, 3, 4]], "pending"]);
    slow.resolve("a");
    assertEquals(await result, ["a", true]);
  });

  it("gives false for no listener, and the bare result for one", async () => {
    assertEquals(await new EventsAsync().emit("x"), false);
    assertEquals(await new EventsAsync().on("x", () => 5).emit("x"), true);
    assertEquals(await new EventsAsync().on("x", () => Promise.resolve(5)).emit("x"), 5);
  });

  for (const option of ["series", "serial"]) {
    it(`runs in turn with ${option}, and flattens one level`, async () => {
      const calls = [];
      const emitter = new EventsAsync()
        .on("x", () => settle().then(() => [calls.push("slow"), [0]]))
        .on("x", () => calls.push("quick"));
      assertEquals(await emitter.emit({ [option]: true }, "x"), [1, [0], true]);
      assertEquals(calls, ["slow", "quick"]);
    });
  }

  it("throws an unheard error, or rejects with catch", async () => {
    const emitter = new EventsAsync();
    assertThrows(() => emitter.emit("error", new Error("Lost")), Error, "Lost");
    assertThrows(() => emitter.emit("error", "text"), Error, "text");
    assertThrows(() => emitter.emit("error"), Error, "Uncaught");
    await assertRejects(
      () => emitter.emit({ catch: true }, "error", new Error("Lost")),
      Error,
      "Lost",
    );
    assertEquals(await emitter.on("error", () => {}).emit("error", new Error("Heard")), true);
  });

  it("lets a subclass define each alias through the other", async () => {
    for (const pair of [["on", "addListener"], ["off", "removeListener"]]) {
      for (const [own, other] of [pair, [...pair].reverse()]) {
        const emitter = new class extends EventsAsync {
          [own](...args) {
            return this[other](...args);
          }
        }();
        const [kept, dropped] = [() => {}, () => {}];
        emitter.on("x", kept).addListener("x", dropped).on("x", dropped).once("x", () => {});
        await emitter.off("x", dropped).removeListener("x", dropped).emit("x");
        assertEquals(emitter.listeners("x"), [kept]);
      }
    }
  });

  it("warns once of a name that is over the listener limit", () => {
    const [{ warn }, warnings] = [console, []];
    console.warn = (text) => warnings.push(text);
    try {
      for (const limit of [2, 4, 0]) {
        const emitter = new EventsAsync().setMaxListeners(limit);
        for (let count = 0; count < 4; count++) emitter.on("x", () => {});
      }
    } finally {
      console.warn = warn;
    }
    assertEquals(warnings, ['Abeyance: "x" has over 2 listeners; see setMaxListeners()']);
  });

  it("has the methods of Node's emitter", async () => {
    const [a, b, c] = ["a", "b", "c"].map((name) => () => Promise.resolve(name));
    const emitter = new EventsAsync().addListener("x", a).once("x", b).prependListener("x", c)
      .prependOnceListener("x", a);
    assertEquals([emitter.listeners("x"), emitter.listenerCount("x", a)], [[a, c, a, b], 2]);
    assertStrictEquals(emitter.rawListeners("x")[3].listener, b);
    assertEquals(await emitter.emit("x"), ["a", "c", "a", "b"]);
    assertEquals(emitter.off("x", c).on("y", b).eventNames(), ["x", "y"]);
    assertEquals(emitter.removeListener("x", a).eventNames(), ["y"]);
    assertEquals([emitter.getMaxListeners(), emitter.setMaxListeners(3).getMaxListeners()], [
      10,
      3,
    ]);

    const log = [];
    emitter.on("removeListener", (name) => log.push(`-${name}`)).on(
      "newListener",
      (name) => log.push(`+${name}`),
    );
    emitter.on("z", a).removeAllListeners("z");
    assertEquals(log, ["+z", "-z"]);
    assertEquals(emitter.removeAllListeners().eventNames(), []);
  });
});
