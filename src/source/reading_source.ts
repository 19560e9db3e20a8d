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

/**
 * The methods that every source has, a read-only one too: reading and watching lists, invalidation,
 * and saved state.
 *
 * It is exported as a type only. Make a `DjangoDataSource`, `WordpressDataSource`, `DjangoReader`
 * or `WordpressReader`. In the examples, `api` is a Django source. On WordPress only the URLs
 * differ: `/wp/v2/posts` in the place of `/todos/`.
 *
 * A _query_ is one cached read: a URL, a page and its options. A _folder_ is a collection's URL. A
 * _stale_ query is known to be out of date, and still has its data.
 */
export abstract class ReadingSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event },
> extends EventEmitter<Events> {
  /** @internal */
  readonly [PARTS]: ReaderParts;
  /** Calls `dispose()` at the end of a `using` block. */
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

  /**
   * Lets requests go out, those that are waiting included. A new source sends nothing until this is
   * called, unless it was made with `active: true`.
   *
   * @example Start once the saved login is in place
   * ```ts
   * api.activate();
   * ```
   */
  activate(): void {
    this[PARTS].http.transport.gate.setOpen(true);
  }

  /**
   * Holds new requests back until `activate()`. The cache still answers, and calls that need the
   * server wait.
   *
   * @example Pause the network
   * ```ts
   * api.deactivate();
   * const todos = api.fetchList("/todos/"); // Waits.
   * api.activate();
   * await todos;
   * ```
   */
  deactivate(): void {
    this[PARTS].http.transport.gate.setOpen(false);
  }

  /**
   * Reloads the watched queries that are stale or have failed, and makes the outbox of
   * `keepOffline` try now.
   *
   * In a browser this happens by itself when the page is visible or online again. Call it where
   * there is no page, as in React Native.
   *
   * @example Catch up when the app is in front again
   * ```ts
   * const onAppStateChange = (state: string) => {
   *   if (state === "active") api.resume();
   * };
   * ```
   */
  resume(): void {
    const { live, resumed } = this[PARTS];
    live.watchers.resume();
    resumed.emit();
  }

  /**
   * Ends the source for good. Calls that are under way reject with an `AbortError`, and so do later
   * ones. Every listener and watcher is removed, and the cache is emptied.
   *
   * @example Clean up after a server render
   * ```ts
   * const state = api.dehydrate();
   * api.dispose();
   * ```
   */
  dispose(): void {
    const { cache, http: { lifetime } } = this[PARTS];
    removeAll(this[STORE]);
    lifetime.cancel(abortError("The data source is disposed"));
    for (const query of cache.all()) cache.clear(query);
    cache.flush();
  }

  /**
   * Reads a list: its first page, or as many pages as `minimum` needs.
   *
   * Later calls give the identical array until the list changes, so treat it as read-only. A stale
   * list answers at once and reloads in the background, and `change` fires if it differs. Equal
   * reads that are under way share a request.
   *
   * @example Read a filtered list, and then another page
   * ```ts
   * let todos = await api.fetchList<{ title: string }>("/todos/", { params: { done: false } });
   * if (todos.hasMore) todos = await todos.more();
   * console.log(`${todos.length} of ${todos.total}`);
   * ```
   * @param url The list's URL, absolute or relative to `baseURL`.
   * @param options Options such as `params`, `minimum`, `maxAge`, and the `after…` hooks that say
   *   what a write does to this list.
   * @returns The rows so far, as an array that also has `total`, `hasMore`, `meta` and `more()`.
   * @throws {DataSourceError} If a request fails, or the reply is not a list.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  async fetchList<T = Record<string, unknown>>(
    url: string,
    options?: ListOptions<T>,
  ): Promise<ListResult<T>> {
    return await this[PARTS].reads.read(this[PARTS].cache.specs.list(url, options), options);
  }

  /**
   * Reads one page of a list, and caches it apart from the other pages.
   *
   * A stale page answers at once and reloads in the background. On Django, a page past the end
   * rejects with 404 if the paginator has page numbers, and is empty with any other. A cursor
   * paginator takes a request for each page up to this one.
   *
   * @example Show the second page
   * ```ts
   * const todos = await api.fetchPage<{ title: string }>("/todos/", 2);
   * console.log(todos[0]?.title, todos.total, todos.hasMore);
   * ```
   * @param url The list's URL, with no page number.
   * @param page The page's number. Pages start at 1.
   * @param options Options such as `params`, `maxAge`, and the `after…` hooks that say what a write
   *   does to this page.
   * @returns The page's rows, as an array that also has `total`, `hasMore` and `meta`.
   * @throws {DataSourceError} If a request fails, or the reply is not a list.
   * @throws {TypeError} If `page` is not a whole number from 1, or the URL or an option is invalid.
   */
  async fetchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): Promise<PageResult<T>> {
    return await this[PARTS].reads.read(this[PARTS].cache.specs.page(url, page, options), options);
  }

  /**
   * Watches a list. While it has a subscriber, the list loads, reloads when it goes stale, and
   * stays in the cache. A failure shows as the snapshot's `error`.
   *
   * @example Poll a list
   * ```ts
   * const todos = api.watchList("/todos/", { pollInterval: 30_000 });
   * const stop = todos.subscribe(({ data, error }) => console.log(data?.length, error));
   * await todos.ready();
   * stop();
   * ```
   * @param url The list's URL, absolute or relative to `baseURL`.
   * @param options The options of `fetchList`, and `pollInterval`. A `signal` ends the
   *   subscriptions.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  watchList<T = Record<string, unknown>>(
    url: string,
    options?: ListOptions<T> & WatchOptions,
  ): LiveQuery<ListResult<T>> {
    return this[PARTS].live.watchOne(this[PARTS].cache.specs.list(url, options), options);
  }

  /**
   * Watches one page of a list. While it has a subscriber, the page loads, reloads when it goes
   * stale, and stays in the cache. A failure shows as the snapshot's `error`.
   *
   * @example Follow the second page
   * ```ts
   * const page = api.watchPage("/todos/", 2);
   * const stop = page.subscribe(({ data }) => console.log(data?.length, data?.total));
   * await page.ready();
   * stop();
   * ```
   * @param url The list's URL, with no page number.
   * @param page The page's number. Pages start at 1.
   * @param options The options of `fetchPage`, and `pollInterval`. A `signal` ends the
   *   subscriptions.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If `page` is not a whole number from 1, or the URL or an option is invalid.
   */
  watchPage<T = Record<string, unknown>>(
    url: string,
    page: number,
    options?: PageOptions<T> & WatchOptions,
  ): LiveQuery<PageResult<T>> {
    return this[PARTS].live.watchOne(this[PARTS].cache.specs.page(url, page, options), options);
  }

  /**
   * Yields every row of a list, however long. It reads two pages ahead and caches nothing, and
   * leaving the loop ends its requests.
   *
   * It is safe to edit or delete each row in the loop: after a write to the folder, it goes back
   * for rows that have moved up a page, and skips those that it has given.
   *
   * @example Export a whole list
   * ```ts
   * for await (const todo of api.iterate<{ title: string }>("/todos/")) console.log(todo.title);
   * ```
   * @param url The list's URL, absolute or relative to `baseURL`.
   * @param options Options such as `params`, `signal`, and `onProgress`, which is called after each
   *   page.
   * @returns An iterator of the rows, in the server's order.
   * @throws {DataSourceError} If a request fails. Also if it has to go back over 5,000 rows, or
   *   over rows with no key.
   */
  async *iterate<T = Record<string, unknown>>(
    url: string,
    options?: ProgressOptions,
  ): AsyncIterableIterator<T> {
    const parts = this[PARTS];
    parts.optionNames.check("iterate", options);
    const spec = parts.cache.specs.list(parts.http.urls.withParams(url, options?.params));
    yield* parts.reads.iterate(spec, options) as AsyncGenerator<T>;
  }

  /**
   * Sends a GET, and neither reads nor fills the cache. Credentials, retries and errors work as for
   * any read. A list's envelope is not unwrapped.
   *
   * @example Read a reply as the server sent it
   * ```ts
   * const { count } = await api.get<{ count: number }>("/todos/", { params: { done: true } });
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param options Options such as `params`, `headers` and `signal`.
   * @returns The reply's JSON, or `null` if the reply is empty.
   * @throws {DataSourceError} If the request fails.
   */
  get<T = unknown>(url: string, options?: SendOptions): Promise<T> {
    return sendGet(this[PARTS], url, options);
  }

  /**
   * Says whether the cache has data for a URL. It sends no request.
   *
   * @example Skip a spinner
   * ```ts
   * await api.fetchList("/todos/");
   * console.log(api.isCached("/todos/")); // true
   * ```
   * @param url The URL of a list or an object, with its parameters.
   * @param unexpired With `true`, stale data does not count.
   * @returns Whether a query with this URL has data, or a fresh list holds this object whole.
   */
  isCached(url: string, unexpired?: boolean): boolean {
    const { cache } = this[PARTS];
    const spec = cache.specs.one(url);
    return !!findProvider(cache, spec) ||
      cache.at(spec.id).some((query) => query.canAnswer && !(unexpired && cache.isStale(query)));
  }

  /**
   * Makes every query stale, or those that were begun up to some time. Watched queries reload now,
   * and the others when they are next read. Each keeps its data meanwhile.
   *
   * @example Refresh what is over a minute old
   * ```ts
   * api.invalidate(Date.now() - 60_000);
   * ```
   * @param time A `Date`, an ISO string, or milliseconds since 1970. Queries begun in that very
   *   millisecond are included.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If `time` is not a valid time.
   */
  invalidate(time?: string | Date | number): boolean {
    const { cache } = this[PARTS];
    const limit = time == null ? Infinity : +new Date(time);
    if (isNaN(limit)) throw badArgument("time", time, "an ISO time or a Date");
    return invalidateForApp(
      cache,
      cache.all().filter((query) => query.time <= limit + cache.clock.offset),
    );
  }

  /**
   * Makes a list stale. If it is watched it reloads now, and otherwise when it is next read. Lists
   * with other parameters are left alone: `invalidateFolder` reaches those too.
   *
   * @example Reload one filtered list
   * ```ts
   * api.invalidateList("/todos/", { params: { done: true } });
   * ```
   * @param url The URL that `fetchList` or `watchList` was given. A trailing slash does not matter.
   * @param options Picks the query that was read with these options. With none, or only `params`,
   *   the queries with any options go stale.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  invalidateList<T>(url: string, options?: ListOptions<T>): boolean {
    return invalidateSpecs(
      this[PARTS].cache,
      [this[PARTS].cache.specs.list(url, options)],
      options,
    );
  }

  /**
   * Makes one page of a list stale. If it is watched it reloads now, and otherwise when it is next
   * read.
   *
   * @example Reload the second page
   * ```ts
   * api.invalidatePage("/todos/", 2);
   * ```
   * @param url The URL that `fetchPage` or `watchPage` was given. A trailing slash does not matter.
   * @param page The page's number. Pages start at 1.
   * @param options Picks the query that was read with these options. With none, or only `params`,
   *   the queries with any options go stale.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If `page` is not a whole number from 1, or the URL or an option is invalid.
   */
  invalidatePage<T>(
    url: string,
    page: number,
    options?: PageOptions<T>,
  ): boolean {
    const spec = this[PARTS].cache.specs.page(url, page, options);
    return invalidateSpecs(this[PARTS].cache, [spec], options);
  }

  /**
   * Makes every list, page and object at or under a URL stale, whatever its parameters. Watched
   * queries reload now, and the others when they are next read.
   *
   * @example React to a change that someone else has made
   * ```ts
   * api.invalidateFolder("/todos/");
   * ```
   * @param url A collection's URL. A trailing slash does not matter.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If the URL is invalid.
   */
  invalidateFolder(url: string): boolean {
    const { cache } = this[PARTS];
    return invalidateForApp(cache, cache.within(cache.urls.scopes([url])));
  }

  /**
   * Gives the cache as plain JSON, for `hydrate()` to restore, as after a render on a server.
   *
   * The state has no credentials, and leaves out queries with a `password` parameter. It does hold
   * the user's data, so store it as you would that.
   *
   * @example Save what a server render has read
   * ```ts
   * await api.fetchList("/todos/");
   * const json = JSON.stringify(api.dehydrate());
   * ```
   * @returns A copy of the cached queries. URLs under `baseURL` are saved relative to it.
   */
  dehydrate(): DehydratedState {
    return this[PARTS].savedState.dehydrate();
  }

  /**
   * Restores what `dehydrate()` gave. It never replaces newer data, and takes nothing from before a
   * change of user.
   *
   * Call `authorize()` first, since a login makes the data stale. Read with the same options as on
   * the side that saved the state, since options are part of a query.
   *
   * @example Restore saved state
   * ```ts
   * const json = JSON.stringify(api.dehydrate()); // On the server.
   * api.hydrate(JSON.parse(json)); // In the browser.
   * ```
   * @param state The result of `dehydrate()`, from this release or an earlier one.
   * @throws {TypeError} If the state is damaged or has an unknown version. The cache is then left
   *   as it was.
   */
  hydrate(state: DehydratedState): void {
    this[PARTS].savedState.hydrate(state);
  }
}
