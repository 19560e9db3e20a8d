import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { EventEmitter, GenericEvent } from "../../mod.ts";
import { deferred, stateOf } from "../support/helpers.js";

/** A child that forwards to its parent, between two listeners of its own. */
function family(...parents) {
  const [log, errors] = [[], []];
  const make = () => new EventEmitter({ onListenerError: (error) => errors.push(error.name) });
  const [child, parent] = [make(), make()];
  child.addEventListener("x", (event) => void parent.triggerEvent(event));
  child.addEventListener("x", (event) => void log.push(event.currentTarget === child && "child"));
  for (const listener of parents) parent.addEventListener("x", listener);
  parent.addEventListener("x", () => void log.push("parent"));
  return { child, parent, log, errors };
}

const KINDS = {
  "a GenericEvent": () => new GenericEvent("x"),
  "a plain Event": () => new Event("x", { cancelable: true }),
};

for (const [kind, make] of Object.entries(KINDS)) {
  describe(`forwarding ${kind}`, () => {
    it("calls the other emitter's listeners in between, each time", () => {
      const { child, log, errors } = family((event) => event.preventDefault());
      const event = make();
      assertEquals([child.dispatchEvent(event), child.dispatchEvent(event)], [false, false]);
      assertEquals([log, errors], [["parent", "child", "parent", "child"], []]);
    });

    it("lets them stop it for both", () => {
      const { child, log } = family((event) => event.stopImmediatePropagation());
      child.triggerEvent(make());
      assertEquals(log, []);
    });

    it("refuses a circle", () => {
      const { child, log, errors } = family((event) => void child.triggerEvent(event));
      child.triggerEvent(make());
      assertEquals([log, errors], [["parent", "child"], ["InvalidStateError"]]);
    });

    it("is not for dispatchEvent or decide", async () => {
      const other = new EventEmitter();
      let decision;
      const { child, errors } = family(
        (event) => void (decision = other.decide(event)),
        (event) => void other.dispatchEvent(event),
      );
      child.triggerEvent(make());
      await assertRejects(() => decision, Error, "during its dispatch");
      assertEquals(errors, ["InvalidStateError"]);
    });
  });

  it(`a passive listener cannot prevent the default of ${kind}, and others still can`, () => {
    const emitter = new EventEmitter();
    let calls = 0;
    const passive = { handleEvent: (event) => ++calls && event.preventDefault() };
    emitter.addEventListener("x", passive, { passive: true });
    emitter.addEventListener("x", passive, { passive: true });
    assertEquals(emitter.dispatchEvent(make()), true);
    emitter.addEventListener("x", (event) => event.preventDefault());
    assertEquals(emitter.dispatchEvent(make()), false);
    emitter.removeEventListener("x", passive);
    emitter.dispatchEvent(make());
    assertEquals(calls, 2);
  });
}

for (const [proceed, heard] of [[true, ["parent", "child"]], [false, []]]) {
  it(`a forwarded event that is postponed for ${proceed} holds both emitters`, async () => {
    const hold = deferred();
    const { child, log } = family((event) => event.postponeDefault(hold.promise));
    const event = new GenericEvent("x");
    const decision = child.decide(event);
    assertEquals([await stateOf(decision), log], ["pending", []]);
    hold.resolve(proceed);
    assertEquals([await decision, log, event.currentTarget], [proceed, heard, null]);
  });
}

it("a passive listener can delay the default, but not veto it", async () => {
  const [emitter, hold] = [new EventEmitter(), deferred()];
  emitter.addEventListener("x", (event) => event.postponeDefault(hold.promise), { passive: true });
  const decision = emitter.decide(new GenericEvent("x"));
  assertEquals(await stateOf(decision), "pending");
  hold.resolve(false);
  assertEquals(await decision, true);
  assertThrows(() => emitter.dispatchEvent(null), TypeError, "no type");
});
