import { badArgument } from "../base/arguments.ts";
import { guarded } from "../base/progress.ts";
import { findLender } from "../cache/lending.ts";
import type { DehydratedState } from "../cache/saved_state.ts";
import { EventEmitter } from "../emitter/event_emitter.ts";
import { removeAll, STORE } from "../emitter/listeners.ts";
import { abortError } from "../http/cancellation.ts";
import type { LiveQuery } from "../live/live_query.ts";
import { Announcer } from "./announcer.ts";
import type { Dialect } from "./dialect.ts";
import type { DataSourceEvents } from "./events.ts";
import {
  checkOptions,
  type DataSourceOptions,
  type ListOptions,
  type PageOptions,
  type ProgressOptions,
  type WatchOptions,
} from "./options.ts";
import { assemble, PARTS, type Parts } from "./parts.ts";
import type { ListResult, PageResult } from "./results.ts";

/** The reading half of every data source: its lifetime, lists and cache. */
export abstract class ReadingSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event },
> extends EventEmitter<Events> {
  /** @internal */
  readonly [PARTS]: Parts;
  /** The same as `dispose()`, for `using`. */
  declare [Symbol.dispose]: () => void;

  /** @internal */
  constructor(options: DataSourceOptions, dialect: Dialect) {
    super(options);
    checkOptions(options);
    const emitter = this as EventTarget as EventEmitter<DataSourceEvents>;
    this[PARTS] = assemble(new Announcer(emitter, options.onListenerError), options, dialect);
    // Older runtimes lack the symbol, and transpilers then use this one.
    const key = Symbol.dispose ?? Symbol.for("Symbol.dispose");

    this[key as typeof Symbol.dispose] = () => this.dispose();
    if (options.active) this.activate();
  }

  /** Lets requests go out. */
  activate(): void {
    this[PARTS].gate.setOpen(true);
  }

  /** Holds requests back until `activate()`. The cache still answers. */
  deactivate(): void {
    this[PARTS].gate.setOpen(false);
  }

  /** Rejects every call, ends every listener and watcher, and empties the cache. */
  dispose(): void {
    const { cache, lifetime } = this[PARTS];
    removeAll(this[STORE]);
    lifetime.cancel(abortError("The data source is disposed"));
    for (const query of cache.all()) cache.clear(query);
    cache.flush();
  }

  /** Reads a list: its first page, or as many as `minimum` needs. */
  async fetchList<T = Record<string, unknown>>(
    url: string,
    options?: ListOptions<T>,
  ): Promise<ListResult<T>> {
    const { reader, specs } = this[PARTS];
    return await reader.read(specs.list(url, options), options);
  }

  /** Reads one page of a list. Pages start at 1. */
  async fetchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): Promise<PageResult<T>> {
    const { reader, specs } = this[PARTS];
    return await reader.read(specs.page(url, page, options), options);
  }

  /** Watches what `fetchList` reads. */
  watchList<T = Record<string, unknown>>(
    url: string,
    options?: ListOptions<T> & WatchOptions,
  ): LiveQuery<ListResult<T>> {
    return this[PARTS].live.one(this[PARTS].specs.list(url, options), options);
  }

  /** Watches what `fetchPage` reads. */
  watchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T> & WatchOptions,
  ): LiveQuery<PageResult<T>> {
    return this[PARTS].live.one(this[PARTS].specs.page(url, page, options), options);
  }

  /** Yields every row of a list, reading a little ahead and caching nothing. */
  async *iterate<T = Record<string, unknown>>(
    url: string,
    options?: ProgressOptions,
  ): AsyncIterableIterator<T> {
    const { lifetime, loader, onError, optionNames, urls } = this[PARTS];
    optionNames.check("iterate", options);
    const list = urls.address(url, options?.params);
    const terms = { timeout: options?.timeout, onProgress: guarded(options?.onProgress, onError) };
    const call = lifetime.child(options?.signal);
    try {
      yield* loader.iterate(list, terms, call) as AsyncGenerator<T>;
    } finally {
      call.cancel();
    }
  }

  /** Whether a query has this URL, or a fresh list holds this object whole. */
  isCached(url: string, unexpired?: boolean): boolean {
    const { cache, specs } = this[PARTS];
    const spec = specs.one(url);
    return !!findLender(cache, spec) ||
      cache.at(spec.id).some((query) => query.canAnswer && !(unexpired && cache.isStale(query)));
  }

  /** Makes stale the queries begun up to `time`, or all of them. */
  invalidate(time?: string | Date | number): boolean {
    const { cache, invalidation } = this[PARTS];
    const limit = time == null ? Infinity : +new Date(time);
    if (isNaN(limit)) throw badArgument("time", time, "an ISO time or a Date");
    return invalidation.invalidate(
      cache.all().filter((query) => query.time <= limit + cache.clock.offset),
    );
  }

  /** Makes a list stale: the one with these options, or with any. */
  invalidateList<T>(url: string, options?: ListOptions<T>): boolean {
    return this[PARTS].invalidation.invalidateSpecs(
      [this[PARTS].specs.list(url, options)],
      options,
    );
  }

  /** Makes a page stale: the one with these options, or with any. */
  invalidatePage<T>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): boolean {
    const spec = this[PARTS].specs.page(url, page, options);
    return this[PARTS].invalidation.invalidateSpecs([spec], options);
  }

  /** Makes everything at or under a URL stale. */
  invalidateFolder(url: string): boolean {
    const { cache, invalidation, urls } = this[PARTS];
    return invalidation.invalidate(cache.within(urls.scopes([url])));
  }

  /** Saves the cache as JSON-safe state, without credentials. */
  dehydrate(): DehydratedState {
    return this[PARTS].savedState.dehydrate();
  }

  /** Restores saved state, except where the cache has something newer. */
  hydrate(state: DehydratedState): void {
    this[PARTS].savedState.hydrate(state);
  }
}
