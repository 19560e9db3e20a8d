/**
 * A drop-in replacement for the `events-async` package: change the import, and keep the calls. It
 * needs nothing of Node. {@linkcode EventsAsync} is also the default export.
 *
 * @example Emit and wait
 * ```ts
 * import EventsAsync from "@abeyance/abeyance/events-async";
 *
 * const emitter = new EventsAsync();
 * emitter.on("save", (name: string) => Promise.resolve(`Saved ${name}`));
 * console.log(await emitter.emit("save", "notes.txt"));
 * ```
 *
 * @module
 */

import type { UntypedListener } from "../emitter/async_emitter.ts";
import { type Callback, linkListeners } from "../emitter/listener_list.ts";
import { assertCallable, brief, type Listener, type Name } from "../emitter/listeners.ts";
import { promiseOf, runSerially } from "../emitter/run.ts";
import { promised, SnapshotListenerList } from "./snapshot_listener_list.ts";

/** What is subscribed: a listener, or a wrapper that names it, as the one made by `once` does. */
type RawListener = UntypedListener & { listener?: UntypedListener };

/** The optional first argument of {@linkcode EventsAsync.emit}. */
export interface EventsAsyncOptions {
  /** Runs the listeners one after another, and stops at an error. By default they run together. */
  series?: boolean;
  /** Runs the listeners one after another. An alias of `series`. */
  serial?: boolean;
  /** Rejects, instead of throwing, when nobody listens to an `error`. */
  catch?: boolean;
}

