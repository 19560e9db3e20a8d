/**
 * A drop-in replacement for the sequential-event package.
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

/** The original's name for a handler. */
export type IEventHandler = UntypedListener;

/** The original's name for a map from names to handlers. */
export type IEventHash = Record<string, SequentialHandlers>;

/** The original's name for a map from names to arrays of handlers. */
export type IEventsHash = Record<string, UntypedListener[]>;

/**
 * Runs handlers one after another, and gives each the result of the last.
 *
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

  /** Runs the handlers of a name, and resolves to the last one's result. */
  async emit(name: string, ...params: unknown[]): Promise<unknown> {
    const handlers = linkListeners(promised(this.#listeners.snapshot(name)));
    const arity = params.length;
    const results = await runSerially(handlers, this, params, (result) => {
      params.length = arity;
      if (result !== undefined) params.push(result);
    });
    return results.at(-1);
  }

  /** Adds handlers. */
  on(events: SequentialEvents, handlers?: SequentialHandlers): this {
    return this.#add(events, handlers, false);
  }

  /** Adds handlers that run once for each name. */
  once(events: SequentialEvents, handlers?: SequentialHandlers): this {
    return this.#add(events, handlers, true);
  }

  /** Removes the given handlers, all those of some names, or with `true` or nothing, all. */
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
