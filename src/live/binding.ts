// What the bindings of all frameworks share.

import { BLANK } from "./blank.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";

/** Registered, since a framework's entry may be bundled apart from the source's. */
export const BINDING: unique symbol = Symbol.for("abeyance.binding");

/** What a subscription depends on beside the key: the source, and the options of the watch. */
export interface Bindable {
  [BINDING]?: [
    source: object,
    maxAge: unknown,
    pollInterval: unknown,
    timeout: unknown,
    signal: unknown,
  ];
}

/** Options of `useLive`. */
export interface UseLiveOptions {
  /** While a new query loads, shows the last one's data, as stale. */
  keepPrevious?: boolean;
}

/** The snapshot of no query at all, for which nothing is loading. */
export const IDLE: Snapshot<never> = { ...BLANK, loading: false };

/** Equal for live queries that one subscription can serve. It always has the same length. */
export function dependenciesOf(live: LiveQuery<unknown> | null | undefined): unknown[] {
  return [live?.key, ...(live as Bindable | undefined)?.[BINDING] ?? Array(5)];
}

/** The previous query is asked anew each time, so that its data goes when its user does. */
export function withPrevious<T>(
  snapshot: Snapshot<T>,
  previous: LiveQuery<T> | undefined,
): Snapshot<T> {
  const data = snapshot.loading ? previous?.getSnapshot().data : undefined;
  return data === undefined ? snapshot : { ...snapshot, data, loading: false, stale: true };
}

/** What can be asked of whichever query is bound. With none, each gives `undefined`. */
export interface LiveCommands<T> {
  /** Loads it again. */
  refresh(): Promise<T | undefined>;
  /** Loads another page of a list. */
  more(): Promise<T | undefined>;
}

export function commandsOf<T>(current: () => LiveQuery<T> | null | undefined): LiveCommands<T> {
  return {
    refresh: () => current()?.refresh() ?? Promise.resolve(undefined),
    more: () => current()?.more() ?? Promise.resolve(undefined),
  };
}
