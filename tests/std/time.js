// The part of @std/testing/time that the tests use, for machines without JSR. It replaces the same
// globals in the same way, so that a test which would fail on std fails here too.
const REAL = { Date, setTimeout, clearTimeout, setInterval, clearInterval };

let current;

/** Its `now` cannot be assigned: that would write through to the real `Date`. */
const FakeDate = new Proxy(REAL.Date, {
  construct: (_, args) => new REAL.Date(...args.length ? args : [fakeNow()]),
  get: (target, name) => name === "now" ? fakeNow : Reflect.get(target, name),
});

function fakeNow() {
  return current?.now ?? REAL.Date.now();
}

export class FakeTime {
  #now;
  #timers = new Map();
  #lastId = 0;

  constructor(start) {
    if (current) throw new Error("Cannot construct FakeTime: time is already faked");
    this.#now = +new REAL.Date(start ?? REAL.Date.now());
    current = this;
    const timerFunction = (repeats) => (run, given = 0) => {
      const delay = Math.max(Math.floor(given), repeats ? 1 : 0);
      this.#timers.set(++this.#lastId, { run, due: this.#now + delay, every: repeats && delay });
      return this.#lastId;
    };
    const clear = (id) => void this.#timers.delete(id);
    Object.assign(globalThis, {
      Date: FakeDate,
      setTimeout: timerFunction(false),
      setInterval: timerFunction(true),
      clearTimeout: clear,
      clearInterval: clear,
    });
  }

  get now() {
    return this.#now;
  }

  /** Moves to the next timer and runs it. Says whether there was one. */
  next() {
    const [, timer] = this.#first() ?? [];
    if (timer) this.tick(timer.due - this.#now);
    return !!timer;
  }

  tick(milliseconds = 0) {
    if (milliseconds < 0) throw new RangeError("Cannot set current time in the past");
    const end = this.#now + milliseconds;
    for (let first; (first = this.#first()) && first[1].due <= end;) {
      const [id, timer] = first;
      this.#timers.delete(id);
      this.#now = timer.due;
      if (timer.every) this.#timers.set(id, { ...timer, due: timer.due + timer.every });
      timer.run();
    }
    this.#now = end;
  }

  runMicrotasks() {
    return new Promise((resolve) => REAL.setTimeout.call(globalThis, resolve, 0));
  }

  async tickAsync(milliseconds) {
    await this.runMicrotasks();
    this.tick(milliseconds);
  }

  restore() {
    if (!current) throw new Error("Cannot restore time: time is already restored");
    current = undefined;
    Object.assign(globalThis, REAL);
  }

  [Symbol.dispose]() {
    this.restore();
  }

  #first() {
    let first;
    for (const entry of this.#timers) if (!first || entry[1].due < first[1].due) first = entry;
    return first;
  }
}
