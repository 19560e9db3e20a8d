import { onPageReturn, startIdleTimer } from "../base/mod.ts";
import {
  type Cache,
  DELETED,
  findOrDerive,
  findOrDeriveStale,
  hasWholeObjects,
  type Query,
  type Spec,
} from "../cache/mod.ts";
import { abortError, ignore } from "../http/mod.ts";
import type { PendingWrites, Reads } from "../read/mod.ts";
import { Watch, type Watcher } from "./watch.ts";

/** The options that decide when a watched query loads again. */
export interface RefreshOptions {
  refreshInterval?: number;
  refreshOnFocus?: boolean;
}

/** Keeps watched queries loaded and fresh, and tells their watchers. */
export class Watchers {
  readonly #cache: Cache;
  readonly #reads: Reads;
  readonly #pending: PendingWrites;
  readonly #options: RefreshOptions;
  readonly #watches = new Map<Query, Watch>();
  readonly #due = new Set<Watch>();
  /** Objects that wait for a list which is about to bring them. */
  readonly #deferred = new Set<Watch>();
  #stopListening: (() => void) | undefined;

  constructor(cache: Cache, reads: Reads, pending: PendingWrites, options: RefreshOptions) {
    this.#cache = cache;
    this.#reads = reads;
    this.#pending = pending;
    this.#options = options;
    cache.flushed.add((touched) => this.#notify(touched));
    pending.released.add(() => {
      for (const query of this.#watches.keys()) if (query.isExpired) cache.touch(query);
    });
  }

  /** How many watchers each watched query has. */
  counts(): Map<Query, number> {
    return new Map([...this.#watches].map(([query, { watchers }]) => [query, watchers.size]));
  }

  /** Tells a watcher whenever its query is touched, until it is stopped. */
  watch(spec: Spec, watcher: Watcher): () => void {
    const query = findOrDeriveStale(this.#cache, spec, watcher.maxAge) ?? this.#cache.open(spec);
    this.#cache.use(query, spec);
    const watch = this.#watches.get(query) ?? this.#begin(query);
    watch.watchers.add(watcher);
    watch.checkAge(this.#cache.ageOf(query), watcher.maxAge);
    watch.ageCause = "age";
    this.#schedule(watch);
    const { hit } = this.#reads;
    if (!hit.isEmpty && query.canAnswer && !this.#isDue(watch)) hit.emit(query);
    return () => {
      watch.watchers.delete(watcher);
      // Not released at once: React resubscribes within one tick.
      this.#schedule(watch);
    };
  }

  /** Whether a query's request is only a tick away, so that one snapshot can say both. */
  willLoad(query: Query): boolean {
    const watch = this.#watches.get(query);
    // One that waits for a check starts no request, and would be announced again for ever.
    if (!watch || watch.isLoading || !this.#due.has(watch)) return false;
    if (!this.#isDue(watch) || this.#answeringList(query)) return false;
    watch.isAnnounced = true;
    return true;
  }

  #notify(touched: Iterable<Query>): void {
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
    this.#stopListening ??= onPageReturn(() => this.resume());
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

  /** The page or the network is back. */
  resume(): void {
    for (const watch of this.#watches.values()) {
      if (this.#options.refreshOnFocus !== false) {
        watch.query.allowRetry();
        watch.checkAge(this.#cache.ageOf(watch.query));
      } else if (watch.pollInterval === Infinity) continue;
      watch.ageCause = "focus";
      this.#schedule(watch);
    }
  }

  #wakeDeferred(): void {
    for (const watch of this.#deferred) this.#schedule(watch);
    this.#deferred.clear();
  }

  #schedule(watch: Watch): void {
    if (!this.#due.size) queueMicrotask(() => this.#updateAll());
    this.#due.add(watch);
  }

  #updateAll(): void {
    const due = [...this.#due];
    this.#due.clear();
    // Lists go first, as they may bring the objects too.
    for (const watch of due) if (!watch.query.single) this.#update(watch);
    for (const watch of due) if (watch.query.single) this.#update(watch);
    for (const watch of due.filter(({ isAnnounced }) => isAnnounced)) {
      // The request may have turned out needless.
      watch.isAnnounced = false;
      this.#cache.touch(watch.query);
    }
    this.#cache.flush();
  }

  #update(watch: Watch): void {
    const { query } = watch;
    if (watch.cancellation.cancelled) return;
    clearTimeout(watch.timer);
    if (!watch.watchers.size) return this.#end(watch);
    findOrDerive(this.#cache, query.spec, watch.ageLimit);
    this.#reads.local.deliver(query);
    if (watch.isLoading || this.#isHeldBack(query)) return;
    const { cancellation, timeout } = watch;
    if (!this.#isDue(watch)) {
      if (query.hasFailed || !this.#cache.schemas.needsCheck(query)) {
        return this.#startTimer(watch);
      }
      return this.#await(
        watch,
        this.#reads.checks.run(query, cancellation, timeout).catch(ignore),
      );
    }
    const list = this.#answeringList(query);
    if (!list) {
      return this.#await(
        watch,
        this.#reads.loadWatched(query, cancellation, timeout, watch.ageCause),
      );
    }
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
      watch.ageCause = interval === watch.pollInterval ? "poll" : "age";
      this.#schedule(watch);
    }, query.hasFailed ? interval : interval - this.#cache.ageOf(query));
  }

  #isDue({ query, watchers, ageLimit }: Watch): boolean {
    if (!watchers.size || query.hasFailed || this.#isHeldBack(query)) return false;
    return !query.canAnswer || this.#cache.isStale(query, ageLimit);
  }

  /** Whether a query waits for a run of writes to end, or is one that the server cannot answer. */
  #isHeldBack(query: Query): boolean {
    return this.#pending.holdsReloadOf(query) ||
      this.#reads.local.find(query.spec, query)?.isStale === false;
  }

  /** A list that holds a query's object, and whose request, out or about to be, is new enough for it. */
  #answeringList({ spec, staleTick }: Query): Query | undefined {
    return this.#cache.index.holders(spec.folder, spec.key).find((list) => {
      if (list.single || !hasWholeObjects(list, spec.shape)) return false;
      const watch = this.#watches.get(list);
      const load = this.#reads.loads.find(list, "read", watch?.timeout);
      if (load && load.tick > list.staleTick) return load.tick > staleTick;
      return !!watch && this.#isDue(watch);
    });
  }
}
