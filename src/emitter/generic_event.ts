import { Postponable } from "./postponable.ts";

/** A cancelable `Event` whose default action can wait for a promise. */
export interface PostponableEvent extends Event {
  /**
   * Whether later listeners are skipped: `stopImmediatePropagation()` was called, or a postponement
   * has prevented the default.
   */
  readonly propagationStopped: boolean;
  /**
   * Holds back the default action until a promise settles. On an `EventEmitter`, later listeners
   * wait too. Call it before the listener's first `await`.
   *
   * @example Save before closing
   * ```ts
   * import { EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const steps: string[] = [];
   * const editor = new EventEmitter();
   * editor.addEventListener("close", (event) => {
   *   event.postponeDefault(async () => steps.push(await Promise.resolve("save")));
   * });
   * if (await editor.decide(new GenericEvent("close"))) steps.push("close");
   * assertEquals(steps, ["save", "close"]);
   * ```
   * @param until A promise, or a function that is called at once and may return one. A result of
   * `false`, or a rejection, prevents the default and stops the event.
   * @throws {TypeError} If `until` is neither a promise nor a function.
   * @throws {Error} If the event is decided already.
   */
  postponeDefault(until: PromiseLike<unknown> | (() => unknown)): void;
  /**
   * Waits until every postponement of the event has settled. After that, `defaultPrevented` says
   * whether to go ahead. `EventEmitter.decide` sends an event and waits in one call.
   *
   * @returns A promise that rejects with the first error, if a postponement has failed.
   */
  waitForDecision(): Promise<void>;
}

/** An event whose default action can wait for a promise, with `Props` as its properties. */
export type GenericEvent<Props extends object = object> =
  & PostponableEvent
  & Props;

/**
 * The type of the `GenericEvent` constructor, whose events are typed by the props they are given.
 */
export interface GenericEventConstructor {
  /**
   * Makes a cancelable event whose default action can wait for a promise.
   *
   * @param type The name that listeners subscribe to.
   * @param target The event's `target`. By default, whatever it is dispatched on.
   * @param props Properties to copy onto the event.
   * @throws {TypeError} If a prop has the name of one of the event's own members, such as `type`.
   */
  new <Props extends object = object>(
    type: string,
    target?: object | null,
    props?: Props,
  ): GenericEvent<Props>;
  /** The prototype of postponable events. `instanceof` narrows to its type. */
  readonly prototype: PostponableEvent;
}

/**
 * An event whose default action can wait for a promise. It works on an `EventEmitter`, and on any
 * other `EventTarget`.
 *
 * @example Postpone an event on a plain EventTarget
 * ```ts
 * import { GenericEvent } from "@abeyance/abeyance/emitter";
 * import { assertEquals } from "@std/assert";
 *
 * const event = new GenericEvent("close", null, { unsaved: 2 });
 * const target = new EventTarget();
 * target.addEventListener("close", () => {
 *   event.postponeDefault(Promise.resolve(event.unsaved === 0));
 * });
 * target.dispatchEvent(event);
 * await event.waitForDecision();
 * assertEquals(event.defaultPrevented, true);
 * ```
 */
export const GenericEvent: GenericEventConstructor =
  Postponable as unknown as GenericEventConstructor;
