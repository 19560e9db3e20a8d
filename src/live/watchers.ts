import { startIdleTimer } from "../base/timer.ts";
import type { Cache } from "../cache/cache.ts";
import { hasWhole } from "../cache/holding.ts";
import { findOrBorrow, findOrBorrowStale } from "../cache/lending.ts";
import { DELETED, type Query } from "../cache/query.ts";
import type { Spec } from "../cache/spec.ts";
import { abortError, ignore } from "../http/cancellation.ts";
import type { DetailChecks } from "../read/detail_checks.ts";
import type { Flights } from "../read/flights.ts";
import type { Reader } from "../read/reader.ts";
import { onPageReturn } from "./page.ts";
import { Watch, type Watcher } from "./watch.ts";

/** The options that decide when a watched query loads again. */
interface RefreshOptions {
  refreshInterval?: number;
  refreshOnFocus?: boolean;
}

/** Keeps watched queries loaded and fresh, and tells their watchers. */
export class Watchers {
  readonly #cache: Cache;
  readonly #reader: Reader;
  readonly #flights: Flights;
  readonly #checks: DetailChecks;
  readonly #options: RefreshOptions;
  readonly #watches = new Map<Query, Watch>();
  readonly #due = new Set<Watch>();
  /** Objects that wait for a list which is about to bring them. */
  readonly #deferred = new Set<Watch>();
  #stopListening: (() => void) | undefined;

  constructor(
    cache: Cache,
    reader: Reader,
    flights: Flights,
    checks: DetailChecks,
    options: RefreshOptions,
  ) {
    this.#checks = checks;
    this.#cache = cache;
    this.#reader = reader;
    this.#flights = flights;
    this.#options = options;
  }

  /** Tells a watcher whenever its query is touched, until it is stopped. */
  watch(spec: Spec, watcher: Watcher): () => void {
    const query = findOrBorrowStale(this.#cache, spec, watcher.maxAge) ?? this.#cache.open(spec);
    const watch = this.#watches.get(query) ?? this.#begin(query);
    watch.watchers.add(watcher);
    if (watcher.maxAge !== undefined) watch.checkAge(this.#cache.ageOf(query), watcher.maxAge);
    this.#schedule(watch);
    return () => {
      watch.watchers.delete(watcher);
      // Not released at once: React resubscribes within one tick.
      this.#schedule(watch);
    };
  }

  /** Whether a query's request is only a tick away, so that one snapshot can say both. */
  willLoad(query: Query): boolean {
    const watch = this.#watches.get(query);
    if (!watch || !this.#due.has(watch) || !this.#isDue(watch) || this.#answeringList(query)) {
      return false;
    }
    return watch.isForetold = true;
  }

  notify(touched: Iterable<Query>): void {
    const checks = new Set<() => void>();
    for (const query of touched) {
      if (!query.single) this.#wakeDeferred();
      const watch = this.#watches.get(query);
      if (!watch) continue;
      this.#schedule(watch);
      for (const watcher of watch.watchers) {
        watcher.touch?.();
        checks.add(watcher.check);
      }
    }
    for (const check of checks) check();
  }

  #begin(query: Query): Watch {
    const watch = new Watch(query);
    this.#stopListening ??= onPageReturn(() => this.#onPageReturn());
    this.#watches.set(query, watch);
    query.forgetFailure();
    query.setWatched(true);
    this.#cache.settle(query);
    return watch;
  }

  #end(watch: Watch): void {
    const { query } = watch;
    watch.cancellation.cancel(abortError("Nobody watches the query"));
    this.#watches.delete(query);
    this.#deferred.delete(watch);
    if (!query.single) this.#wakeDeferred();
    if (!this.#watches.size) {
      this.#stopListening?.();
      this.#stopListening = undefined;
    }
    query.setWatched(false);
    this.#cache.settle(query);
  }

  #onPageReturn(): void {
    for (const watch of this.#watches.values()) {
      if (this.#options.refreshOnFocus !== false) {
        watch.query.allowRetry();
        watch.checkAge(this.#cache.ageOf(watch.query));
      } else if (watch.pollInterval === Infinity) continue;
      this.#schedule(watch);
    }
  }

  #wakeDeferred(): void {
    for (const watch of this.#deferred) this.#schedule(watch);
    this.#deferred.clear();
  }

  #schedule(watch: Watch): void {
    if (!this.#due.size) queueMicrotask(() => this.#tendAll());
    this.#due.add(watch);
  }

  #tendAll(): void {
    const due = [...this.#due];
    this.#due.clear();
    // Lists go first, as they may bring the objects too.
    for (const watch of due) if (!watch.query.single) this.#tend(watch);
    for (const watch of due) if (watch.query.single) this.#tend(watch);
    for (const watch of due.filter(({ isForetold }) => isForetold)) {
      // The request may have turned out needless.
      watch.isForetold = false;
      this.#cache.touch(watch.query);
    }
    this.#cache.flush();
  }

  #tend(watch: Watch): void {
    const { query } = watch;
    if (watch.cancellation.cancelled) return;
    clearTimeout(watch.timer);
    if (!watch.watchers.size) return this.#end(watch);
    findOrBorrow(this.#cache, query.spec, watch.ageLimit);
    if (watch.isLoading) return;
    const { cancellation, timeout } = watch;
    if (!this.#isDue(watch)) {
      if (query.hasFailed || !this.#checks.isNeeded(query)) return this.#startTimer(watch);
      return this.#await(watch, this.#checks.run(query, cancellation, timeout).catch(ignore));
    }
    const list = this.#answeringList(query);
    if (!list) return this.#await(watch, this.#reader.loadWatched(query, cancellation, timeout));
    this.#deferred.add(watch);
    // Its timer may be a moment behind this one.
    const listWatch = this.#watches.get(list);
    if (listWatch && !listWatch.isLoading) this.#schedule(listWatch);
  }

  #await(watch: Watch, request: Promise<void>): void {
    watch.isLoading = true;
    request.then(() => {
      watch.isLoading = false;
      this.#schedule(watch);
    });
  }

  #startTimer(watch: Watch): void {
    const { query } = watch;
    const interval = Math.min(this.#options.refreshInterval || Infinity, watch.pollInterval);
    if (interval === Infinity || query.failure?.error === DELETED) return;
    watch.timer = startIdleTimer(() => {
      query.allowRetry();
      this.#schedule(watch);
    }, query.hasFailed ? interval : interval - this.#cache.ageOf(query));
  }

  #isDue({ query, watchers, ageLimit }: Watch): boolean {
    if (!watchers.size || query.hasFailed) return false;
    return !query.canAnswer || this.#cache.isStale(query, ageLimit);
  }

  /** A list that holds a query's object, and whose request, out or about to be, is new enough for it. */
  #answeringList({ spec, staleTick }: Query): Query | undefined {
    return this.#cache.index.holders(spec.folder, spec.key).find((list) => {
      if (list.single || !hasWhole(list, spec.shape)) return false;
      const watch = this.#watches.get(list);
      const flight = this.#flights.current(list, "read", watch?.timeout);
      if (flight && flight.tick > list.staleTick) return flight.tick > staleTick;
      return !!watch && this.#isDue(watch);
    });
  }
}
