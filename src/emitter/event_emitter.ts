import { busyError, dispatchPlain, type Handler, passively } from "./dispatch.ts";
import type { GenericEvent } from "./generic_event.ts";
import { assertCallable, brief, type Listener, ListenerStore, STORE } from "./listeners.ts";
import { Postponable } from "./postponable.ts";
import { type EventsOptions, queue } from "./queue.ts";
import { wait, type WaitOptions } from "./wait.ts";

/** Options of an {@linkcode EventEmitter}. */
export interface EventEmitterOptions {
  /** Gets what a listener throws or rejects with. By default that is an uncaught error. */
  onListenerError?: (error: unknown) => void;
}

/** Options of {@linkcode EventEmitter.addEventListener}. */
export interface ListenerOptions {
  /** Removes the listener just before its first call. */
  once?: boolean;
  /** Removes the listener on abort. */
  signal?: AbortSignal;
  /** Puts the listener before those already there. */
  beginning?: boolean;
  /** Keeps the listener from preventing the default action. It can still postpone it. */
  passive?: boolean;
}

/** A function, or an object with `handleEvent`, that receives an event. */
export type EventHandler<E> =
  | ((event: E) => unknown)
  | { handleEvent(event: E): unknown };

/**
 * An `EventTarget` whose listeners can postpone an event's default action. A listener that throws
 * does not stop the others: its error goes to `onListenerError`.
 *
 * @example Keep an editor open while it has unsaved text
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
 * @typeParam Events Maps each type to its event.
 */
export class EventEmitter<
  Events extends { [Type in keyof Events]: Event } = Record<
    string,
    GenericEvent
  >,
