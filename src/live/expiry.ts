import { startIdleTimer, type Timer } from "../base/timer.ts";
import type { Cache } from "../cache/cache.ts";
import type { Query } from "../cache/query.ts";

/** Queries that expire within this share of the interval are announced together. */
const GRAIN = 0.1;

/** Announces that queries have grown stale by age, with a timer only while someone listens. */
export class Expiry {
  readonly #cache: Cache;
  readonly #interval: number;
  readonly #announce: () => void;
  #isHeard = false;
  #timer: Timer | undefined;
  #due = Infinity;
  /** Expiries up to this time have been announced. */
  #announced = 0;

  constructor(cache: Cache, interval: number, announce: () => void) {
    this.#cache = cache;
    this.#interval = interval;
    this.#announce = announce;
  }

  setHeard(isHeard: boolean): void {
    this.#isHeard = isHeard && this.#interval > 0 && this.#interval < Infinity;
    this.#stop();
    if (!this.#isHeard) return;
    this.#announced ||= this.#cache.clock.now();
    this.notice(this.#cache.all());
  }

  /** Sees to it that the timer is not late for any of these queries. */
  notice(queries: Iterable<Query>, notBefore = 0): void {
    if (!this.#isHeard) return;
    const due = Math.max(this.#firstExpiry(queries), notBefore);
    if (due >= this.#due) return;
    this.#stop();
    this.#due = due;
    this.#timer = startIdleTimer(() => this.#fire(), due - this.#cache.clock.now());
  }

  #fire(): void {
    const now = this.#cache.clock.now();
    const queries = this.#cache.all();
    const isDue = this.#firstExpiry(queries) <= now;
    this.#stop();
    if (isDue) this.#announced = now;
    this.notice(queries, isDue ? now + this.#interval * GRAIN : 0);
    if (isDue) this.#announce();
  }

  #firstExpiry(queries: Iterable<Query>): number {
    let first = Infinity;
    for (const { loaded, isExpired, time } of queries) {
      const expiry = time + this.#interval;
      if (loaded && !isExpired && expiry > this.#announced) first = Math.min(first, expiry);
    }
    return first;
  }

  #stop(): void {
    clearTimeout(this.#timer);
    this.#due = Infinity;
  }
}
