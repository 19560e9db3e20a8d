// Deno only: Node's EventTarget departs from the DOM standard.
import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { EventEmitter, GenericEvent } from "../../mod.ts";
import { range, seeded } from "../support/helpers.js";

/** Runs a seeded program of listeners that add, remove, abort, stop and dispatch. */
function trace(seed, target, makeEvent) {
  const random = seeded(seed);
  const log = [];
  const controllers = range(3).map(() => new AbortController());
  let fuel = 60;
  const type = () => random.pick(["a", "b", "__x"]);

  const listeners = range(6).map((id) => {
    function handleEvent(event) {
      const self = this === (id % 2 ? target : listeners[id - 1]);
      log.push([
        id,
        event.type,
        self,
        event.target === target,
        event.currentTarget === target,
        event.eventPhase,
        event.defaultPrevented,
      ]);
      const choice = random(8);
      if (choice === 0) event.stopImmediatePropagation();
      if (choice === 1) event.stopPropagation();
      if (choice === 2) event.preventDefault();
      if (choice > 3) act();
    }
    return id % 2 ? handleEvent : { handleEvent };
  });

  function act() {
    if (fuel-- < 0) return;
    const choice = random(20);
    if (choice < 9) {
      const signal = random(4) ? undefined : random.pick(controllers).signal;
      const [name, listener] = [type(), random.pick(listeners)];
      target.addEventListener(name, listener, { once: !random(3), signal });
    } else if (choice < 12) target.removeEventListener(type(), random.pick(listeners));
    else if (choice === 12) random.pick(controllers).abort();
    else {
      const event = makeEvent(type());
      log.push([target.dispatchEvent(event), event.currentTarget, event.eventPhase]);
    }
  }

  while (fuel > 0) act();
  return log;
}

for (
  const [name, makeEvent] of Object.entries({
    GenericEvent: (type) => new GenericEvent(type),
    CustomEvent: (type) => new CustomEvent(type, { cancelable: true }),
  })
) {
  it(`random programs with a ${name} give the traces of the platform's EventTarget`, () => {
    let steps = 0;
    for (const seed of range(500)) {
      const expected = trace(
        seed,
        new EventTarget(),
        (type) => new Event(type, { cancelable: true }),
      );
      assertEquals(trace(seed, new EventEmitter(), makeEvent), expected, `seed ${seed}`);
      steps += expected.length;
    }
    assert(steps > 10_000);
  });
}
