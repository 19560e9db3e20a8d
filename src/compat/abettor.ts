/**
 * A drop-in replacement for the `abettor` package: change the import, and keep the calls.
 * {@linkcode Abettor} is also the default export.
 *
 * @example Emit and wait
 * ```ts
 * import Abettor from "@abeyance/abeyance/abettor";
 *
 * const abettor = new Abettor();
 * abettor.on("save", (name: string) => console.log(`Saving ${name}`));
 * await abettor.emit("save", "notes.txt");
 * ```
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
  /**
   * Whether the listeners of an emit run together, as they do by default. With `false`, they run
   * one after another, and stop at an error.
   */
  async?: boolean;
  /** Calls the listeners before `emit` returns, and awaits none. `false` by default. */
  blocking?: boolean;
  /** Whether an argument of the wrong type throws a `TypeError`. `true` by default. */
  typeCheck?: boolean;
}

interface EmitOptions extends AbettorOptions {
  done?: (error?: unknown) => void;
}

/**
 * A mediator whose listeners run together, in turn, or blocking. It replaces the class of the
 * `abettor` package.
 *
 * @example Run listeners in a given order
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

  /**
   * Makes a mediator with no listeners.
   *
   * @param options `async` and `blocking` are the defaults of each emit.
   * @throws {TypeError} If `async` or `blocking` is not a boolean, unless `typeCheck` is `false`.
   */
  constructor(options: AbettorOptions = {}) {
    this.#defaults = { ...options };
    this.#check(options, "options", "object");
    this.#checkModes(options);
  }

  /** Keeps Vue from wrapping the mediator in a `Proxy`, which has no private fields. */
  get [Symbol.toStringTag](): string {
    return "Abettor";
  }

  /**
   * Subscribes a listener to an event.
   *
   * @param event The event's name.
   * @param listener Gets the arguments of each emit.
   * @param options With `once`, the listener runs only once. A lower `order` runs earlier; without
   * one, the listener goes after those present.
   * @returns This mediator, for chaining.
   * @throws {TypeError} If an argument has the wrong type, unless `typeCheck` is `false`.
   */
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

  /**
   * Calls the listeners that an event has at this moment. With `async: false` and no `blocking`, it
   * first waits for this mediator's earlier emits of that kind.
   *
   * @example Block for one emit
   * ```ts
   * import Abettor from "@abeyance/abeyance/abettor";
   * import { assertEquals } from "@std/assert";
   *
   * const sizes: number[] = [];
   * const abettor = new Abettor().on("resize", (width: number) => sizes.push(width));
   * abettor.emit("resize", 800, { blocking: true });
   * assertEquals(sizes, [800]);
   * ```
   * @param event The event's name.
   * @param args What each listener gets. A last argument with only `async`, `blocking` or a
   * function `done` is taken as options. `done` is called at the end, with the error if there is
   * one.
   * @returns A promise that resolves when the listeners have finished, and rejects if one has
   * failed. With `blocking`, it is resolved already.
   * @throws With `blocking` and no `done`, the first error that a listener throws.
   */
  emit(event: string, ...args: unknown[]): Promise<void> {
    this.#check(event, "event", "string");
    return this.#emit(this.#listeners.snapshot(event), args);
  }

  /**
   * Removes one listener, those of an event, or all.
   *
   * @param event The event's name. Without one, the listeners of every event are removed.
   * @param which A listener, or its index in calling order; a negative index counts from the end.
   * Without one, all the event's listeners are removed.
   * @returns This mediator, for chaining.
   * @throws {TypeError} If an argument has the wrong type, unless `typeCheck` is `false`.
   */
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

  /**
   * Binds `emit` or `remove` to the listeners that an event has at this moment.
   *
   * @example Emit to listeners that have since been removed
   * ```ts
   * import Abettor from "@abeyance/abeyance/abettor";
   * import { assertEquals } from "@std/assert";
   *
   * const calls: string[] = [];
   * const abettor = new Abettor().on("close", (why: string) => calls.push(why));
   * const emitClose = abettor.snapshot("close", "emit", "timeout");
   * abettor.remove("close");
   * await emitClose();
   * assertEquals(calls, ["timeout"]);
   * ```
   * @param event The event's name.
   * @param method Which method to bind.
   * @param args The method's first arguments after the event's name.
   * @returns A function that takes any further arguments, and runs the method on those listeners.
   * @throws {TypeError} If `method` is neither `"emit"` nor `"remove"`.
   */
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
