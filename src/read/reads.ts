import {
  type Cause,
  checkNumber,
  counter,
  guarded,
  Listeners,
  type OnProgress,
  reasonOf,
  wantedOf,
} from "../base/mod.ts";
import { type Cache, findOrDeriveStored, type Query, type Spec } from "../cache/mod.ts";
import {
  type Cancellation,
  type Http,
  isDataSourceError,
  isRefusal,
  type Lifetime,
  unwrap,
} from "../http/mod.ts";
import { DetailChecks } from "./detail_checks.ts";
import type { Loader } from "./loader.ts";
import { type Load, Loads } from "./loads.ts";
import { isMissingObject, LocalAnswers, unsavedError } from "./local_answers.ts";
import { deletedError, type PendingWrites, type ViewBase } from "./pending_writes.ts";
import { StableArrays } from "./stable_arrays.ts";

/** What a caller asks of a read, beyond its query. */
export interface ReadSettings {
  signal?: AbortSignal;
  allowStale?: boolean;
  maxAge?: number;
  timeout?: number;
  onProgress?: OnProgress;
}

/** How reads reach the app. */
export interface ReadHost {
  /** The `maxAge` of calls that name none. */
  defaultMaxAge: number | undefined;
  announce(type: "change" | "error", props?: object): void;
}

/** Answers reads from the cache, and has it filled when it cannot. */
export class Reads {
  /** A query has answered with no request. */
  readonly hit: Listeners<[Query]> = new Listeners();
  readonly loads: Loads;
  readonly checks: DetailChecks;
  readonly local: LocalAnswers;
  readonly arrays: StableArrays = new StableArrays();
  readonly defaultMaxAge: number | undefined;
  readonly #cache: Cache;
  readonly #lifetime: Lifetime;
  readonly #loader: Loader;
  readonly #pending: PendingWrites;
  readonly #host: ReadHost;
  /** How often a user has left. */
  #departures = 0;

  constructor(cache: Cache, http: Http, loader: Loader, pending: PendingWrites, host: ReadHost) {
    this.loads = new Loads(cache, loader);
    this.checks = new DetailChecks(cache, this.loads, http.transport.gate);
    this.local = new LocalAnswers(cache);
    this.defaultMaxAge = host.defaultMaxAge;
    this.#cache = cache;
    this.#lifetime = http.lifetime;
    this.#loader = loader;
    this.#pending = pending;
    this.#host = host;
    cache.userLeft.add(() => {
      this.#departures++;
    });
  }

  /** Gives a query's value: at once if it can, else through a promise. */
  read<Value>(spec: Spec, options?: ReadSettings): Value | Promise<Value> {
    if (options?.signal?.aborted) throw reasonOf(options.signal);
    const value = this.#readCached(spec, options);
    if (value !== undefined) return value as Value;
    const load = (call: Cancellation): Promise<unknown> => this.readUncached(spec, call, options);
    return this.#lifetime.run(load, options?.signal) as Promise<Value>;
  }

