/**
 * A drop-in replacement for the sequential-event package.
 *
 * @module
 */

import type { UntypedListener } from "../emitter/async_emitter.ts";
import { lineUp } from "../emitter/lines.ts";
import { assertCallable, removeAll } from "../emitter/listeners.ts";
import { runInTurn } from "../emitter/run.ts";
import { promised, Roster } from "./roster.ts";

/** One handler, or several. */
export type SequentialHandlers = UntypedListener | UntypedListener[];

/** Event names separated by spaces, or a map from such names to handlers. */
export type SequentialEvents = string | Record<string, SequentialHandlers>;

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
  readonly #roster = new Roster();

  /** Runs the handlers of a name, and resolves to the last one's result. */
  async emit(name: string, ...params: unknown[]): Promise<unknown> {
    const handlers = lineUp(promised(this.#roster.snapshot(name)));
    const arity = params.length;
    const results = await runInTurn(handlers, this, params, (result) => {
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

  /** Removes the given handlers, all those of some names, or all. */
  off(events?: SequentialEvents, handlers?: SequentialHandlers): this {
    if (events === undefined) removeAll(this.#roster);
    for (const [name, handler] of pairs(events ?? {}, handlers)) {
      this.#roster.remove(name, handler);
    }
    return this;
  }

  /** Whether a name has a handler. */
  has(name: string): boolean {
    return this.#roster.count(name) > 0;
  }

  #add(
    events: SequentialEvents,
    handlers: SequentialHandlers | undefined,
    once: boolean,
  ): this {
    const added = pairs(events, handlers);
    for (const [name, handler] of added) assertCallable(name, handler);
    for (const [name, handler] of added) {
      this.#roster.add(name, handler!, { once });
    }
    return this;
  }
}

export default SequentialEvent;

function pairs(
  events: SequentialEvents,
  handlers?: SequentialHandlers,
): (readonly [string, UntypedListener | undefined])[] {
  const entries = typeof events === "string"
    ? [[events, handlers] as const]
    : Object.entries(events);
  return entries.flatMap(([names, given]) =>
    names.split(" ").filter(Boolean).flatMap((name) =>
      [given].flat().map((handler) => [name, handler] as const)
    )
  );
}
