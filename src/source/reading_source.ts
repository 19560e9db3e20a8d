import { invalidate, matching } from "../cache/invalidation.ts";
import type { Spec } from "../cache/query.ts";
import { EventEmitter } from "../emitter/event_emitter.ts";
import { removeAll, STORE } from "../emitter/listeners.ts";
import { abortError } from "../http/cancellation.ts";
import { Core } from "./core.ts";
import type { Dialect } from "./dialect.ts";
import type { DataSourceEvents } from "./events.ts";
import { iterate } from "./iterate.ts";
import type { LiveQuery } from "./live_query.ts";
import {
  badArgument,
  type CallOptions,
  type DataSourceOptions,
  type ListOptions,
  type PageOptions,
} from "./options.ts";
import type { ListResult, PageResult } from "./results.ts";
import type { DehydratedState } from "./state.ts";

/** The reading half of every data source: its lifetime, lists and cache. */
export abstract class ReadingSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event },
> extends EventEmitter<Events> {
  /** @internal */
  protected readonly core: Core;
  /** The same as `dispose()`, for `using`. */
  declare [Symbol.dispose]: () => void;

  /** @internal */
  constructor(options: DataSourceOptions, dialect: Dialect) {
    super(options);
    this.core = new Core(this as never, options, dialect);
    // Older runtimes lack the symbol, and transpilers then use this one.
    const key = Symbol.dispose ?? Symbol.for("Symbol.dispose");

    this[key as typeof Symbol.dispose] = () => this.dispose();
    if (options.active) this.activate();
  }

  /** Lets requests go out. */
  activate(): void {
    this.core.access.transport.gate.setOpen(true);
  }

  /** Holds requests back until `activate()`. The cache still answers. */
  deactivate(): void {
    this.core.access.transport.gate.setOpen(false);
  }

  /** Rejects every call, ends every listener and watcher, and empties the cache. */
  dispose(): void {
    const { cache, lifetime } = this.core;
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
    const { reader, specs } = this.core;
    return await reader.read(specs.list(url, options), options) as never;
  }

  /** Reads one page of a list. Pages start at 1. */
  async fetchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): Promise<PageResult<T>> {
    const { reader, specs } = this.core;
    return await reader.read(specs.page(url, page, options), options) as never;
  }

  /** Watches what `fetchList` reads. */
  watchList<T = Record<string, unknown>>(
    url: string,
    options?: ListOptions<T>,
  ): LiveQuery<ListResult<T>> {
    return this.core.live.one(this.core.specs.list(url, options));
  }

  /** Watches what `fetchPage` reads. */
  watchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): LiveQuery<PageResult<T>> {
    return this.core.live.one(this.core.specs.page(url, page, options));
  }

  /** Yields every row of a list, reading a little ahead and caching nothing. */
  iterate<T = Record<string, unknown>>(
    url: string,
    options?: CallOptions,
  ): AsyncIterableIterator<T> {
    return iterate(this.core, url, options?.signal) as AsyncIterableIterator<T>;
  }

  /** Whether a query has this URL, or a fresh list holds this object whole. */
  isCached(url: string, unexpired?: boolean): boolean {
    const { cache, specs } = this.core;
    const spec = specs.one(url);
    return !!cache.lender(spec) ||
      cache.at(spec.id).some((query) => query.loaded && !(unexpired && cache.isStale(query)));
  }

  /** Makes stale the queries begun up to `time`, or all of them. */
  invalidate(time?: string | Date | number): boolean {
    const { cache } = this.core;
    const limit = time == null ? Infinity : +new Date(time);
    if (isNaN(limit)) throw badArgument("time", time, "an ISO time or a Date");
    return invalidate(
      cache,
      cache.all().filter((query) => query.time <= limit),
    );
  }

  /** Makes a list stale: the one with these options, or with any. */
  invalidateList<T>(url: string, options?: ListOptions<T>): boolean {
    return this.invalidateSpecs([this.core.specs.list(url, options)], options);
  }

  /** Makes a page stale: the one with these options, or with any. */
  invalidatePage<T>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): boolean {
    const spec = this.core.specs.page(url, page, options);
    return this.invalidateSpecs([spec], options);
  }

  /** Makes everything at or under a URL stale. */
  invalidateFolder(url: string): boolean {
    const { cache, urls } = this.core;
    return invalidate(cache, this.core.queriesIn(urls.scopes([url])));
  }

  /** Saves the cache as JSON-safe state, without credentials. */
  dehydrate(): DehydratedState {
    return this.core.state.dehydrate();
  }

  /** Restores saved state, except where the cache has something newer. */
  hydrate(state: DehydratedState): void {
    this.core.state.hydrate(state);
  }

  /** @internal */
  protected invalidateSpecs(specs: Spec[], options?: object): boolean {
    const { cache } = this.core;
    const queries = specs.flatMap((spec) => matching(cache, spec, !!options));
    return invalidate(cache, queries);
  }
}
