/**
 * A drop-in replacement for the events-async package.
 *
 * @module
 */

import type { UntypedListener } from "../emitter/async_emitter.ts";
import { lineUp } from "../emitter/lines.ts";
import { assertCallable } from "../emitter/listeners.ts";
import { promiseOf, runInTurn } from "../emitter/run.ts";
import { promised, Roster } from "./roster.ts";

/** The optional first argument of {@linkcode EventsAsync.emit}. */
export interface EventsAsyncOptions {
  /** Runs the listeners one after another. */
  series?: boolean;
  /** The same as `series`. */
  serial?: boolean;
  /** Rejects, instead of throwing, when nobody listens to an `error`. */
  catch?: boolean;
}

/**
 * Node's emitter, with an `emit` that waits for its listeners.
 *
 * ```ts
 * import EventsAsync from "@abeyance/abeyance/events-async";
 * import { assertEquals } from "@std/assert";
 *
 * const emitter = new EventsAsync();
 * emitter.on("save", () => Promise.resolve("saved")).on("save", () => {});
 * assertEquals(await emitter.emit({ series: true }, "save"), ["saved", true]);
 * ```
 */
export class EventsAsync {
  readonly #roster = new Roster();
  #topPriority = 0;
  #maxListeners = 10;

  /**
   * Resolves to `false` with no listener, to the result with one, and to an
   * array with more. A result that is no promise counts as `true`.
   */
  emit(name: string | symbol, ...args: unknown[]): Promise<unknown>;
  /** Emits with options. */
  emit(
    options: EventsAsyncOptions,
    name: string | symbol,
    ...args: unknown[]
  ): Promise<unknown>;
  emit(...args: unknown[]): Promise<unknown> {
    const options = (typeof args[0] === "object" && args.shift() || {}) as EventsAsyncOptions;
    const name = args.shift() as string | symbol;
    if (name === "error" && !this.listenerCount(name)) {
      const error = unheard(args[0]);
      if (options.catch) return Promise.reject(error);
      throw error;
    }
    return this.#run(name, args, options.series || options.serial);
  }

  /** Adds a listener at the end. */
  on(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, false, 0);
  }

  /** The same as `on`. */
  addListener(name: string | symbol, listener: UntypedListener): this {
    return this.on(name, listener);
  }

  /** Adds a listener at the end, for one call. */
  once(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, true, 0);
  }

  /** Adds a listener at the start. */
  prependListener(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, false, ++this.#topPriority);
  }

  /** Adds a listener at the start, for one call. */
  prependOnceListener(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, true, ++this.#topPriority);
  }

  /** Removes a listener: its last place in line, if it has several. */
  removeListener(name: string | symbol, listener: UntypedListener): this {
    assertCallable(name, listener);
    const twins = this.#roster.find(name, listener);
    let last = twins.length - 1;
    while (last > 0 && twins[last]!.priority) last--;
    twins[last]?.remove();
    return this;
  }

  /** The same as `removeListener`. */
  off(name: string | symbol, listener: UntypedListener): this {
    return this.removeListener(name, listener);
  }

  /** Removes the listeners of one name, or of all. */
  removeAllListeners(name?: string | symbol): this {
    const names = name !== undefined ? [name] : [
      ...this.eventNames().filter((each) => each !== "removeListener"),
      "removeListener",
    ];
    for (const each of names) this.#roster.remove(each);
    return this;
  }

  /** The listeners of a name, in calling order. */
  listeners(name: string | symbol): UntypedListener[] {
    return this.#roster.list(name).map(({ callback }) => callback);
  }

  /** Like `listeners`, but one added by `once` is spent when it is called. */
  rawListeners(name: string | symbol): UntypedListener[] {
    const originals = this.listeners(name);
    return this.#roster.snapshot(name).map((callback, index) =>
      callback === originals[index]
        ? callback
        : Object.assign(callback.bind(this), { listener: originals[index] })
    );
  }

  /** Counts the listeners of a name, or the places of one of them. */
  listenerCount(name: string | symbol, listener?: UntypedListener): number {
    return listener ? this.#roster.find(name, listener).length : this.#roster.count(name);
  }

  /** The names that have listeners. */
  eventNames(): (string | symbol)[] {
    return this.#roster.names();
  }

  /** Keeps a number for `getMaxListeners`. No limit is enforced. */
  setMaxListeners(limit: number): this {
    if (!(limit >= 0)) {
      throw new RangeError(`Cannot set the listener limit to ${limit}`);
    }
    this.#maxListeners = limit;
    return this;
  }

  /** What `setMaxListeners` was given; 10 at first. */
  getMaxListeners(): number {
    return this.#maxListeners;
  }

  #add(
    name: string | symbol,
    listener: UntypedListener,
    once: boolean,
    priority: number,
  ): this {
    assertCallable(name, listener);
    const announce = (change: string): void => {
      if (this.listenerCount(change)) this.emit(change, name, listener);
    };
    announce("newListener");
    const onRemove = (): void => announce("removeListener");
    this.#roster.add(name, listener, { once, priority, onRemove });
    return this;
  }

  async #run(
    name: string | symbol,
    args: unknown[],
    inSeries?: boolean,
  ): Promise<unknown> {
    const listeners = promised(
      this.#roster.snapshot(name),
      (result) => promiseOf(result) ?? true,
    );
    if (listeners.length < 2) {
      return listeners[0]?.apply(this, args) ?? false;
    }
    if (!inSeries) {
      return Promise.all(listeners.map((it) => it.apply(this, args)));
    }
    // In series, even the first listener runs after `emit` has returned.
    await null;
    return (await runInTurn(lineUp(listeners), this, args)).flat();
  }
}

export default EventsAsync;

function unheard(context: unknown): Error {
  if (context instanceof Error) return context;
  const message = `Nobody listens to the "error" event: ${String(context)}`;
  return Object.assign(new Error(message), { context });
}
