import { Postponable } from "./postponable.ts";

/** A cancelable `Event` whose default action can wait for a promise. */
export interface PostponableEvent extends Event {
  /** Whether `stopImmediatePropagation()` was called. */
  readonly propagationStopped: boolean;
  /**
   * Holds back the default action, and later listeners, until a promise
   * settles. A result of `false`, or a rejection, prevents the default and
   * stops the event. Call it before the listener's first `await`.
   */
  postponeDefault(until: PromiseLike<unknown> | (() => unknown)): void;
  /** Waits for every postponement, and rejects if one of them does. */
  waitForDecision(): Promise<void>;
}

/** A postponable event that has `Props` as properties. */
export type GenericEvent<Props extends object = object> =
  & PostponableEvent
  & Props;

/** Makes postponable events, typed by the props they are given. */
export interface GenericEventConstructor {
  /** `target` defaults to whatever the event is dispatched on. */
  new <Props extends object = object>(
    type: string,
    target?: object | null,
    props?: Props,
  ): GenericEvent<Props>;
  /** What `instanceof` narrows to. */
  readonly prototype: PostponableEvent;
}

/**
 * An event whose default action can wait for a promise.
 *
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
