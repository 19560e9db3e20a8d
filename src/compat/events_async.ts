/**
 * A drop-in replacement for the events-async package.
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
  /** Runs the listeners one after another. */
  series?: boolean;
  /** Runs the listeners one after another. An alias of `series`. */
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
  /** The listener limit of emitters that have none of their own. */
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

  /** Adds a listener at the end. */
  on(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, 0);
  }

  /** Adds a listener at the end. An alias of `on`. */
  addListener(name: string | symbol, listener: UntypedListener): this {
    return this.#add(name, listener, 0);
  }

  /** Adds a listener at the end, for one call. As in Node, it goes through `on`. */
  once(name: string | symbol, listener: UntypedListener): this {
    this.on(name, this.#forOneCall(name, listener));
    return this;
  }

  /** Adds a listener at the start. */
  prependListener(name: string | symbol, listener: UntypedListener): this {
    this.#topPriority++;
    return this.#add(name, listener, this.#topPriority);
  }

  /** Adds a listener at the start, for one call. */
  prependOnceListener(name: string | symbol, listener: UntypedListener): this {
    this.prependListener(name, this.#forOneCall(name, listener));
    return this;
  }

  /** Removes a listener: its last place in line, if it has several. */
  removeListener(name: string | symbol, listener: UntypedListener): this {
    return this.#remove(name, listener);
  }

  /** Removes a listener's last place in line. An alias of `removeListener`. */
  off(name: string | symbol, listener: UntypedListener): this {
    return this.#remove(name, listener);
  }

  /** Removes the listeners of one name, or of all. */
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

  /** The listeners of a name, in calling order. */
  listeners(name: string | symbol): UntypedListener[] {
    return this.#listeners.snapshot(name).map(unwrap);
  }

  /** Like `listeners`, but one added by `once` is spent when it is called. */
  rawListeners(name: string | symbol): UntypedListener[] {
    return this.#listeners.snapshot(name);
  }

  /** Counts the listeners of a name, or the places of one of them. */
  listenerCount(name: string | symbol, listener?: UntypedListener): number {
    return listener ? this.#placesOf(name, listener).length : this.#listeners.count(name);
  }

  /** The names that have listeners. */
  eventNames(): (string | symbol)[] {
    return this.#listeners.names();
  }

  /** Sets how many listeners a name may have before a warning of a leak. 0 is no limit. */
  setMaxListeners(limit: number): this {
    if (!(limit >= 0)) {
      throw new RangeError(`Cannot set the listener limit to ${brief(limit)}`);
    }
    this.#maxListeners = limit;
    return this;
  }

  /** The listener limit. */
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
