// @ts-types="@types/react"
import { useEffect, useMemo, useRef, useSyncExternalStore } from "react";
import {
  commandsOf,
  dependenciesOf,
  IDLE,
  type LiveCommands,
  type UseLiveOptions,
  withPrevious,
} from "../live/binding.ts";
import { reuse } from "../live/blank.ts";
import type { LiveQuery, Snapshot } from "../live/live_query.ts";

/** A snapshot, with what can be asked of its query. */
export type LiveResult<T> = Snapshot<T> & LiveCommands<T>;

/**
 * Watches a live query, which may be made anew in each render. `null` watches nothing, and is not
 * `loading`.
 */
export function useLive<T>(
  given: LiveQuery<T> | null | undefined,
  options?: UseLiveOptions,
): LiveResult<T> {
  const store = useMemo(() => storeOf(given), dependenciesOf(given));
  const snapshot = useSyncExternalStore(
    store.subscribe,
    store.getSnapshot,
    store.getServerSnapshot,
  );
  const previous = useRef<LiveQuery<T> | undefined>(undefined);
  useEffect(() => {
    // Asking hands the cache this render's hook functions.
    if (!given?.getSnapshot().loading) previous.current = given ?? undefined;
  });
  const shown = withPrevious(snapshot, options?.keepPrevious ? previous.current : undefined);
  return useMemo(() => ({ ...shown, ...store.commands }), [snapshot, shown.data, store]);
}

/**
 * The same, but it suspends until there is data, and throws to an error boundary if that cannot be
 * loaded. Before the boundary tries again, call the query's `refresh()`.
 */
export function useSuspenseLive<T>(live: LiveQuery<T>): LiveResult<T> & { readonly data: T } {
  const result = useLive(live);
  if (result.data !== undefined) return result as LiveResult<T> & { data: T };
  if (result.error && !result.fetching && result.error.status === 404) throw result.error;
  const ready: Promise<T> & { status?: string; reason?: unknown } = live.ready();
  if (ready.status === "pending") throw ready;
  // If it had data once, that has been taken away.
  throw ready.reason ?? result.error ?? live.refresh();
}

interface Store<T> {
  subscribe(listener: () => void): () => void;
  getSnapshot(): Snapshot<T>;
  getServerSnapshot(): Snapshot<T>;
  commands: LiveCommands<T>;
}

function storeOf<T>(live: LiveQuery<T> | null | undefined): Store<T> {
  const getSnapshot = live?.getSnapshot ?? ((): Snapshot<T> => IDLE);
  let calm: Snapshot<T> | undefined;
  return {
    subscribe: live?.subscribe ?? (() => () => {}),
    getSnapshot,
    // What depends on the time would differ between a server and a browser.
    getServerSnapshot(): Snapshot<T> {
      const snapshot = getSnapshot();
      return calm = reuse(calm ?? snapshot, {
        ...snapshot,
        stale: false,
        fetching: false,
        loadingMore: false,
      });
    },
    commands: commandsOf(() => live),
  };
}
