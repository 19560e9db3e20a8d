import type { DataSourceError } from "../http/mod.ts";

/** The state of a live query. It is the same object until that changes. */
export interface Snapshot<T> {
  /** `undefined` until it is loaded. */
  readonly data: T | undefined;
  /** Why the last load failed, until one succeeds. */
  readonly error: DataSourceError | undefined;
  /** There is neither data nor an error yet. */
  readonly loading: boolean;
  /** The data is known to be out of date. */
  readonly stale: boolean;
  /** A request of its own is out. */
  readonly fetching: boolean;
  /** That request is for more rows. */
  readonly loadingMore: boolean;
}

/**
 * A query that loads and refreshes by itself while it is subscribed to. It fits React's
 * `useSyncExternalStore`, and is a Svelte store. Iterating gives the newest snapshot each time.
 */
export interface LiveQuery<T> extends AsyncIterable<Snapshot<T>> {
  /** Equal for equal queries. */
  readonly key: string;
  /** Gives the present state, without loading anything. */
  readonly getSnapshot: () => Snapshot<T>;
  /**
   * Calls `listener`, or an observer's `next`, now and on each change. Returns the function that
   * unsubscribes, which also has itself as `unsubscribe`, for RxJS and Angular.
   */
  readonly subscribe: (
    listener: ((snapshot: Snapshot<T>) => void) | { next?(snapshot: Snapshot<T>): void },
  ) => (() => void) & { unsubscribe(): void };
  /** Loads it again. A failure shows in the snapshot, so the promise may be ignored. */
  readonly refresh: () => Promise<T>;
  /** Loads another page of a list, in the same way. */
  readonly more: () => Promise<T>;
  /** One stable promise of the first data. A failure stays for a second, so no render can loop. */
  readonly ready: () => Promise<T>;
}
