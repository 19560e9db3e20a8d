import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { EventEmitter, GenericEvent } from "../../mod.ts";
import {
  countingSignal,
  deferred,
  leftTimers,
  record,
  settle,
  stateOf,
  uncaught,
} from "../support/helpers.js";

const fire = (emitter, type = "x", props = {}) =>
  emitter.triggerEvent(new GenericEvent(type, emitter, props));

describe("EventEmitter", () => {
  it("is an EventTarget that sends cancelable Events with their props", () => {
    const emitter = new EventEmitter();
    const events = record(emitter, "x");
    fire(emitter, "x", { size: 3 });
    assert(emitter instanceof EventTarget && events[0] instanceof Event);
    assertEquals([events[0].type, events[0].size, events[0].cancelable], ["x", 3, true]);
    assertStrictEquals(events[0].target, emitter);
  });

  it("queues listeners at the end, or with `beginning` at the front", () => {
    const emitter = new EventEmitter();
    const calls = [];
    emitter.addEventListener("x", () => calls.push(1));
    emitter.addEventListener("x", () => calls.push(2), true);
    emitter.addEventListener("x", () => calls.push(3), false);
    emitter.addEventListener("x", () => calls.push(4), { beginning: true });
    fire(emitter);
    assertEquals(calls, [4, 2, 1, 3]);
  });

  it("removes a listener by type and identity, and says whether any is left", () => {
    const emitter = new EventEmitter();
    const listener = () => {};
    assertEquals(fire(emitter), false);
    emitter.addEventListener("x", listener, true);
    emitter.removeEventListener("y", listener);
    emitter.removeEventListener("x", () => {});
    assertEquals(fire(emitter), true);
    emitter.removeEventListener("x", listener);
    assertEquals(fire(emitter), false);
  });

  it("takes any string as a type", () => {
    const emitter = new EventEmitter();
    for (const type of ["__proto__", "constructor", "", "a b", "error"]) {
      assertEquals(fire(emitter, type), false);
      const events = record(emitter, type);
      assertEquals([fire(emitter, type), events.length], [true, 1]);
    }
  });

  it("dispatches a CustomEvent and a plain object", () => {
    const emitter = new EventEmitter();
    const seen = [];
    emitter.addEventListener("x", (event) => {
      seen.push(event.detail, event.target === emitter);
      event.preventDefault?.();
    });
    assertEquals(
      emitter.dispatchEvent(new CustomEvent("x", { detail: 1, cancelable: true })),
      false,
    );
    assertEquals(emitter.dispatchEvent(new CustomEvent("x", { detail: 2 })), true);
    assertEquals(emitter.triggerEvent({ type: "x", detail: 3, target: emitter }), true);
    assertEquals(seen, [1, true, 2, true, 3, true]);
  });

  it("names a wrong argument", () => {
    const emitter = new EventEmitter();
    assertThrows(() => emitter.addEventListener("x", "handler"), TypeError, "handler");
    assertThrows(() => emitter.triggerEvent("change"), TypeError, "change");
    assertThrows(() => new GenericEvent("x", null, { target: 1 }), TypeError, "target");
  });

  it("goes on after a listener throws or rejects, and reports that", async () => {
    const handled = [];
    const run = (options) =>
      uncaught(() => {
        const emitter = new EventEmitter(options);
        emitter.addEventListener("x", () => assert(false, "thrown"));
        emitter.addEventListener("x", () => Promise.reject(new Error("rejected")));
        const events = record(emitter, "x");
        fire(emitter);
        assertEquals(events.length, 1);
      });
    const messages = (errors) => errors.map((error) => error.message);
    assertEquals(messages(await run()), ["thrown", "rejected"]);
    assertEquals(await run({ onListenerError: (error) => handled.push(error) }), []);
    assertEquals(messages(handled), ["thrown", "rejected"]);
  });

  it("releases its abort listener however a listener ends", () => {
    const emitter = new EventEmitter();
    const { signal, listeners, abort } = countingSignal();
    const listener = () => {};
    emitter.addEventListener("removed", listener, { signal });
    emitter.addEventListener("removed", listener, { signal });
    emitter.addEventListener("spent", listener, { signal, once: true });
    emitter.addEventListener("aborted", listener, { signal });
    assertEquals(listeners.size, 3);
    emitter.removeEventListener("removed", listener);
    fire(emitter, "spent");
    assertEquals(listeners.size, 1);
    abort();
    emitter.addEventListener("aborted", listener, { signal });
    assertEquals([listeners.size, fire(emitter, "aborted")], [0, false]);
  });
});

