/**
 * A drop-in replacement for the `sequential-event` package: change the import, and keep the calls.
 * {@linkcode SequentialEvent} is also the default export.
 *
 * @example Emit and wait
 * ```ts
 * import SequentialEvent from "@abeyance/abeyance/sequential-event";
 *
 * const emitter = new SequentialEvent();
 * emitter.on("save", (name: string) => Promise.resolve(`Saved ${name}`));
 * console.log(await emitter.emit("save", "notes.txt"));
 * ```
 *
 * @module
 */

import { badArgument } from "../base/arguments.ts";
import type { UntypedListener } from "../emitter/async_emitter.ts";
import { linkListeners } from "../emitter/listener_list.ts";
import { assertCallable, removeAll } from "../emitter/listeners.ts";
import { runSerially } from "../emitter/run.ts";
import { promised, SnapshotListenerList } from "./snapshot_listener_list.ts";

/** One handler, or several. */
export type SequentialHandlers = UntypedListener | UntypedListener[];

/** Event names separated by spaces, or a map from such names to handlers. */
export type SequentialEvents = string | Record<string, SequentialHandlers>;

/** A handler, under the name that its type has in the `sequential-event` package. */
export type IEventHandler = UntypedListener;

/** A map from event names to handlers, as the `sequential-event` package names it. */
export type IEventHash = Record<string, SequentialHandlers>;

/** A map from event names to arrays of handlers, as the `sequential-event` package names it. */
export type IEventsHash = Record<string, UntypedListener[]>;

/**
 * An emitter that runs its handlers one after another, and gives each the result of the one before.
 * It replaces the class of the `sequential-event` package.
 *
 * @example Build on the last handler's result
 * ```ts
 * import SequentialEvent from "@abeyance/abeyance/sequential-event";
 * import { assertEquals } from "@std/assert";
 *
 * const price = new SequentialEvent()
 *   .on("quote", (net: number) => net * 2)
 *   .on("quote", (_net: number, sum: number) => Promise.resolve(sum + 1));
 * assertEquals(await price.emit("quote", 10), 21);
 * ```
 */
export class SequentialEvent {
  readonly #listeners = new SnapshotListenerList();

  /** Keeps Vue from wrapping the emitter in a `Proxy`, which has no private fields. */
  get [Symbol.toStringTag](): string {
    return "SequentialEvent";
  }

  /**
   * Runs the handlers that a name has at this moment, and waits for each before the next.
   *
   * @param name One event's name.
   * @param params What each handler gets. The previous handler's result comes after them, unless it
   * is `undefined`.
   * @returns The last handler's result, or `undefined` with no handler. It rejects with the first
   * error, and the later handlers are not called.
   */
  async emit(name: string, ...params: unknown[]): Promise<unknown> {
    const handlers = linkListeners(promised(this.#listeners.snapshot(name)));
    const arity = params.length;
    const results = await runSerially(handlers, this, params, (result) => {
      params.length = arity;
      if (result !== undefined) params.push(result);
    });
    return results.at(-1);
  }

  /**
   * Adds handlers to one or more names, after those that are there.
   *
   * @example Add handlers by names, and by a map
   * ```ts
   * import SequentialEvent from "@abeyance/abeyance/sequential-event";
   * import { assertEquals } from "@std/assert";
   *
   * const emitter = new SequentialEvent()
   *   .on("open close", () => "logged")
   *   .on({ save: [() => 1, (count: number) => count + 1] });
   * assertEquals(await emitter.emit("save"), 2);
   * ```
   * @param events Names separated by spaces, or a map from such names to handlers.
   * @param handlers One handler or several. Leave it out after a map.
   * @returns This emitter, for chaining.
   * @throws {TypeError} If a handler is not a function, or a map comes with `handlers`.
   */
  on(events: SequentialEvents, handlers?: SequentialHandlers): this {
    return this.#add(events, handlers, false);
  }

  /**
   * Adds handlers that run once for each of their names.
   *
   * @param events Names separated by spaces, or a map from such names to handlers.
   * @param handlers One handler or several. Leave it out after a map.
   * @returns This emitter, for chaining.
   * @throws {TypeError} If a handler is not a function, or a map comes with `handlers`.
   */
  once(events: SequentialEvents, handlers?: SequentialHandlers): this {
    return this.#add(events, handlers, true);
  }

  /**
   * Removes handlers. An emit that has begun still calls them.
   *
   * @param events Names separated by spaces, or a map from such names to handlers. `true`, the
   * default, removes every handler of every name.
   * @param handlers Which to remove from the names. By default, all.
   * @returns This emitter, for chaining.
   * @throws {TypeError} If a handler is not a function, or a map comes with `handlers`.
   */
  off(events: SequentialEvents | true = true, handlers?: SequentialHandlers): this {
    if (events === true) {
      removeAll(this.#listeners);
      return this;
    }
    const removed = pairs(events, handlers);
    for (const [name, handler] of removed) {
      // A handler that is `null` by mistake must not stand for all.
      if (handler !== undefined) assertCallable(name, handler);
    }
    for (const [name, handler] of removed) this.#listeners.remove(name, handler);
    return this;
  }

  /** Whether a name has a handler. */
  has(name: string): boolean {
    return this.hasEvent(name);
  }

  /** Whether a name has a handler. An alias of `has`. */
  hasEvent(name: string): boolean {
    return this.#listeners.count(name) > 0;
  }

  #add(
    events: SequentialEvents,
    handlers: SequentialHandlers | undefined,
    once: boolean,
  ): this {
    const added = pairs(events, handlers);
    for (const [name, handler] of added) assertCallable(name, handler);
    for (const [name, handler] of added) {
      this.#listeners.add(name, handler!, { once });
    }
    return this;
  }
}

export default SequentialEvent;

type Pair = readonly [name: string, handler: UntypedListener | undefined];

function pairs(events: SequentialEvents, handlers?: SequentialHandlers): Pair[] {
  if (typeof events === "string") return pairUp(events.split(" "), handlers);
  if (typeof events !== "object" || !events || handlers !== undefined) {
    throw badArgument("events", events, "names and handlers, or a map alone");
  }
  // The original takes a key whole, so that has to work beside its parts.
  return Object.entries(events).flatMap(([key, given]) => pairUp([key, ...key.split(" ")], given));
}

function pairUp(names: string[], handlers?: SequentialHandlers): Pair[] {
  return [...new Set(names)].flatMap((name) =>
    [handlers].flat().map((handler) => [name, handler] as const)
  );
}
