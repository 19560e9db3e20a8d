import { startIdleTimer, type Timer } from "../base/timer.ts";
import type { Cache } from "../cache/cache.ts";
import { hasWhole } from "../cache/holding.ts";
import { findOrBorrow } from "../cache/lending.ts";
import type { Query } from "../cache/query.ts";
import type { Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import type { Reader } from "../read/reader.ts";

interface Watch {
  readonly listeners: Set<() => void>;
  timer?: Timer;
}

/** The options that decide when a watched query loads again. */
interface RefreshOptions {
  refreshInterval?: number;
  refreshOnFocus?: boolean;
}

/** Keeps watched queries loaded and fresh, and tells their watchers. */
export class Watchers {
  readonly #cache: Cache;
  readonly #reader: Reader;
  readonly #lifetime: Cancellation;
  readonly #options: RefreshOptions;
  readonly #watches = new Map<Query, Watch>();
  readonly #due = new Set<Query>();
  /** Objects that wait for a list which is about to bring them. */
  readonly #deferred = new Set<Query>();

  constructor(cache: Cache, reader: Reader, lifetime: Cancellation, options: RefreshOptions) {
    this.#cache = cache;
    this.#reader = reader;
    this.#lifetime = lifetime;
    this.#options = options;
  }

  /** Calls `listener` whenever the query is touched, until it is stopped. */
  watch(spec: Spec, listener: () => void): () => void {
    const query = findOrBorrow(this.#cache, spec) ?? this.#cache.open(spec);
    const watch = this.#watches.get(query) ?? this.#begin(query);
    watch.listeners.add(listener);
    return () => {
      watch.listeners.delete(listener);
      // Not released at once: React resubscribes within one tick.
      this.#schedule(query);
    };
  }

  notify(touched: Iterable<Query>): void {
    const listeners = new Set<() => void>();
    for (const query of touched) {
      const watch = this.#watches.get(query);
      if (watch) this.#schedule(query);
      watch?.listeners.forEach((listener) => listeners.add(listener));
      if (query.single || query.isLoading) continue;
      for (const deferred of this.#deferred) this.#schedule(deferred);
      this.#deferred.clear();
    }
    for (const listener of listeners) listener();
  }

  /** The page is visible or online again. */
  handleEvent(): void {
    if (globalThis.document?.visibilityState === "hidden") return;
    for (const query of this.#watches.keys()) this.#retry(query);
  }

  #begin(query: Query): Watch {
    const watch: Watch = { listeners: new Set() };
    if (!this.#watches.size) this.#listenToPage("addEventListener");
    this.#watches.set(query, watch);
    query.forgetFailure();
    query.beginWatch();
    this.#cache.settle(query);
    this.#schedule(query);
    return watch;
  }

  #end(query: Query): void {
    this.#watches.delete(query);
    if (!this.#watches.size) this.#listenToPage("removeEventListener");
    query.endWatch();
    this.#cache.settle(query);
  }

  #retry(query: Query): void {
    query.allowRetry();
    this.notify([query]);
  }

  #schedule(query: Query): void {
    if (!this.#due.size) {
      queueMicrotask(() => {
        const due = [...this.#due];
        this.#due.clear();
        // Lists go first, as they may bring the objects too.
        for (const query of due) if (!query.single) this.#tend(query);
        for (const query of due) if (query.single) this.#tend(query);
        this.#cache.flush();
      });
    }
    this.#due.add(query);
  }

  #tend(query: Query): void {
    const watch = this.#watches.get(query);
    if (!watch) return;
    clearTimeout(watch.timer);
    if (!watch.listeners.size || this.#lifetime.cancelled) return this.#end(query);
    findOrBorrow(this.#cache, query.spec);
    const { refreshInterval } = this.#options;
    const isDue = !query.canAnswer || this.#cache.isStale(query);
    if (isDue && !query.hasFailed) {
      if (this.#isComing(query.spec)) this.#deferred.add(query);
      else this.#reader.refresh(query);
    } else if (refreshInterval) {
      const age = query.hasFailed ? 0 : Date.now() - query.time;
      watch.timer = startIdleTimer(() => this.#retry(query), refreshInterval - age);
    }
  }

  #isComing(spec: Spec): boolean {
    return this.#cache.index.holders(spec.folder, spec.key)
      .some((list) => !list.single && list.isLoading && hasWhole(list, spec.shape));
  }

  #listenToPage(method: "addEventListener" | "removeEventListener"): void {
    if (this.#options.refreshOnFocus === false) return;
    globalThis.document?.[method]("visibilitychange", this);
    (globalThis as Partial<EventTarget>)[method]?.("online", this);
  }
}
