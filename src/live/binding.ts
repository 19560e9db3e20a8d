// What the bindings of all frameworks share.

import type { Cache, SavedState, Spec } from "../cache/mod.ts";
import { BLANK } from "./blank.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";

/** Registered, since a framework's entry may be bundled apart from the source's. */
export const BINDING: unique symbol = Symbol.for("abeyance.binding");

/** What a live query tells the bindings of frameworks. */
export interface Bindable {
  [BINDING]?: {
    /** What has made it. It is the same for all live queries of one source. */
    context: object;
    /** Where a page that hydrates finds what the server has rendered. */
    hydration?: { cache: Cache; savedState: SavedState };
    /** The options that a subscription depends on, beside the key and the context. */
    settings?: { maxAge?: number; pollInterval?: number; timeout?: number; signal?: AbortSignal };
    specs?(): Spec[];
    /** Set if the data is an array with one object for each spec. */
    group?: object;
  };
}

/** Options of `useLive`. */
export interface UseLiveOptions {
  /** While a new query loads, shows the last one's data, as stale. */
  keepPrevious?: boolean;
}

/** The option of a hook that shows only a part of a query's data. */
export interface SelectOption<T, Selected> {
  /**
   * Turns the query's data into what the view gets as `data`. It may be written inline: an equal
   * result renders nothing.
   */
  select?: (data: T) => Selected;
}

/** The snapshot of no query at all, for which nothing is loading. */
export const IDLE: Snapshot<never> = { ...BLANK, loading: false };

/** Equal for live queries that one subscription can serve. It always has the same length. */
export function dependenciesOf(live: LiveQuery<unknown> | null | undefined): unknown[] {
  const { context, settings = {} } = (live as Bindable | undefined)?.[BINDING] ?? {};
  const { maxAge, pollInterval, timeout, signal } = settings;
  return [live?.key, context, maxAge, pollInterval, timeout, signal];
}

/** The previous query is asked anew each time, so that its data goes when its user does. */
export function withPrevious<T>(
  snapshot: Snapshot<T>,
  previous: LiveQuery<T> | undefined,
): Snapshot<T> {
  const data = snapshot.loading ? previous?.getSnapshot().data : undefined;
  return data === undefined ? snapshot : { ...snapshot, data, loading: false, stale: true };
}

/** The methods that a hook gives for whichever live query it watches at present. */
export interface LiveCommands<T> {
  /**
   * Loads the watched query again. A failure shows in `error`, so the promise may be ignored.
   *
   * @returns The new data, or `undefined` if no query is watched.
   */
  refresh(): Promise<T | undefined>;
  /**
   * Loads the next page of the watched list. A failure shows in `error`, so the promise may be
   * ignored.
   *
   * @returns The data with the new rows, or `undefined` if no query is watched.
   */
  more(): Promise<T | undefined>;
}

export function commandsOf<T>(current: () => LiveQuery<T> | null | undefined): LiveCommands<T> {
  return {
    refresh: () => current()?.refresh() ?? Promise.resolve(undefined),
    more: () => current()?.more() ?? Promise.resolve(undefined),
  };
}