describe("waitForEvent", () => {
  it("resolves with the event after its decision, and counts as a listener", async () => {
    const emitter = new EventEmitter();
    const lone = emitter.change();
    assertEquals([fire(emitter, "change"), fire(emitter, "other")], [true, false]);
    assertEquals([(await lone).type, fire(emitter, "change")], ["change", false]);

    const hold = deferred();
    emitter.addEventListener("x", (event) => event.postponeDefault(hold.promise));
    const waiting = emitter.waitForEvent("x");
    fire(emitter);
    assertEquals(await stateOf(waiting), "pending");
    hold.resolve(false);
    assertEquals((await waiting).defaultPrevented, true);
  });

  it("shares one promise until it settles, unless it has options", async () => {
    const emitter = new EventEmitter();
    const [first, own] = [emitter.waitForEvent("x"), emitter.waitForEvent("x", {})];
    assertStrictEquals(emitter.waitForEvent("x"), first);
    assert(own !== first);
    fire(emitter);
    assertStrictEquals(await first, await own);
    assertEquals(await stateOf(emitter.waitForEvent("x")), "pending");
  });

  it("times out, aborts, and leaves no timer or abort listener", async () => {
    const emitter = new EventEmitter();
    const { signal, listeners, abort } = countingSignal();
    const timers = await leftTimers(async () => {
      assertEquals((await assertRejects(() => emitter.change(1))).name, "TimeoutError");
      await assertRejects(() => emitter.waitForEvent("x", { timeout: 1, signal }), Error, '"x"');
      const heard = emitter.waitForEvent("x", { timeout: 1e6, signal });
      fire(emitter);
      await heard;
      assertEquals(listeners.size, 0);
      const aborted = emitter.waitForEvent("x", { timeout: 1e6, signal });
      abort(new Error("Enough"));
      await assertRejects(() => aborted, Error, "Enough");
      await assertRejects(
        () => emitter.waitForEvent("x", { timeout: 1e6, signal }),
        Error,
        "Enough",
      );
      await assertRejects(() => emitter.waitForEvent("x", -1), RangeError, "-1");
    });
    assertEquals([timers, listeners.size, fire(emitter)], [[], 0, false]);
  });
});

describe("events()", () => {
  it("serves concurrent next() calls in order, and ends them on return()", async () => {
    const emitter = new EventEmitter();
    const events = emitter.events("x");
    const steps = [events.next(), events.next(), events.next()];
    fire(emitter, "x", { n: 1 });
    fire(emitter, "x", { n: 2 });
    await events.return();
    assertEquals((await Promise.all(steps)).map(({ value, done }) => done || value.n), [
      1,
      2,
      true,
    ]);
    assertEquals(fire(emitter), false);
  });

  it("keeps 1,000 unread events, and throws after them at one more", async () => {
    const emitter = new EventEmitter();
    const events = emitter.events("x");
    for (let n = 0; n < 1001; n++) fire(emitter);
    let count = 0;
    await assertRejects(
      async () => {
        for await (const _ of events) count++;
      },
      RangeError,
      "1000",
    );
    assertEquals([count, fire(emitter)], [1000, false]);
  });

  it("throws its signal's reason, and releases the signal on break", async () => {
    const emitter = new EventEmitter();
    const { signal, listeners, abort } = countingSignal();
    const events = emitter.events("x", { signal });
    fire(emitter);
    for await (const _ of events) break;
    assertEquals(listeners.size, 0);
    const step = emitter.events("x", { signal }).next();
    await settle();
    abort(new Error("Enough"));
    await assertRejects(() => step, Error, "Enough");
  });
});
