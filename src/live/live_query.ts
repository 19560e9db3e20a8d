import type { DataSourceError } from "../http/mod.ts";

/**
 * The state of a live query at one moment. A query gives the same object until its state changes.
 */
export interface Snapshot<T> {
  /** The query's value, or `undefined` until it is loaded. */
  readonly data: T | undefined;
  /** Why the last load failed, until one succeeds. */
  readonly error: DataSourceError | undefined;
  /** Whether the query has neither data nor an error yet. */
  readonly loading: boolean;
  /** Whether the data is known to be out of date. */
  readonly stale: boolean;
  /** Whether a request for this query is under way, be it the first or a reload. */
  readonly fetching: boolean;
  /** Whether a request for more rows of the list is under way. */
  readonly loadingMore: boolean;
}

/**
 * A query that loads and refreshes by itself while it is subscribed to. A source's `watch…` methods
 * make one. It fits React's `useSyncExternalStore`, and is a Svelte store. Iterating gives the
 * newest snapshot each time.
 *
 * @example Loop until there is data or an error
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * for await (const { data, error, loading } of api.watchList("/todos/")) {
 *   if (loading) continue;
 *   console.log(error ?? data);
 *   break;
 * }
 * ```
 * @typeParam T The type of the data.
 */
export interface LiveQuery<T> extends AsyncIterable<Snapshot<T>> {
  /** A string that is equal for equal queries, even if they were made by different calls. */
  readonly key: string;
  /** Gives the query's present state, without loading anything. */
  readonly getSnapshot: () => Snapshot<T>;
  /**
   * Calls a listener with the query's snapshot, now and on each change. The query loads and
   * refreshes for as long as it has a subscriber.
   *
   * @example Log each state of a list
   * ```ts
   * import { DjangoDataSource } from "@abeyance/abeyance/django";
   *
   * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
   * const todos = api.watchList("/todos/");
   * const unsubscribe = todos.subscribe(({ data, loading }) => console.log(loading, data?.length));
   * await todos.ready();
   * unsubscribe();
   * ```
   * @param listener A function, or an observer with `next`.
   * @returns The function that unsubscribes. It also has itself as `unsubscribe`, for RxJS and
   * Angular.
   * @throws {TypeError} If `listener` is neither a function nor an object.
   */
  readonly subscribe: (
    listener: ((snapshot: Snapshot<T>) => void) | { next?(snapshot: Snapshot<T>): void },
  ) => (() => void) & { unsubscribe(): void };
  /**
   * Loads the query again, even if its data is fresh.
   *
   * @returns The new data. It rejects if the load fails, but the failure also shows in the
   * snapshot, so the promise may be ignored.
   */
  readonly refresh: () => Promise<T>;
  /**
   * Loads the next page of a list. For any other query, it loads nothing.
   *
   * @example Load a second page
   * ```ts
   * import { DjangoDataSource } from "@abeyance/abeyance/django";
   *
   * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
   * const todos = api.watchList("/todos/");
   * const first = await todos.ready();
   * if (first.hasMore) console.log((await todos.more()).length);
   * ```
   * @returns The data, with the new rows. It rejects if the load fails, but the failure also shows
   * in the snapshot, so the promise may be ignored.
   */
  readonly more: () => Promise<T>;
  /**
   * Waits for the query's first data, and loads it if the cache has none. Each call gives the same
   * promise, so a render can pass it to React's `use`.
   *
   * @returns The first data, which may be stale. If the load fails, the rejected promise is given
   * again for a second, so that no render can loop.
   */
  readonly ready: () => Promise<T>;
}
