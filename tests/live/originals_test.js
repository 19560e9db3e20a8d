// Seeded programs give the same traces on the drop-ins as on the packages that they replace.
import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { EventsAsync, SequentialEvent } from "../../mod.ts";
import { range, seeded, settle } from "../support/helpers.js";
import { requireTool } from "../support/tools.js";

const NAMES = ["a", "b", "", "2"];
const SYMBOL = Symbol("name");

/** What a call gave, or the kind of error that it threw. */
function attempt(call) {
  try {
    return typeof call();
  } catch (error) {
    return error.name;
  }
}

/** `steps` makes the actions of a program. Listeners may act too, while they are being called. */
async function trace(seed, emitter, { results, steps }) {
  const random = seeded(seed);
  const log = [];
  const listeners = range(5).map((id) => (...args) => {
    log.push({ id, args });
    if (!random(5)) log.push(attempt(random.pick(changes)));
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
    (listener) => listeners.indexOf(listener),
    log,
  );
  for (const _ of range(60)) {
    if (random(3)) log.push(attempt(random.pick(changes)));
    else {
      const outcome = emit(range(random(5)));
      log.push(await outcome.then((value) => ({ value }), (error) => ({ error })));
    }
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
    // The original crashes on a null result, a bare off(), off(name, fn) of a new name, and
    // off(true) during an emit.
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
        () => emitter.on(name(), [listener(), listener()]),
        () => emitter.once({ a: [listener(), listener()], 2: listener() }),
        () => emitter.on(random.pick(["a a", "a  b", " b"]), listener()),
        () => emitter.on(name(), []),
        () => emitter.has("a") && emitter.off({ a: [listener(), listener()] }),

        () =>
          emitter[random.pick(["on", "once", "off"])](
            ...random.pick([[5], [false], [null], [5, listener()], ["a", null], [{}, listener()]]),
          ),
      ],
      emit: (args) => (random(8) ? emitter : emitter.off(true)).emit(name(), ...args),
      inspect: () => [...NAMES, 2].map((each) => [emitter.has(each), emitter.hasEvent(each)]),
    }),
  }));

const ADDS = ["on", "addListener", "once", "prependListener", "prependOnceListener"];
const REMOVES = ["off", "removeListener"];

const NODE_PROGRAM = {
  results: [undefined, 0, "text", [1, [2]], false, null],
  steps(emitter, random, plainName, listener, idOf, log) {
    const name = () => random(6) ? plainName() : random.pick([2, SYMBOL, "__proto__"]);
    const announce = (change) => (name, raw) =>
      void log.push([change, String(name), idOf(raw.listener ?? raw)]);
    emitter.setMaxListeners(0).log = log;
    if (random(2)) {
      for (const change of ["newListener", "removeListener"]) emitter.on(change, announce(change));
    }
    const withRaw = (use) => (each = name()) => {
      const raw = emitter.rawListeners(each)[0];
      return raw && use(each, raw);
    };
    return {
      changes: [
        ...[...ADDS, ...REMOVES].map((method) => () => emitter[method](name(), listener())),
        () => emitter[random.pick([...ADDS, ...REMOVES])](name(), random.pick([undefined, 5, {}])),
        () => random(4) || emitter.removeAllListeners(name()),
        withRaw((each, raw) => emitter.off(each, raw)),
        () => emitter.setMaxListeners(random.pick([-1, NaN, 0, Infinity])),
      ],
      emit: (args) => emitter.emit(...random.pick([[], [{}], [{ series: true }]]), name(), ...args),
      inspect: (each = name()) => [
        emitter.eventNames(),
        emitter.listeners(each).map(idOf),
        emitter.rawListeners(each).map((raw) => [idOf(raw), idOf(raw.listener)]),
        emitter.listenerCount(each),
        emitter.listenerCount(each, listener()),
        emitter.getMaxListeners(),
      ],
    };
  },
};

it("EventsAsync follows events-async", () =>
  compare(EventsAsync, requireTool("events-async"), NODE_PROGRAM));

it("EventsAsync calls a subclass's methods where Node does", () => {
  const spied = (Base) => {
    class Spy extends Base {}
    for (const method of [...ADDS, "off"]) {
      Spy.prototype[method] = function (...args) {
        this.log.push(method);
        return Base.prototype[method].apply(this, args);
      };
    }
    return Spy;
  };
  return compare(spied(EventsAsync), spied(requireTool("events-async")), NODE_PROGRAM);
});

it("the drop-ins have every public method of their originals", () => {
  const pairs = [
    [SequentialEvent, requireTool("sequential-event").SequentialEvent],
    [EventsAsync, requireTool("node:events")],
  ];
  for (const [Ours, Theirs] of pairs) {
    const methods = Object.keys(Theirs.prototype)
      .filter((name) => typeof Theirs.prototype[name] === "function");
    assertEquals([methods.length > 5, methods.filter((name) => !Ours.prototype[name])], [true, []]);
  }
});
