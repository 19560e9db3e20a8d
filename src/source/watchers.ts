import type { Query, Spec } from "../cache/query.ts";
import type { Core } from "./core.ts";

interface Watch {
  readonly listeners: Set<() => void>;
  timer?: ReturnType<typeof setTimeout>;
}

/** Keeps watched queries loaded and fresh, and tells their watchers. */
export class Watchers {
  readonly #core: Core;
  readonly #watches = new Map<Query, Watch>();
  readonly #due = new Set<Query>();
  /** Objects that wait for a list which is about to bring them. */
  readonly #deferred = new Set<Query>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Calls `listener` whenever the query is touched, until it is stopped. */
  watch(spec: Spec, listener: () => void): () => void {
    const { cache } = this.#core;
    const query = cache.resolve(spec) ?? cache.open(spec);
    const watch: Watch = this.#watches.get(query) ?? { listeners: new Set() };
    if (!this.#watches.has(query)) {
      if (!this.#watches.size) this.#listenToPage("addEventListener");
      this.#watches.set(query, watch);
      query.failure = undefined;
      cache.pin(query);
      this.#schedule(query);
    }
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
      if (query.single || query.flights.length) continue;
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

  #retry(query: Query): void {
    if (query.failure) query.failure.tick = -1;
    this.notify([query]);
  }

  #schedule(query: Query): void {
    if (!this.#due.size) {
      queueMicrotask(() => {
        // Lists go first, as they may bring the objects too.
        const due = [...this.#due].sort((a, b) => +a.single - +b.single);
        this.#due.clear();
        for (const query of due) this.#tend(query);
        this.#core.cache.flush();
      });
    }
    this.#due.add(query);
  }

  #tend(query: Query): void {
    const { cache, lifetime, reader } = this.#core;
    const watch = this.#watches.get(query);
    if (!watch) return;
    clearTimeout(watch.timer);
    if (!watch.listeners.size || lifetime.cancelled) {
      this.#watches.delete(query);
      if (!this.#watches.size) this.#listenToPage("removeEventListener");
      return cache.unpin(query);
    }
    const { spec } = query;
    cache.resolve(spec);
    const hasFailed = query.failure && query.failure.tick >= query.staleTick;
    if (!hasFailed && (!query.loaded || cache.isStale(query))) {
      const isComing = cache.index.holders(spec.folder, spec.key).some(
        (list) =>
          !list.single && list.flights.length &&
          list.spec.shape === spec.shape && !list.spec.options.abbreviated,
      );
      if (isComing) this.#deferred.add(query);
      else reader.refresh(query);
    } else if (cache.host.maxAge) {
      const age = hasFailed ? 0 : Date.now() - query.time;
      const delay = Math.min(cache.host.maxAge - age, 2 ** 31 - 1);
      watch.timer = setTimeout(() => this.#retry(query), delay);
      (watch.timer as { unref?(): void }).unref?.();
    }
  }

  #listenToPage(method: "addEventListener" | "removeEventListener"): void {
    if (this.#core.options.refreshOnFocus === false) return;
    globalThis.document?.[method]("visibilitychange", this);
    (globalThis as Partial<EventTarget>)[method]?.("online", this);
  }
}
