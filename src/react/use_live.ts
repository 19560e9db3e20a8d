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

/** What {@linkcode useLive} gives: the fields of a snapshot, with `refresh` and `more`. */
export type LiveResult<T, Selected = T> = Snapshot<Selected> & LiveCommands<T>;

/**
 * Watches a live query while the component is mounted. The component renders again only when a
 * field that it has read changes.
 *
 * @example Keep the last results while a search loads
 * ```tsx
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { useLive } from "@abeyance/abeyance/react";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 *
 * export function Matches({ search }: { search: string }) {
 *   const todos = api.watchList("/todos/", { params: { search } });
 *   const { data, error } = useLive(todos, { keepPrevious: true });
 *   if (error) return <p role="alert">{error.message}</p>;
 *   return <p>{data ? `${data.total} found` : "Searching…"}</p>;
 * }
 * ```
 * @param live The query, which may be made anew in each render. `null` or `undefined` watches
 * nothing, and is not `loading`.
 * @param options `select` picks a part of the data. `keepPrevious` shows the last query's data
 * while a new one loads.
 * @returns The fields of the query's snapshot, with `refresh` and `more`.
 */
export function useLive<T, Selected = T>(
  live: LiveQuery<T> | null | undefined,
  options?: UseLiveOptions & SelectOption<T, Selected>,
): LiveResult<T, Selected> {
  return useTracked(live, options, false).result as LiveResult<T, Selected>;
}

/**
 * Watches a live query, and suspends the component until there is data. If the object is deleted
 * later, the component keeps its last data, and `error` says so.
 *
 * @example Show a row, under a Suspense boundary
 * ```tsx
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { useSuspenseLive } from "@abeyance/abeyance/react";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 *
 * export function Title({ id }: { id: number }) {
 *   const { data } = useSuspenseLive(api.watchOne<{ title: string }>(`/todos/${id}/`));
 *   return <h1>{data.title}</h1>;
 * }
 * ```
 * @param live The query, which may be made anew in each render.
 * @param options `select` picks a part of the data.
 * @returns The fields of the query's snapshot, with `refresh` and `more`. `data` is loaded.
 * @throws {DataSourceError} To the nearest error boundary, if the first data cannot be loaded.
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