  /** Reads several objects as one array. */
  readMultiple(
    specs: Spec[],
    options?: ReadSettings & { minimum?: number | string },
  ): Promise<unknown[]> {
    const wanted = wantedOf(specs.length, options?.minimum);
    return this.#lifetime.run(async (call) => {
      const cached = specs.map((spec) => this.#readCached(spec, options));
      const missing = specs.filter((_, at) => cached[at] === undefined);
      if (specs.length - missing.length >= wanted) {
        this.#loadInBackground(missing);
        return this.arrays.of(cached.map((value) => value ?? null));
      }
      const onProgress = guarded(options?.onProgress, this.#cache.onError);
      const countOne = counter(specs.length, onProgress, specs.length - missing.length);
      const each = { ...options, onProgress: undefined };
      const reads = specs.map((spec, at) =>
        cached[at] === undefined
          ? this.readUncached(spec, call, each).finally(countOne)
          : cached[at]
      );
      const departures = this.#departures;
      const outcomes = await Promise.allSettled(reads);
      // What has been gathered may belong to a user who has left.
      if (departures !== this.#departures) return this.readMultiple(specs, options);
      return this.arrays.of(unwrap(outcomes));
    }, options?.signal);
  }

  /** Gives what the cache could not: after a check of a list's row, or else from a request. */
  async readUncached(given: Spec, call: Cancellation, options?: ReadSettings): Promise<unknown> {
    const cache = this.#cache;
    const spec = cache.specs.current(given);
    let query = cache.find(spec);
    const local = this.local.find(spec, query);
    if (query) this.local.deliver(query);
    if (local && !local.isStale) {
      if (isMissingObject(local)) throw unsavedError(spec);
      return this.dataOf(local);
    }
    if (query?.canAnswer && this.dataOf(query) === undefined) throw deletedError(spec);
    for (;;) {
      if (query && this.checks.holdsBack(query)) {
        // Opened anew, since the query may have been evicted.
        await this.checks.run(cache.open(spec), call, options?.timeout);
        const value = this.#readCached(spec, options);
        if (value !== undefined) return value;
        query = cache.find(spec);
      } else {
        // A look-up may find its object in a list, and then needs a check too.
        query = await this.#loadFresh(spec, call, options);
        if (query.canAnswer && !this.checks.holdsBack(query)) break;
      }
    }
    const value = this.dataOf(query);
    if (value === undefined) throw deletedError(spec);
    return value;
  }

  /** What a read of some data gives: that with the queued writes. `undefined` if one deletes its object. */
  dataOf(data: ViewBase): unknown {
    const value = this.#pending.queuedView(data);
    // A look-up's miss is no error.
    return value === undefined && data.spec.kind === "lookup" ? null : value;
  }

  /** Loads another page of a list, and gives the longer list. */
  readMore(given: Spec, options?: ReadSettings): Promise<unknown> {
    const [cache, loads] = [this.#cache, this.loads];
    return this.#lifetime.run(async (call) => {
      const timeout = options?.timeout;
      checkNumber("timeout", timeout, 1);
      const spec = cache.specs.current(given);
      let query = cache.find(spec);
      const local = this.local.find(spec, query);
      if (local?.isStale) {
        return local.pageInfo?.hasMore ? this.#moreLocally(spec) : this.dataOf(local);
      }
      if (query?.pageInfo?.hasMore) {
        try {
          await this.#join(loads.findOrStart(query, "more", timeout), call, options);
        } catch (error) {
          const isUnreachable = isDataSourceError(error) && !isRefusal(error);
          return isUnreachable && this.#moreLocally(spec) || Promise.reject(error);
        }
        query = cache.find(spec) ?? query;
        // A write that overlapped the read may have left a gap.
        if (query.loaded && query.hasLostPlace) {
          await this.#join(loads.start(query, "read", timeout, "more"), call);
        }
      }
      query = cache.find(spec) ?? query;
      return query?.canAnswer ? this.dataOf(query) : this.readUncached(spec, call, options);
    }, options?.signal);
  }

