import { badArgument } from "../base/mod.ts";
import {
  type DehydratedState,
  findProvider,
  invalidateForApp,
  invalidateSpecs,
} from "../cache/mod.ts";
import { EventEmitter } from "../emitter/event_emitter.ts";
import { removeAll, STORE } from "../emitter/listeners.ts";
import { abortError } from "../http/mod.ts";
import { announceExpiries, type LiveQuery } from "../live/mod.ts";
import { sendGet } from "./direct_calls.ts";
import { DataSourceEvent, type DataSourceEvents } from "./events.ts";
import type {
  DataSourceOptions,
  ListOptions,
  PageOptions,
  ProgressOptions,
  SendOptions,
  WatchOptions,
} from "./options.ts";
import { PARTS, type ReaderParts, type SourceEmitter } from "./parts.ts";
import type { ListResult, PageResult } from "./results.ts";

/** What every source can do, a read-only one too: read lists, watch them, and save its cache. */
export abstract class ReadingSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event },
> extends EventEmitter<Events> {
  /** @internal */
  readonly [PARTS]: ReaderParts;
  /** Disposes of the source at the end of a `using` block. */
  declare [Symbol.dispose]: () => void;

  /** @internal */
  constructor(options: DataSourceOptions, build: (emitter: SourceEmitter) => ReaderParts) {
    super(options);
    const emitter = this as EventTarget as SourceEmitter;
    this[PARTS] = build(emitter);
    const setExpiries = announceExpiries(
      this[PARTS].cache,
      options.refreshInterval ?? 0,
      () => emitter.triggerEvent(new DataSourceEvent("change", emitter)),
    );
    this[STORE].observe((name, hasListener) => {
      if (name === "change") setExpiries(hasListener);
    });
    // Older runtimes lack the symbol, and transpilers then use this one.
    const key = Symbol.dispose ?? Symbol.for("Symbol.dispose");
    this[key as typeof Symbol.dispose] = () => this.dispose();
    if (options.active) this.activate();
  }

  /** Lets requests go out. */
  activate(): void {
    this[PARTS].http.transport.gate.setOpen(true);
  }

  /** Holds requests back until `activate()`. The cache still answers. */
  deactivate(): void {
    this[PARTS].http.transport.gate.setOpen(false);
  }

  /**
   * Does what a page's return does: stale and failed watchers reload, and the outbox tries now.
   * Call it where there is no page, when the app is in front again or the network is back.
   */
  resume(): void {
    const { live, resumed } = this[PARTS];
    live.watchers.resume();
    resumed.emit();
  }

  /** Rejects every call, ends every listener and watcher, and empties the cache. */
  dispose(): void {
    const { cache, http: { lifetime } } = this[PARTS];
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
    return await this[PARTS].reads.read(this[PARTS].cache.specs.list(url, options), options);
  }

  /** Reads one page of a list. Pages start at 1. */
  async fetchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): Promise<PageResult<T>> {
    return await this[PARTS].reads.read(this[PARTS].cache.specs.page(url, page, options), options);
  }

  /** Watches what `fetchList` reads. */
  watchList<T = Record<string, unknown>>(
    url: string,
    options?: ListOptions<T> & WatchOptions,
  ): LiveQuery<ListResult<T>> {
    return this[PARTS].live.watchOne(this[PARTS].cache.specs.list(url, options), options);
  }

  /** Watches what `fetchPage` reads. */
  watchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T> & WatchOptions,
  ): LiveQuery<PageResult<T>> {
    return this[PARTS].live.watchOne(this[PARTS].cache.specs.page(url, page, options), options);
  }

  /** Yields every row of a list, reading a little ahead and caching nothing. */
  async *iterate<T = Record<string, unknown>>(
    url: string,
    options?: ProgressOptions,
  ): AsyncIterableIterator<T> {
    const parts = this[PARTS];
    parts.optionNames.check("iterate", options);
    const spec = parts.cache.specs.list(parts.http.urls.withParams(url, options?.params));
    yield* parts.reads.iterate(spec, options) as AsyncGenerator<T>;
  }

  /** Sends a GET, past the cache. */
  get<T = unknown>(url: string, options?: SendOptions): Promise<T> {
    return sendGet(this[PARTS], url, options);
  }

  /** Whether a query has this URL, or a fresh list holds this object whole. */
  isCached(url: string, unexpired?: boolean): boolean {
    const { cache } = this[PARTS];
    const spec = cache.specs.one(url);
    return !!findProvider(cache, spec) ||
      cache.at(spec.id).some((query) => query.canAnswer && !(unexpired && cache.isStale(query)));
  }

  /** Makes stale the queries begun up to `time`, or all of them. */
  invalidate(time?: string | Date | number): boolean {
    const { cache } = this[PARTS];
    const limit = time == null ? Infinity : +new Date(time);
    if (isNaN(limit)) throw badArgument("time", time, "an ISO time or a Date");
    return invalidateForApp(
      cache,
      cache.all().filter((query) => query.time <= limit + cache.clock.offset),
    );
  }

  /** Makes a list stale: the one with these options, or with any. */
  invalidateList<T>(url: string, options?: ListOptions<T>): boolean {
    return invalidateSpecs(
      this[PARTS].cache,
      [this[PARTS].cache.specs.list(url, options)],
      options,
    );
  }

  /** Makes a page stale: the one with these options, or with any. */
  invalidatePage<T>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): boolean {
    const spec = this[PARTS].cache.specs.page(url, page, options);
    return invalidateSpecs(this[PARTS].cache, [spec], options);
  }

  /** Makes everything at or under a URL stale. */
  invalidateFolder(url: string): boolean {
    const { cache } = this[PARTS];
    return invalidateForApp(cache, cache.within(cache.urls.scopes([url])));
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
