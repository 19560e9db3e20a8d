/**
 * Hooks for React 18 and 19. {@linkcode useLive} and {@linkcode useSuspenseLive} watch a live
 * query, and {@linkcode useWrite} follows a write.
 *
 * @example Show a list that stays up to date
 * ```tsx
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { useLive } from "@abeyance/abeyance/react";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 *
 * export function Todos() {
 *   const { data } = useLive(api.watchList<{ id: number; title: string }>("/todos/"));
 *   return <ul>{data?.map(({ id, title }) => <li key={id}>{title}</li>)}</ul>;
 * }
 * ```
 *
 * @module
 */

export type { LiveCommands, SelectOption, UseLiveOptions } from "../live/binding.ts";
export type { LiveQuery, Snapshot } from "../live/live_query.ts";
export type { WriteState } from "../live/write_tracker.ts";
export * from "./use_live.ts";
export * from "./use_write.ts";
