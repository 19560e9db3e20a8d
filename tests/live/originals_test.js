// Seeded programs give the same traces on the drop-ins as on the packages that they replace.
import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { EventsAsync, SequentialEvent } from "../../mod.ts";
import { range, seeded, settle } from "../support/helpers.js";
import { requireTool } from "../support/tools.js";

const NAMES = ["a", "b"];

/** `steps` makes the actions of a program. Listeners may act too, while they are being called. */
async function trace(seed, emitter, { results, steps }) {
  const random = seeded(seed);
  const log = [];
  const listeners = range(5).map((id) => (...args) => {
    log.push({ id, args });
    if (!random(5)) random.pick(changes)();
    const result = random.pick(results);
    return random.pick([
      () => result,
      () => result,
      () => Promise.resolve(result),
      () => settle().then(() => result),
      () => random(3) ? result : Promise.reject(`rejected by ${id}`),
    ])();
  });
  const { changes, emit, inspect } = steps(
    emitter,
    random,
    () => random.pick(NAMES),
    () => random.pick(listeners),
  );
  for (const _ of range(25)) {
    if (random(3)) random.pick(changes)();
    else {log.push(
        await emit(range(random(5))).then((value) => ({ value }), (error) => ({ error })),
      );}
    log.push(inspect());
  }
  return log;
}

async function compare(Ours, Theirs, program) {
  let calls = 0;
  for (const seed of range(400)) {
    const expected = await trace(seed, new Theirs(), program);
    assertEquals(await trace(seed, new Ours(), program), expected, `seed ${seed}`);
    calls += expected.filter((line) => line.id).length;
  }
  assert(calls > 2000, `${calls}`);
}

it("SequentialEvent follows sequential-event", () =>
  compare(SequentialEvent, requireTool("sequential-event").SequentialEvent, {
    // The original crashes on a null result, a bare off(), and off(name, fn) of a new name.
    results: [undefined, 0, "text", [1], false],
    steps: (emitter, random, name, listener) => ({
      changes: [
        () => emitter.on(name(), listener()),
        () => emitter.on("a b", listener()),
        () => emitter.on({ [name()]: listener() }),
        () => emitter.once(name(), listener()),
        () => emitter.once("a b", listener()),
        (each = name()) => emitter.has(each) && emitter.off(each, listener()),
        () => random(4) || emitter.off(name()),
      ],
      emit: (args) => emitter.emit(name(), ...args),
      inspect: () => NAMES.map((each) => emitter.has(each)),
    }),
  }));

it("EventsAsync follows events-async", () =>
  compare(EventsAsync, requireTool("events-async"), {
    results: [undefined, 0, "text", [1, [2]], false, null],
    steps: (emitter, random, name, listener) => ({
      changes: [
        ...[
          "on",
          "addListener",
          "once",
          "prependListener",
          "prependOnceListener",
          "off",
          "removeListener",
        ]
          .map((method) => () => emitter.setMaxListeners(0)[method](name(), listener())),
        () => random(4) || emitter.removeAllListeners(name()),
      ],
      emit: (args) => emitter.emit(...random.pick([[], [{}], [{ series: true }]]), name(), ...args),
      inspect: () => [NAMES.map((each) => emitter.listenerCount(each)), emitter.eventNames()],
    }),
  }));
