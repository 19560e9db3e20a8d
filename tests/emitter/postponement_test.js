import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { EventEmitter, GenericEvent } from "../../mod.ts";
import { deferred, record, settle, stateOf, uncaught } from "../support/helpers.js";

/** An emitter whose first listener is given, and whose second records. */
function stage(listener, options) {
  const emitter = new EventEmitter(options);
  emitter.addEventListener("x", listener);
  return { emitter, later: record(emitter, "x"), event: new GenericEvent("x") };
}

describe("a GenericEvent", () => {
  it("is decided at once if nobody postpones", async () => {
    const { emitter, later, event } = stage(() => {});
    emitter.triggerEvent(event);
    assertEquals([later.length, await stateOf(event.waitForDecision())], [1, "resolved"]);
    assertEquals(await emitter.decide(new GenericEvent("x")), true);
  });

  it("still reaches later listeners after preventDefault()", async () => {
    const { emitter, later, event } = stage((event) => event.preventDefault());
    assertEquals([await emitter.decide(event), later.length, event.propagationStopped], [
      false,
      1,
      false,
    ]);
  });

  it("keeps its default after stopImmediatePropagation()", async () => {
    const { emitter, later, event } = stage((event) => event.stopImmediatePropagation());
    assertEquals([await emitter.decide(event), later.length, event.propagationStopped], [
      true,
      0,
      true,
    ]);
  });

  for (
    const [form, wrap] of [["promise", (promise) => promise], [
      "callback",
      (promise) => () => promise,
    ]]
  ) {
    for (const value of [false, true, undefined, 0, null, ""]) {
      it(`waits for a ${form} of ${JSON.stringify(value)}, and holds later listeners back`, async () => {
        const hold = deferred();
        const { emitter, later, event } = stage((event) =>
          event.postponeDefault(wrap(hold.promise))
        );
        const decision = emitter.decide(event);
        assertEquals([await stateOf(decision), later.length], ["pending", 0]);
        hold.resolve(value);
        const goesOn = value !== false;
        assertEquals([await decision, later.length, event.propagationStopped], [
          goesOn,
          +goesOn,
          !goesOn,
        ]);
      });
    }
  }

  it("awaits all postponements of one listener, then those of the next", async () => {
    const holds = [deferred(), deferred(), deferred()];
    const { emitter, later, event } = stage((event) => {
      event.postponeDefault(holds[0].promise);
      event.postponeDefault(holds[1].promise);
    });
    emitter.addEventListener("x", (event) => {
      assertStrictEquals(event.currentTarget, emitter);
      event.postponeDefault(holds[2].promise);
    });
    const decision = emitter.decide(event);
    const progress = [];
    for (const { resolve } of holds) {
      resolve();
      progress.push([await stateOf(decision), later.length]);
    }
    assertEquals(progress, [["pending", 0], ["pending", 1], ["resolved", 1]]);
    assertEquals(event.currentTarget, null);
  });

  it("skips a listener that is removed while it is held back", async () => {
    const { emitter, event } = stage((event) => event.postponeDefault(settle()));
    const calls = [];
    const removed = () => calls.push("removed");
    emitter.addEventListener("x", removed);
    const decision = emitter.decide(event);
    emitter.removeEventListener("x", removed);
    emitter.addEventListener("x", () => calls.push("added"));
    assertEquals([await decision, calls], [true, []]);
  });

  it("is prevented and stopped by a rejection, which goes to whoever waits", async () => {
    const { emitter, later, event } = stage((event) =>
      event.postponeDefault(Promise.reject(new Error("No")))
    );
    assertEquals(await uncaught(() => assertRejects(() => emitter.decide(event), Error, "No")), []);
    assertEquals([event.defaultPrevented, later.length], [true, 0]);
  });

  it("reports a rejection that nobody waits for", async () => {
    const error = new Error("No");
    const handled = [];
    for (const options of [undefined, { onListenerError: (error) => handled.push(error) }]) {
      const { emitter, event } = stage(
        (event) => event.postponeDefault(() => Promise.reject(error)),
        options,
      );
      assertEquals(await uncaught(() => emitter.triggerEvent(event)), options ? [] : [error]);
    }
    assertEquals(handled, [error]);
  });

  it("cannot be postponed late, by a non-promise, or dispatched twice at once", async () => {
    const { emitter, event } = stage((event) => event.postponeDefault(settle()));
    assertThrows(() => event.postponeDefault(false), TypeError, "false is no promise");
    const decision = emitter.decide(event);
    assertThrows(() => emitter.triggerEvent(event), DOMException, "during its dispatch");
    await decision;
    assertThrows(() => event.postponeDefault(settle), Error, "before any await");
    assertEquals(await emitter.decide(event), true);
  });

  it("can be postponed on a platform target, which holds no listener back", async () => {
    const target = new EventTarget();
    const holds = [deferred(), deferred()];
    for (const { promise } of holds) {
      target.addEventListener("x", (event) => event.postponeDefault(promise));
    }
    const later = record(target, "x");
    const event = new GenericEvent("x");
    target.dispatchEvent(event);
    const decision = event.waitForDecision();
    holds[0].resolve();
    assertEquals([later.length, await stateOf(decision)], [1, "pending"]);
    holds[1].resolve(false);
    await decision;
    assertEquals(event.defaultPrevented, true);
    assertStrictEquals(event.target, target);
  });
});
