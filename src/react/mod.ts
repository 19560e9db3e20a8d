/**
 * Hooks for React 18 and 19.
 *
 * @module
 */

export type { LiveCommands, SelectOption, UseLiveOptions } from "../live/binding.ts";
export type { LiveQuery, Snapshot } from "../live/live_query.ts";
export type { WriteState } from "../live/write_tracker.ts";
export * from "./use_live.ts";
export * from "./use_write.ts";