> extends EventTarget {
  /**
   * @internal
   * @ignore
   */
  readonly [STORE]: ListenerStore<Handler> = new ListenerStore();
  readonly #sharedWaits: Record<string, Promise<Event>> = Object.create(null);
  readonly #onError: EventEmitterOptions["onListenerError"];
  /** The plain events under way here, which may not be forwarded back. A postponable one knows. */
  readonly #plainEvents: Event[] = [];
  #topPriority = 0;

  /**
   * Makes an emitter with no listeners.
   *
   * @param options `onListenerError` gets the errors of listeners.
   */
  constructor(options?: EventEmitterOptions) {
    super();
    this.#onError = options?.onListenerError;
  }

  /**
   * Adds a listener for a type of event, unless the type has that listener already.
   *
   * @param type The type of event.
   * @param listener A function, or an object with `handleEvent`. `null` adds nothing.
   * @param options `true` is short for `{ beginning: true }`, which puts the listener first. It
   * does not mean `capture`, as it does in the DOM.
   * @throws {TypeError} If `listener` is neither a function nor an object.
   */
  override addEventListener<Type extends keyof Events & string>(
    type: Type,
    listener: EventHandler<Events[Type]> | null,
    options?: boolean | ListenerOptions,
  ): void;
  /**
   * Adds a listener that takes any `Event`, unless the type has that listener already. This
   * overload lets the emitter be used as an `EventTarget`.
   *
   * @param type The type of event.
   * @param listener A function, or an object with `handleEvent`. `null` adds nothing.
   * @param options `once`, `passive` and `signal` work as in the DOM, and `capture` is ignored.
   * `true` puts the listener first.
   * @throws {TypeError} If `listener` is neither a function nor an object.
   */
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

  /**
   * Removes a listener from a type of event. A dispatch that has not reached it yet skips it.
   *
   * @param type The type that it was added for.
   * @param listener The function or object that was added. Any other is ignored.
   */
  override removeEventListener<Type extends keyof Events & string>(
    type: Type,
    listener: EventHandler<Events[Type]> | null,
  ): void;
  /**
   * Removes a listener that takes any `Event`. This overload lets the emitter be used as an
   * `EventTarget`.
   *
   * @param type The type that it was added for.
   * @param listener The function or object that was added. Any other is ignored.
   * @param options Ignored, since there is no capture phase.
   */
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
   * Sends an event to its listeners, and does not wait for a postponement. Another emitter's
   * listener may call this to forward the event that it hears.
   *
   * @example Forward an event
   * ```ts
   * import { EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const [field, form] = [new EventEmitter(), new EventEmitter()];
   * field.addEventListener("change", (event) => form.triggerEvent(event));
   * form.addEventListener("change", (event) => event.preventDefault());
   * assertEquals(await field.decide(new GenericEvent("change")), false);
   * ```
   * @param event An `Event`, or any object with a `type`.
   * @returns Whether the type had any listener, waiter or iterator.
   * @throws {TypeError} If the event has no `type`.
   * @throws {Error} An `InvalidStateError`, if this emitter is dispatching that event already.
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

  /**
   * Sends an event to its listeners, as an `EventTarget` does. It does not wait for a postponement:
   * use {@linkcode EventEmitter.decide} for that.
   *
   * @param event The event to send.
   * @returns `false` if its default is prevented so far.
   * @throws {Error} An `InvalidStateError`, if the event is being dispatched already.
   */
  override dispatchEvent(event: Event): boolean {
    refuseIfBusy(event);
    this.triggerEvent(event);
    return !event.defaultPrevented;
  }

  /**
   * Sends an event, waits for every postponement, and says whether to go ahead with the default
   * action. A listener's own promise is not awaited, unless it is given to `postponeDefault`.
   *
   * @example Ask before deleting
   * ```ts
   * import { EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const list = new EventEmitter<{ delete: GenericEvent<{ id: number }> }>();
   * list.addEventListener("delete", (event) => {
   *   event.postponeDefault(Promise.resolve(event.id !== 1));
   * });
   * assertEquals(await list.decide(new GenericEvent("delete", list, { id: 2 })), true);
   * ```
   * @param event The event to send. Only a postponable one, such as a `GenericEvent`, is waited
   * for.
   * @returns `false` if the default was prevented. It rejects with the error of a postponement that
   * failed, or with an `InvalidStateError` if the event is being dispatched already.
   */
  async decide(event: Event): Promise<boolean> {
    // A listener that postponed the event for this decision would wait for itself.
    refuseIfBusy(event);
    this.triggerEvent(event);
    await (event as Partial<GenericEvent>).waitForDecision?.();
    return !event.defaultPrevented;
  }

  /**
   * Waits for the next event of a type, and for its postponements.
   *
   * @example Wait for up to a second
   * ```ts
   * import { EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const editor = new EventEmitter<{ save: GenericEvent<{ name: string }> }>();
   * const saving = editor.waitForEvent("save", 1000);
   * editor.triggerEvent(new GenericEvent("save", editor, { name: "notes.txt" }));
   * assertEquals((await saving).name, "notes.txt");
   * ```
   * @param type The type of event.
   * @param options A timeout in milliseconds, or an object with `timeout` and `signal`.
   * @returns The event, even if its default was prevented. It rejects with a `TimeoutError`, or
   * with the signal's reason.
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

  /**
   * Waits for the next `change` event. It is short for `waitForEvent("change", timeout)`.
   *
   * @param timeout Milliseconds, or an object with `timeout` and `signal`.
   * @returns The event. It rejects with a `TimeoutError`, or with the signal's reason.
   */
  change(timeout?: number | WaitOptions): Promise<GenericEvent> {
    return this.waitForEvent("change" as never, timeout) as never;
  }

  /**
   * Iterates over the events of a type, from this call on. A dispatch does not wait for the loop,
   * so use a listener to postpone or prevent a default.
   *
   * @example Read events in a loop
   * ```ts
   * import { EventEmitter, GenericEvent } from "@abeyance/abeyance/emitter";
   *
   * const job = new EventEmitter<{ step: GenericEvent<{ isLast: boolean }> }>();
   * const steps = job.events("step");
   * job.triggerEvent(new GenericEvent("step", job, { isLast: true }));
   * for await (const { isLast } of steps) if (isLast) break;
   * ```
   * @param type The type of event.
   * @param options A `signal`, and the `limit` of unread events.
   * @returns An iterator of the events. Leaving the loop unsubscribes.
   */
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