/**
 * An emitter with the methods of Node's, and an `emit` that waits for its listeners. It replaces
 * the class of the `events-async` package. As in Node, it emits `newListener` and `removeListener`.
 *
 * @example Run listeners in series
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
  /**
   * How many listeners a name may have before a warning, unless `setMaxListeners` says otherwise.
   */
  static defaultMaxListeners = 10;

  readonly #listeners = new SnapshotListenerList();
  /** The names that have been over the limit since they last had no listener. */
  readonly #crowded: Record<Name, true> = Object.create(null);
  #topPriority = 0;
  #maxListeners: number | undefined;

  /** Keeps Vue from wrapping the emitter in a `Proxy`, which has no private fields. */
  get [Symbol.toStringTag](): string {
    return "EventsAsync";
  }

  /**
   * Calls the listeners of a name together, and waits for them.
   *
   * @param name Whose listeners to call.
   * @param args What each listener gets.
   * @returns `false` with no listener, the result with one, and an array of results with more. A
   * result that is no promise counts as `true`. It rejects with the first error.
   * @throws {Error} If the name is `error`, and nobody listens to it.
   */
  emit(name: string | symbol, ...args: unknown[]): Promise<unknown>;
  /**
   * Calls the listeners of a name, together or in series, and waits for them.
   *
   * @param options `series` runs the listeners in turn. `catch` makes an unheard `error` reject.
   * @param name Whose listeners to call.
   * @param args What each listener gets.
   * @returns `false` with no listener, the result with one, and an array of results with more,
   * which in series is flattened by one level. A result that is no promise counts as `true`. It
   * rejects with the first error.
   * @throws {Error} If the name is `error`, nobody listens to it, and `catch` is not set.
   */
  emit(
    options: EventsAsyncOptions,
    name: string | symbol,
    ...args: unknown[]
  ): Promise<unknown>;
  emit(...args: unknown[]): Promise<unknown> {
    let options: EventsAsyncOptions | null = null;
    if (typeof args[0] === "object") options = args.shift() as EventsAsyncOptions | null;
    const name = args.shift() as string | symbol;
    if (name === "error" && !this.listenerCount(name)) {
      const error = unheard(args[0]);
      if (options?.catch) return Promise.reject(error);
      throw error;
    }
    return this.#run(name, args, options?.series || options?.serial);
  }

  /**
   * Adds a listener after those that a name has. One that is added twice is called twice.
   *
   * @param name What to listen to.
   * @param listener Gets the arguments of each emit, with the emitter as `this`.
   * @returns This emitter, for chaining.
   * @throws {TypeError} If `listener` is not a function.
   */
  on(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, 0);
  }

  /** Adds a listener after those that a name has, and returns the emitter. An alias of `on`. */
  addListener(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, 0);
  }

  /**
   * Adds a listener for one call, after those that a name has, and returns the emitter. As in Node,
   * it calls `on`, which a subclass may override.
   */
  once(name: string | symbol, listener: UntypedListener): this {
    this.on(name, this.#forOneCall(name, listener));
    return this;
  }

  /** Adds a listener before those that a name has, and returns the emitter. */
  prependListener(name: string | symbol, listener: UntypedListener): this {
    this.#topPriority++;
    return this.#add(name, listener, this.#topPriority);
  }

  /** Adds a listener for one call, before those that a name has, and returns the emitter. */
  prependOnceListener(name: string | symbol, listener: UntypedListener): this {
    this.prependListener(name, this.#forOneCall(name, listener));
    return this;
  }

  /**
   * Removes a listener from a name. An emit that has begun still calls it.
   *
   * @param name What was listened to.
   * @param listener If it was added several times, only its last place in line is removed.
   * @returns This emitter, for chaining.
   * @throws {TypeError} If `listener` is not a function.
   */
  removeListener(name: string | symbol, listener: UntypedListener): this {
    return this.#remove(name, listener);
  }

  /**
   * Removes a listener from a name, and returns the emitter. If it was added several times, only
   * its last place in line is removed. An alias of `removeListener`.
   */
  off(name: string | symbol, listener: UntypedListener): this {
    return this.#remove(name, listener);
  }

  /** Removes the listeners of a name, or with no name those of all, and returns the emitter. */
  removeAllListeners(name?: string | symbol): this {
    if (name !== undefined) {
      this.#listeners.remove(name);
      return this;
    }
    for (const each of this.eventNames()) {
      if (each !== "removeListener") this.#listeners.remove(each);
    }
    // Last, so that these hear of the others' removal.
    this.#listeners.remove("removeListener");
    return this;
  }

  /** Gives a new array of a name's listeners, in calling order. */
  listeners(name: string | symbol): UntypedListener[] {
    return this.#listeners.snapshot(name).map(unwrap);
  }

  /**
   * Gives a new array of a name's listeners, in calling order. One that was added by `once` comes
   * as its wrapper, which removes it when called, and has the original as `listener`.
   */
  rawListeners(name: string | symbol): UntypedListener[] {
    return this.#listeners.snapshot(name);
  }

  /** Counts the listeners of a name, or with `listener`, how many of them are that function. */
  listenerCount(name: string | symbol, listener?: UntypedListener): number {
    return listener ? this.#placesOf(name, listener).length : this.#listeners.count(name);
  }

  /** Gives the names that have listeners. */
  eventNames(): (string | symbol)[] {
    return this.#listeners.names();
  }

  /**
   * Sets how many listeners a name may have before the console warns of a leak.
   *
   * @param limit The number of listeners. 0 is no limit.
   * @returns This emitter, for chaining.
   * @throws {RangeError} If `limit` is negative or `NaN`.
   */
  setMaxListeners(limit: number): this {
    if (!(limit >= 0)) {
      throw new RangeError(`Cannot set the listener limit to ${brief(limit)}`);
    }
    this.#maxListeners = limit;
    return this;
  }

  /** Gives how many listeners a name may have before the console warns of a leak. 0 is no limit. */
  getMaxListeners(): number {
    return this.#maxListeners ?? EventsAsync.defaultMaxListeners;
  }

  #add(name: Name, raw: RawListener, priority: number): this {
    assertCallable(name, raw);
    const listener = unwrap(raw);
    const announce = (change: string): void => {
      if (this.#listeners.count(change)) this.emit(change, name, listener);
    };
    const onRemove = (): void => {
      if (!this.#listeners.count(name)) delete this.#crowded[name];
      announce("removeListener");
    };
    announce("newListener");
    this.#listeners.add(name, raw, { priority, onRemove }, listener);
    this.#warnOfLeak(name);
    return this;
  }

  #warnOfLeak(name: Name): void {
    const limit = this.getMaxListeners() || Infinity;
    if (this.#crowded[name] || this.#listeners.count(name) <= limit) return;
    this.#crowded[name] = true;
    console.warn(`Abeyance: "${brief(name)}" has over ${limit} listeners; see setMaxListeners()`);
  }

  #forOneCall(name: Name, listener: UntypedListener): RawListener {
    assertCallable(name, listener);
    let isSpent = false;
    const wrapper = (...args: unknown[]): unknown => {
      if (isSpent) return;
      isSpent = true;
      this.removeListener(name, wrapper);
      return listener.apply(this, args);
    };
    return Object.assign(wrapper, { listener });
  }

  #remove(name: Name, listener: RawListener): this {
    assertCallable(name, listener);
    const places = this.#placesOf(name, listener);
    // Those that were prepended stand in line newest first.
    let last = places.length - 1;
    while (last > 0 && places[last]!.priority) last--;
    places[last]?.remove();
    return this;
  }

  /** Oldest first. A listener stands for its wrappers too. */
  #placesOf(name: Name, raw: RawListener): readonly Listener<Callback>[] {
    const places = this.#listeners.find(name, unwrap(raw));
    return raw.listener ? places.filter(({ callback }) => callback === raw) : places;
  }

  async #run(
    name: string | symbol,
    args: unknown[],
    inSeries?: boolean,
  ): Promise<unknown> {
    const listeners = promised(
      this.#listeners.snapshot(name),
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
    return (await runSerially(linkListeners(listeners), this, args)).flat();
  }
}

export default EventsAsync;

function unwrap(raw: RawListener): UntypedListener {
  return raw.listener ?? raw;
}

function unheard(context: unknown): Error {
  if (context instanceof Error) return context;
  const message = `Uncaught "error" event, to which nobody listens: ${brief(context)}`;
  return Object.assign(new Error(message), { context });
}
