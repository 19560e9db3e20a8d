/**
 * Events whose default action can wait for a promise, and an async emitter.
 *
 * @module
 */

export * from "./async_emitter.ts";
export * from "./event_emitter.ts";
export { EventEmitter as default } from "./event_emitter.ts";
export * from "./generic_event.ts";
export type { EventsOptions } from "./queue.ts";
export type { WaitOptions } from "./wait.ts";
