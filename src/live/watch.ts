import { type Cause, isPageHidden, type Timer } from "../base/mod.ts";
import type { Query } from "../cache/mod.ts";
import { Cancellation } from "../http/mod.ts";

/** What one subscriber asks of a query. */
export interface Watcher {
  maxAge?: number;
  pollInterval?: number;
  timeout?: number;
  /** Hears first that the query was touched. */
  touch?(): void;
  /** Is called once, however many of its queries were touched. */
  check(): void;
}

/** The watchers of one query. */
export class Watch {
  readonly query: Query;
  readonly watchers: Set<Watcher> = new Set();
  /** Ends its request. */
  readonly cancellation: Cancellation = new Cancellation();
  timer: Timer | undefined;
  /** It waits for a request of its own. */
  isLoading = false;
  /** A snapshot has said that such a request is out, a microtask before it is. */
  isAnnounced = false;
  /** Why it was last woken, which is the cause of a reload of data that is merely old. */
  ageCause: Cause = "age";
  /** The tick of a read that some watcher has found too old. */
  #tooOld: number | undefined;

  constructor(query: Query) {
    this.query = query;
  }

  /** How often to load it, which is never while the page is hidden. */
  get pollInterval(): number {
    const interval = this.#least("pollInterval");
    return interval < Infinity && isPageHidden() ? Infinity : interval;
  }

  /** How old its data may be now. A `maxAge` counts when a watcher comes, or the page is back. */
  get ageLimit(): number {
    return Math.min(
      this.pollInterval,
      this.#tooOld === this.query.readTick ? this.#least("maxAge") : Infinity,
    );
  }

  get timeout(): number | undefined {
    const timeout = this.#least("timeout");
    return timeout < Infinity ? timeout : undefined;
  }

  /** Compares the age of its data with a `maxAge`: by default, that of any watcher. */
  checkAge(age: number, maxAge: number = this.#least("maxAge")): void {
    if (this.query.loaded && age >= maxAge) this.#tooOld = this.query.readTick;
  }

  #least(term: "maxAge" | "pollInterval" | "timeout"): number {
    let least = Infinity;
    for (const watcher of this.watchers) least = Math.min(least, watcher[term] ?? Infinity);
    return least;
  }
}