  /** Gives a longer list from a local answer, if there is one. */
  #moreLocally(spec: Spec): unknown {
    const query = this.#cache.open(spec);
    const isExtended = this.local.extend(query);
    this.#cache.flush();
    const local = isExtended && this.local.find(spec, query);
    return local && this.dataOf(local);
  }

  /** Loads queries again, however fresh they are. */
  refresh(specs: Spec[], options: ReadSettings): Promise<void> {
    const cache = this.#cache;
    return this.#lifetime.run(async (call) => {
      const outcomes = await Promise.allSettled(specs.map((spec) => {
        const query = cache.find(spec);
        if (this.local.find(spec, query)?.isStale === false) return;
        if (query) cache.expire(query, { cause: "invalidate" });
        return this.#loadFresh(spec, call, options);
      }));
      for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    }, options.signal);
  }

  /** Loads a query for its watchers, until they leave. It never rejects. */
  async loadWatched(
    query: Query,
    watch: Cancellation,
    timeout?: number,
    ageCause?: Cause,
  ): Promise<void> {
    const load = this.loads.findOrStart(query, "read", timeout, ageCause);
    this.#lifetime.count(load.task.cancellation);
    try {
      await load.task.join(watch);
    } catch (error) {
      if (!watch.cancelled) this.#reportFailure(load, error);
    }
  }

  /** Yields every row of a list, past the cache. */
  async *iterate(spec: Spec, options?: ReadSettings): AsyncGenerator<unknown> {
    const local = this.local.find(spec);
    if (local && !local.isStale) return yield* local.rows.items;
    const call = this.#lifetime.child(options?.signal);
    this.#lifetime.count(call);
    const onProgress = guarded(options?.onProgress, this.#cache.onError);
    try {
      yield* this.#loader.iterate(spec, { timeout: options?.timeout, onProgress }, call);
    } finally {
      call.cancel();
    }
  }

  /** The cached value or a local answer, if it will do. A stale one is refreshed in the background. */
  #readCached(spec: Spec, options?: ReadSettings): unknown {
    const cache = this.#cache;
    this.#lifetime.throwIfCancelled();
    const maxAge = options?.maxAge ?? this.defaultMaxAge;
    const query = findOrDeriveStored(cache, spec, maxAge);
    if (query) cache.use(query, spec);
    let value: unknown;
    if (!query?.canAnswer) value = this.#readLocal(spec, query, options);
    else if (!this.checks.holdsBack(query)) {
      const isStale = cache.isStale(query, maxAge);
      if (!isStale || options?.allowStale !== false) value = this.dataOf(query);
      if (!isStale) this.hit.emit(query);
      else if (value !== undefined) this.#refreshInBackground(query, options?.timeout);
    }
    cache.flush();
    return value;
  }

  #readLocal(spec: Spec, query: Query | undefined, options?: ReadSettings): unknown {
    const local = this.local.find(spec, query);
    if (!local || isMissingObject(local)) return;
    if (!local.isStale) return this.dataOf(local);
    if (options?.allowStale === false) return;
    this.#refreshInBackground(this.#cache.open(spec), options?.timeout);
    return this.dataOf(local);
  }

  /** Gives a query once it has the reply to a read that began after it was last made stale. */
  async #loadFresh(spec: Spec, call: Cancellation, options?: ReadSettings): Promise<Query> {
    for (;;) {
      call.throwIfCancelled();
      const query = this.#cache.open(spec);
      let load = this.loads.find(query, "read", options?.timeout);
      if (!load || query.staleTick > load.tick) {
        load = this.loads.start(query, "read", options?.timeout);
      }
      this.#cache.use(query, spec);
      await this.#join(load, call, options);
      // Otherwise a delete or a change of user has made the reply useless.
      if (query.canAnswer && query.readTick >= load.tick) return query;
    }
  }

  async #refreshInBackground(query: Query, timeout?: number): Promise<void> {
    const lifetime = this.#lifetime;
    const load = this.loads.findOrStart(query, "read", timeout);
    load.needsRepeat ||= query.staleTick > load.tick;
    if (load.isBackground) return;
    load.isBackground = true;
    lifetime.count(load.task.cancellation);
    await load.task.join(lifetime).catch((error) => this.#reportFailure(load, error));
    if (load.needsRepeat && !lifetime.cancelled) {
      this.#readCached(query.spec, { timeout, maxAge: Infinity });
    }
  }

  async #loadInBackground(specs: Spec[]): Promise<void> {
    const arrived = await Promise.all(specs.map(async (spec) => {
      try {
        await this.readUncached(spec, this.#lifetime);
        return true;
      } catch (error) {
        this.#host.announce("error", { error, url: spec.url });
        return false;
      }
    }));
    if (arrived.includes(true)) this.#host.announce("change");
  }

  #reportFailure(load: Load, error: unknown): void {
    if (!load.isReported) this.#host.announce("error", { error, url: load.query.spec.url });
    load.isReported = true;
  }

  #join(load: Load, call: Cancellation, options?: ReadSettings): Promise<void> {
    if (options?.onProgress) {
      const listener = guarded(options.onProgress, this.#cache.onError);
      load.listeners ??= new Set();
      load.listeners.add(listener);
      call.onCancel(() => load.listeners?.delete(listener));
    }
    const done = load.task.join(call);
    // Watchers see that a request is out.
    this.#cache.flush();
    return done;
  }
}
