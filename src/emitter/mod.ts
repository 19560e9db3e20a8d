/**
 * Two emitters that can wait for their listeners.
 *
 * - {@linkcode EventEmitter} is an `EventTarget`. Its listeners can hold back the default action of
 *   a {@linkcode GenericEvent} until a promise settles.
 * - {@linkcode AsyncEmitter} calls its listeners with arguments, and gives back their results.
 *
 * @example Let a listener refuse, after an await
 * ```ts
 * import { EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";
 * import { assertEquals } from "@std/assert";
 *
 * const editor = new EventEmitter();
 * editor.addEventListener("close", (event) => event.postponeDefault(Promise.resolve(false)));
 * assertEquals(await editor.decide(new GenericEvent("close")), false);
 * ```
 *
 * @module
 */

export * from "./async_emitter.ts";
export * from "./event_emitter.ts";
export { EventEmitter as default } from "./event_emitter.ts";
export * from "./generic_event.ts";
export type { EventsOptions } from "./queue.ts";
export type { WaitOptions } from "./wait.ts";
