import { busyError, dispatchPlain, type Handler, passively } from "./dispatch.ts";
import type { GenericEvent } from "./generic_event.ts";
import { assertCallable, brief, type Listener, ListenerStore, STORE } from "./listeners.ts";
import { Postponable } from "./postponable.ts";
import { type EventsOptions, queue } from "./queue.ts";
import { wait, type WaitOptions } from "./wait.ts";

/** Options of an {@linkcode EventEmitter}. */
export interface EventEmitterOptions {
  /** Gets what listeners throw. By default that is an uncaught error. */
  onListenerError?: (error: unknown) => void;
}

/** Options of one listener. */
export interface ListenerOptions {
  /** Removes the listener just before its first call. */
  once?: boolean;
  /** Removes the listener on abort. */
  signal?: AbortSignal;
  /** Puts the listener before those already there. */
  beginning?: boolean;
  /** Keeps the listener from preventing the default. */
  passive?: boolean;
}

/** A function, or an object with `handleEvent`, that receives an event. */
export type EventHandler<E> =
  | ((event: E) => unknown)
  | { handleEvent(event: E): unknown };

/**
 * An `EventTarget` whose listeners can postpone an event's default action.
 * `Events` maps each type to its event.
 *
 * ```ts
 * import { EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";
 * import { assertEquals } from "@std/assert";
 *
 * const editor = new EventEmitter<{ close: GenericEvent<{ dirty: boolean }> }>();
 * editor.addEventListener("close", (event) => {
 *   if (event.dirty) event.postponeDefault(Promise.resolve(false));
 * });
 * const event = new GenericEvent("close", editor, { dirty: true });
 * assertEquals(await editor.decide(event), false);
 * ```
 */
export class EventEmitter<
  Events extends { [Type in keyof Events]: Event } = Record<
    string,
    GenericEvent
  >,
> extends EventTarget {
  /** @internal */
  readonly [STORE]: ListenerStore<Handler> = new ListenerStore();
  readonly #sharedWaits: Record<string, Promise<Event>> = Object.create(null);
  readonly #onError: EventEmitterOptions["onListenerError"];
  /** The plain events under way here, which may not be forwarded back. A postponable one knows. */
  readonly #plainEvents: Event[] = [];
  #topPriority = 0;

  /** Makes an emitter with no listeners. */
  constructor(options?: EventEmitterOptions) {
    super();
    this.#onError = options?.onListenerError;
  }

  /** Adds a listener, unless it is there. `true` puts it first. */
  override addEventListener<Type extends keyof Events & string>(
    type: Type,
    listener: EventHandler<Events[Type]> | null,
    options?: boolean | ListenerOptions,
  ): void;
  /** The signature of `EventTarget`, for the types in `Events`. */
  override addEventListener(
    type: keyof Events & string,
    listener: EventHandler<Event> | null,
    options?: Parameters<EventTarget["addEventListener"]>[2],
  ): void;
  override addEventListener(
    type: string,
    listener: EventHandler<never> | null,
    options?: boolean | ListenerOptions,
  ): void {
    if (listener == null || this[STORE].groups[type]?.all.has(listener)) return;
    if (typeof listener !== "object") assertCallable(type, listener);
    const given: ListenerOptions = typeof options === "boolean"
      ? { beginning: options }
      : options ?? {};
    const { once, signal, passive, beginning } = given;
    if (beginning) this.#topPriority++;
    const priority = beginning ? this.#topPriority : 0;
    const handler = passive ? passively(listener as Handler, this) : listener as Handler;
    this[STORE].add(type, handler, { once, signal, priority }, listener);
  }

  /** Removes a listener. */
  override removeEventListener<Type extends keyof Events & string>(
    type: Type,
    listener: EventHandler<Events[Type]> | null,
  ): void;
  /** The signature of `EventTarget`, for the types in `Events`. */
  override removeEventListener(
    type: keyof Events & string,
    listener: EventHandler<Event> | null,
    options?: Parameters<EventTarget["removeEventListener"]>[2],
  ): void;
  override removeEventListener(
    type: string,
    listener: EventHandler<never> | null,
  ): void {
    this[STORE].groups[type]?.all.get(listener)?.remove();
  }

  /**
   * Sends an event, and says whether it had any listener or waiter. Another emitter's listener may
   * call this to forward the event that it hears.
   */
  triggerEvent(event: Event | { type: string }): boolean {
    const type = event?.type;
    if (typeof type !== "string") {
      throw new TypeError(`Cannot dispatch ${brief(event)}: it has no type`);
    }
    const listeners = this[STORE].list(type);
    if (event instanceof Postponable) {
      Postponable.dispatch(event, this, listeners, this.#onError);
    } else {
      this.#dispatchPlain(event as Event, listeners);
    }
    return listeners.length > 0;
  }

  #dispatchPlain(event: Event, listeners: readonly Listener<Handler>[]): void {
    if (event instanceof Event && this.#plainEvents.includes(event)) throw busyError(event);
    this.#plainEvents.push(event);
    try {
      dispatchPlain(event, this, listeners, this.#onError);
    } finally {
      this.#plainEvents.pop();
    }
  }

  /** Sends an event. Returns `false` if its default is prevented so far. */
  override dispatchEvent(event: Event): boolean {
    refuseIfBusy(event);
    this.triggerEvent(event);
    return !event.defaultPrevented;
  }

  /** Sends an event, waits for its listeners, and says whether to go ahead. */
  async decide(event: Event): Promise<boolean> {
    // A listener that postponed the event for this decision would wait for itself.
    refuseIfBusy(event);
    this.triggerEvent(event);
    await (event as Partial<GenericEvent>).waitForDecision?.();
    return !event.defaultPrevented;
  }

  /**
   * Resolves with the next event of a type, once it is decided. A number is
   * a timeout in milliseconds.
   */
  waitForEvent<Type extends keyof Events & string>(
    type: Type,
    options?: number | WaitOptions,
  ): Promise<Events[Type]> {
    // Waits with no options share one promise. Any other gets a table of its own.
    const shared = options == null ? this.#sharedWaits : Object.create(null);
    let first: Promise<void> | undefined;
    shared[type] ??= wait<Handler, Event>(
      this[STORE],
      type,
      typeof options === "object" ? { ...options } : { timeout: options },
      (done) => (event) => {
        first ??= Postponable.decided(event).then(() => {
          delete shared[type];
          done(event);
        });
      },
    );
    return shared[type];
  }

  /** Waits for the next `change` event. */
  change(timeout?: number | WaitOptions): Promise<GenericEvent> {
    return this.waitForEvent("change" as never, timeout) as never;
  }

  /** Iterates over the events of a type, from this call on. */
  events<Type extends keyof Events & string>(
    type: Type,
    options?: EventsOptions,
  ): AsyncIterableIterator<Events[Type]> {
    return queue(
      (push, how) => this[STORE].add(type, push as Handler, how).remove,
      options,
    );
  }
}

function refuseIfBusy(event: Event): void {
  const isBusy = event instanceof Postponable
    ? Postponable.isBusy(event)
    : event instanceof Event && !!event.eventPhase;
  if (isBusy) throw busyError(event);
}
