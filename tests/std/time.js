// The part of @std/testing/time that the tests use, for machines without JSR.
import { setImmediate } from "node:timers/promises";

export class FakeTime {
  now = Date.now();
  #real = { setTimeout, clearTimeout, now: Date.now };
  #timers = new Map();
  #lastId = 0;

  constructor() {
    Date.now = () => this.now;
    globalThis.setTimeout = (run, delay = 0) => {
      this.#timers.set(++this.#lastId, { run, due: this.now + Math.max(delay, 0) });
      return this.#lastId;
    };
    globalThis.clearTimeout = (id) => this.#timers.delete(id);
  }

  /** Moves to the next timer and runs it. Says whether there was one. */
  next() {
    const due = Math.min(...[...this.#timers.values()].map((timer) => timer.due));
    if (due === Infinity) return false;
    this.tick(due - this.now);
    return true;
  }

  tick(milliseconds = 0) {
    const end = this.now + milliseconds;
    for (;;) {
      const [id, timer] = [...this.#timers].sort((a, b) => a[1].due - b[1].due)[0] ?? [];
      if (!timer || timer.due > end) break;
      this.#timers.delete(id);
      this.now = timer.due;
      timer.run();
    }
    this.now = end;
  }

  runMicrotasks() {
    return setImmediate();
  }

  async tickAsync(milliseconds) {
    await this.runMicrotasks();
    this.tick(milliseconds);
  }

  restore() {
    Date.now = this.#real.now;
    globalThis.setTimeout = this.#real.setTimeout;
    globalThis.clearTimeout = this.#real.clearTimeout;
  }

  [Symbol.dispose]() {
    this.restore();
  }
}
