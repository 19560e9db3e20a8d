/**
 * A drop-in replacement for the abettor package.
 *
 * @module
 */

import type { UntypedListener } from "../emitter/async_emitter.ts";
import { type Callback, linkListeners } from "../emitter/listener_list.ts";
import { assertCallable, brief, type Listener, removeAll } from "../emitter/listeners.ts";
import { ParallelRun, runSerially } from "../emitter/run.ts";
import { promised, SnapshotListenerList } from "./snapshot_listener_list.ts";

/** The defaults of an {@linkcode Abettor}. */
export interface AbettorOptions {
  /** `false` runs listeners one after another. `true` by default. */
  async?: boolean;
  /** Calls every listener before `emit` returns, and awaits none. */
  blocking?: boolean;
  /** Throws a `TypeError` at a wrong argument. `true` by default. */
  typeCheck?: boolean;
}

interface EmitOptions extends AbettorOptions {
  done?: (error?: unknown) => void;
}

/**
 * A mediator whose listeners run together, in turn, or blocking.
 *
 * ```ts
 * import Abettor from "@abeyance/abeyance/abettor";
 * import { assertEquals } from "@std/assert";
 *
 * const calls: string[] = [];
 * const abettor = new Abettor({ async: false });
 * abettor.on("scroll", () => calls.push("paint"), { order: 1 });
 * abettor.on("scroll", () => calls.push("measure"), { order: 0 });
 * await abettor.emit("scroll");
 * assertEquals(calls, ["measure", "paint"]);
 * ```
 */
export class Abettor {
  readonly #listeners = new SnapshotListenerList();
  readonly #nextOrder = new Map<string, number>();
  readonly #defaults: AbettorOptions;
  #lastSerialEmit: Promise<unknown> | undefined;

  /** Makes a mediator whose emits inherit `options`. */
  constructor(options: AbettorOptions = {}) {
    this.#defaults = { ...options };
    this.#check(options, "options", "object");
    this.#checkModes(options);
  }

  /** Keeps Vue from wrapping the mediator in a `Proxy`, which has no private fields. */
  get [Symbol.toStringTag](): string {
    return "Abettor";
  }

  /** Subscribes. Without `order`, the listener goes after those present. */
  on(
    event: string,
    listener: UntypedListener,
    options: { once?: boolean; order?: number } = {},
  ): this {
    this.#check(event, "event", "string");
    if (this.#defaults.typeCheck !== false) assertCallable(event, listener);
    this.#check(options, "options", "object");
    const { once = false, order } = options;
    this.#check(once, "once option", "boolean");
    this.#check(order ?? 0, "order", "number");
    const next = this.#nextOrder.get(event) ?? 0;
    this.#nextOrder.set(event, Math.max(next, (order ?? next) + 1));
    this.#listeners.add(event, listener, {
      once,
      // The half lets a listener that asks for this very place go before.
      priority: -(order ?? next + 0.5),
      onRemove: () => {
        if (!this.#listeners.count(event)) this.#nextOrder.delete(event);
      },
    });
    return this;
  }

  /** Calls the listeners. `{ async, blocking, done }` may come last. */
  emit(event: string, ...args: unknown[]): Promise<void> {
    this.#check(event, "event", "string");
    return this.#emit(this.#listeners.snapshot(event), args);
  }

  /** Removes one listener, given itself or its index; or those of an event; or all. */
  remove(event?: string, which?: number | UntypedListener): this {
    if (event == null) {
      removeAll(this.#listeners);
      return this;
    }
    this.#check(event, "event", "string");
    const listeners = typeof which === "function"
      ? [...this.#listeners.find(event, which)]
      : this.#listeners.list(event);
    this.#remove(listeners, which);
    return this;
  }

  /** Binds `emit` or `remove` to the listeners of this moment. */
  snapshot(
    event: string,
    method: "emit" | "remove",
    ...args: unknown[]
  ): (...more: unknown[]) => Promise<void> | void {
    this.#check(event, "event", "string");
    if (method === "emit") {
      const listeners = this.#listeners.snapshot(event);
      return (...more) => this.#emit(listeners, [...args, ...more]);
    }
    if (method !== "remove") {
      throw new TypeError(`Cannot snapshot ${brief(method)}: use "emit" or "remove"`);
    }
    const listeners = this.#listeners.list(event);
    return (...more) => this.#remove(listeners, args[0] ?? more[0]);
  }

  #remove(listeners: readonly Listener<Callback>[], which: unknown): void {
    if (typeof which !== "function") this.#check(which ?? 0, "index", "number");
    if (typeof which === "number") {
      listeners.at(which)?.remove();
      return;
    }
    for (const { callback, remove } of listeners) {
      if (which == null || which === callback) remove();
    }
  }

  #emit(listeners: Callback[], args: unknown[]): Promise<void> {
    let options: EmitOptions = {};
    if (isOptions(args.at(-1))) options = args.pop() as EmitOptions;
    this.#checkModes(options);
    const {
      async = this.#defaults.async ?? true,
      blocking = this.#defaults.blocking,
      done,
    } = options;

    if (blocking) {
      const errors = callNow(listeners, this, args, !async);
      if (!done && errors.length) throw errors[0];
      done?.(errors[0]);
      return Promise.resolve();
    }
    const run = async
      ? new ParallelRun().run(linkListeners(listeners), this, args)
      : this.#enqueue(() => runSerially(linkListeners(promised(listeners)), this, args));
    const outcome = run.then(() => {});
    // With `done`, the error has a taker even if the promise is ignored.
    if (done) outcome.then(() => done(), done);
    return outcome;
  }

  #enqueue(run: () => Promise<unknown>): Promise<unknown> {
    const previous = this.#lastSerialEmit;
    let release: (value?: unknown) => void;
    const turn = new Promise((resolve) => {
      release = resolve;
    });
    this.#lastSerialEmit = turn;
    const outcome = previous ? previous.then(run) : run();
    return outcome.finally(() => {
      if (this.#lastSerialEmit === turn) this.#lastSerialEmit = undefined;
      release();
    });
  }

  #checkModes({ async = true, blocking = false }: AbettorOptions): void {
    this.#check(async, "async option", "boolean");
    this.#check(blocking, "blocking option", "boolean");
  }

  #check(value: unknown, role: string, expected: string): void {
    const actual = value === null || Number.isNaN(value) ? "" : typeof value;
    if (actual === expected || this.#defaults.typeCheck === false) return;
    throw new TypeError(
      `Cannot use ${brief(value)} as the ${role}: its type must be ${expected}`,
    );
  }
}

export default Abettor;

function isOptions(value: unknown): boolean {
  if (typeof value !== "object" || !value) return false;
  const { done } = value as EmitOptions;
  // A task's `{ done: true }` is an argument for the listeners.
  if (done !== undefined && typeof done !== "function") return false;
  const keys = Object.keys(value);
  return [Object.prototype, null].includes(Object.getPrototypeOf(value)) &&
    keys.length > 0 &&
    keys.every((key) => ["async", "blocking", "done"].includes(key));
}

function callNow(
  listeners: Callback[],
  self: unknown,
  args: unknown[],
  stopAtError: boolean,
): unknown[] {
  const errors = [];
  for (const callback of listeners) {
    try {
      callback.apply(self, args);
    } catch (error) {
      errors.push(error);
      if (stopAtError) break;
    }
  }
  return errors;
}
