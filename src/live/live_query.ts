/** The state of a live query. It is the same object until that changes. */
export interface Snapshot<T> {
  /** `undefined` until it is loaded. */
  readonly data: T | undefined;
  /** Why the last load failed, until one succeeds. */
  readonly error: Error | undefined;
  /** There is neither data nor an error yet. */
  readonly loading: boolean;
  /** The data is known to be out of date. */
  readonly stale: boolean;
}

/**
 * A query that loads and refreshes by itself while it is subscribed to. It
 * fits React's `useSyncExternalStore`, and is a Svelte store. Iterating gives
 * the newest snapshot each time.
 */
export interface LiveQuery<T> extends AsyncIterable<Snapshot<T>> {
  /** Gives the present state, without loading anything. */
  readonly getSnapshot: () => Snapshot<T>;
  /** Calls `listener` now and on each change. Returns the unsubscriber. */
  readonly subscribe: (listener: (snapshot: Snapshot<T>) => void) => () => void;
}
