// @ts-types="@types/react"
import { useEffect, useMemo, useState, useSyncExternalStore } from "react";
import {
  dependenciesOf,
  type LiveCommands,
  type SelectOption,
  type UseLiveOptions,
} from "../live/binding.ts";
import type { LiveQuery, Snapshot } from "../live/live_query.ts";
import { createSelector } from "../live/selector.ts";
import { type Memory, type Options, TrackedStore, type View } from "./tracked_store.ts";

/** A snapshot, with what can be asked of its query. */
export type LiveResult<T, Selected = T> = Snapshot<Selected> & LiveCommands<T>;

/**
 * Watches a live query, which may be made anew in each render. The component renders again only when
 * a field that it has read changes. `null` watches nothing, and is not `loading`.
 */
export function useLive<T, Selected = T>(
  live: LiveQuery<T> | null | undefined,
  options?: UseLiveOptions & SelectOption<T, Selected>,
): LiveResult<T, Selected> {
  return useTracked(live, options, false).result as LiveResult<T, Selected>;
}

/**
 * Watches a live query as `useLive` does, but suspends until there is data, and throws to an error
 * boundary if that cannot be loaded. If the object is deleted later, it keeps its last data and says
 * so in `error`.
 */
export function useSuspenseLive<T, Selected = T>(
  live: LiveQuery<T>,
  options?: SelectOption<T, Selected>,
): LiveResult<T, Selected> & { readonly data: Selected } {
  const { store, view, result } = useTracked(live, options, true);
  const hasData = store.track(view, "hasData");
  if (hasData) return result as LiveResult<T, Selected> & { data: Selected };
  const ready: Promise<T> & { status?: string; reason?: unknown } = live.ready();
  if (ready.status === "pending") throw ready;
  // If it had data once, that has been taken away.
  throw ready.reason ?? view.error ?? live.refresh();
}

function useTracked(
  live: LiveQuery<unknown> | null | undefined,
  options: Options | undefined,
  suspends: boolean,
): { store: TrackedStore; view: View; result: object } {
  const [memory] = useState<Memory>(() => ({ selector: createSelector() }));
  const store = useMemo(() => new TrackedStore(live, memory, suspends), dependenciesOf(live));
  let isServer = false;
  useSyncExternalStore(store.subscribe, () => store.version(options), () => {
    // React asks for this on a server, and while the page hydrates.
    isServer = true;
    return 0;
  });
  const view = store.view(options, isServer);
  // Asking hands the cache this render's hook functions.
  useEffect(() => {
    live?.getSnapshot();
  });
  const result = useMemo(() => store.resultOf(view), [store, view]);
  return { store, view, result };
}
