import { type Callback, isDue, ListenerList } from "./listener_list.ts";
import { assertCallable, brief, type Name } from "./listeners.ts";
import { type EventsOptions, queue } from "./queue.ts";
import { ParallelRun, runAlone, runSerially } from "./run.ts";
import { wait, type WaitOptions } from "./wait.ts";

/** Options of one subscription to an {@linkcode AsyncEmitter}. */
export interface SubscribeOptions {
  /** Removes the listener just before its first call. */
  once?: boolean;
  /** Removes the listener on abort. */
  signal?: AbortSignal;
  /**
   * Listeners with a higher priority run first, and equals in the order they came. 0 by default.
   */
  priority?: number;
}

/** A listener whose parameters the emitter does not know. */
export type UntypedListener = {
  // A method's parameters are bivariant, so listeners may annotate theirs.
  listener(...args: unknown[]): unknown;
}["listener"];

/**
 * A listener that takes the parameters of `Signature`, and returns its result or a promise of it.
 */
export type AsyncListener<Signature extends (...args: never[]) => unknown> = {
  // A method's parameters are bivariant, so listeners may annotate theirs.
  listener(
    ...args: Parameters<Signature>
  ): void extends Awaited<ReturnType<Signature>> ? unknown
    : Awaited<ReturnType<Signature>> | PromiseLike<Awaited<ReturnType<Signature>>>;
}["listener"];

/**
 * An emitter that waits for its listeners and gives back their results. `emit` runs them together,
 * `emitSerial` in turn, and `emitWaterfall` passes a value through them.
 *
 * An emit skips the listeners that are added after it began, and those removed before their turn.
 *
 * @example Collect the results of listeners
 * ```ts
 * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
 * import { assertEquals } from "@std/assert";
 *
 * const hooks = new AsyncEmitter<{ check(text: string): boolean }>();
 * hooks.on("check", (text) => text !== "");
 * hooks.on("check", (text) => Promise.resolve(text.length < 4));
 * assertEquals(await hooks.emit("check", "Hello"), [true, false]);
 * ```
 * @typeParam Signatures Maps each name to the signature of its listeners.
 */
export class AsyncEmitter<
  Signatures extends {
    [Key in keyof Signatures]: (...args: never[]) => unknown;
  } = Record<string | symbol, UntypedListener>,
> {
  readonly #listeners = new ListenerList();
  #gathering = new ParallelRun();

  /** Keeps Vue from wrapping the emitter in a `Proxy`, which has no private fields. */
  get [Symbol.toStringTag](): string {
    return "AsyncEmitter";
  }

  /**
   * Subscribes a listener to a name. One that subscribes twice is called twice.
   *
   * @example Run one listener before the others
   * ```ts
   * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const hooks = new AsyncEmitter<{ start(): string }>();
   * hooks.on("start", () => "render");
   * const off = hooks.on("start", () => "log in", { priority: 1 });
   * assertEquals(await hooks.emit("start"), ["log in", "render"]);
   * off();
   * ```
   * @param name What to listen to.
   * @param listener Gets the arguments of each emit, with the emitter as `this`.
   * @param options `once`, a `priority`, and a `signal` that removes the listener.
   * @returns The function that ends this subscription.
   * @throws {TypeError} If `listener` is not a function, or `priority` is not a number.
   */
  on<Key extends keyof Signatures>(
    name: Key,
    listener: AsyncListener<Signatures[Key]>,
    { once, signal, priority = 0 }: SubscribeOptions = {},
  ): () => void {
    assertCallable(name as Name, listener);
    if (typeof priority !== "number" || Number.isNaN(priority)) {
      throw new TypeError(`Cannot use the priority ${brief(priority)}: not a number`);
    }
    const how = { once, signal, priority };
    return this.#listeners.add(name as Name, listener as Callback, how).remove;
  }

  /**
   * Subscribes a listener for one call. It is removed just before that call.
   *
   * @param name What to listen to.
   * @param listener Gets the arguments of the next emit.
   * @param options A `priority`, and a `signal` that removes the listener.
   * @returns The function that ends this subscription.
   * @throws {TypeError} If `listener` is not a function, or `priority` is not a number.
   */
  once<Key extends keyof Signatures>(
    name: Key,
    listener: AsyncListener<Signatures[Key]>,
    options?: Omit<SubscribeOptions, "once">,
  ): () => void {
    return this.on(name, listener, { ...options, once: true });
  }

  /**
   * Ends every subscription of a listener to a name.
   *
   * @param name What was listened to.
   * @param listener Without one, all the name's listeners are removed. Its `waitFor` calls then
   * reject with an `AbortError`, and its iterators end.
   */
  off<Key extends keyof Signatures>(
    name: Key,
    listener?: AsyncListener<Signatures[Key]>,
  ): void {
    this.#listeners.remove(name as Name, listener as Callback);
  }

  /** Counts the listeners of a name. Each pending `waitFor` and open iterator counts as one. */
  listenerCount(name: keyof Signatures): number {
    return this.#listeners.count(name as Name);
  }

  /**
   * Calls all the listeners of a name at once, and waits for all of them, even if one fails.
   *
   * @example Run listeners together
   * ```ts
   * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const hooks = new AsyncEmitter<{ quote(weight: number): number }>();
   * hooks.on("quote", (weight) => Promise.resolve(weight * 2));
   * hooks.on("quote", () => 5);
   * assertEquals(await hooks.emit("quote", 3), [6, 5]);
   * ```
   * @param name Whose listeners to call.
   * @param args What each listener gets.
   * @returns The results, in calling order. It rejects with the error if one listener failed, or
   * with an `AggregateError` if several did.
   */
  emit<Key extends keyof Signatures>(
    name: Key,
    ...args: Parameters<Signatures[Key]>
  ): Promise<Awaited<ReturnType<Signatures[Key]>>[]> {
    const first = this.#listeners.first(name as Name);
    if (first?.left === 1 && isDue(first)) return runAlone(first, this, args) as never;
    if (this.#gathering.isBusy) this.#gathering = new ParallelRun();
    return this.#gathering.run(first, this, args) as never;
  }

  /**
   * Calls the listeners of a name one after another, and waits for each before the next.
   *
   * @example Run steps in order
   * ```ts
   * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const done: string[] = [];
   * const hooks = new AsyncEmitter<{ deploy(): void }>();
   * hooks.on("deploy", async () => done.push(await Promise.resolve("build")));
   * hooks.on("deploy", () => done.push("upload"));
   * await hooks.emitSerial("deploy");
   * assertEquals(done, ["build", "upload"]);
   * ```
   * @param name Whose listeners to call.
   * @param args What each listener gets.
   * @returns The results, in calling order. It rejects with the first error, and the later
   * listeners are not called.
   */
  emitSerial<Key extends keyof Signatures>(
    name: Key,
    ...args: Parameters<Signatures[Key]>
  ): Promise<Awaited<ReturnType<Signatures[Key]>>[]> {
    const first = this.#listeners.first(name as Name);
    if (first?.left === 1 && isDue(first)) return runAlone(first, this, args) as never;
    return runSerially(first, this, args) as never;
  }

  /**
   * Passes a value through the listeners of a name, one after another. Each result but `undefined`
   * replaces the first argument for the next listener.
   *
   * @example Let plugins edit a title
   * ```ts
   * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const hooks = new AsyncEmitter<{ title(text: string): string }>();
   * hooks.on("title", (text) => text.trim());
   * hooks.on("title", (text) => Promise.resolve(`${text}!`));
   * assertEquals(await hooks.emitWaterfall("title", " Hello "), "Hello!");
   * ```
   * @param name Whose listeners to call.
   * @param args The first value, then any arguments that every listener gets as they are.
   * @returns The value after the last listener. It rejects with the first error, and the later
   * listeners are not called.
   */
  async emitWaterfall<Key extends keyof Signatures>(
    name: Key,
    ...args: Parameters<Signatures[Key]>
  ): Promise<Parameters<Signatures[Key]>[0]> {
    await runSerially(this.#listeners.first(name as Name), this, args, passOn);
    return args[0] as never;
  }

  /**
   * Calls the listeners of a name before it returns. It does not await their promises, or handle
   * their rejections.
   *
   * @param name Whose listeners to call.
   * @param args What each listener gets.
   * @returns Whether the name had any listener.
   * @throws What a listener throws. The later listeners are then not called.
   */
  emitSync<Key extends keyof Signatures>(
    name: Key,
    ...args: Parameters<Signatures[Key]>
  ): boolean {
    const first = this.#listeners.first(name as Name);
    for (let node = first; node !== undefined; node = node.next) {
      // `isDue` begins with the same test, but here even its call shows in the time.
      if (node.isPlain === true || isDue(node)) node.callback.apply(this, args);
    }
    return first !== undefined;
  }

  /**
   * Waits for the next emit of a name.
   *
   * @example Wait for up to a second
   * ```ts
   * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
   * import { assertEquals } from "@std/assert";
   *
   * const server = new AsyncEmitter<{ listening(port: number): void }>();
   * const listening = server.waitFor("listening", { timeout: 1000 });
   * await server.emit("listening", 8000);
   * assertEquals(await listening, [8000]);
   * ```
   * @param name What to wait for.
   * @param options A `timeout` in milliseconds, and a `signal`.
   * @returns The arguments of that emit. It rejects with a `TimeoutError`, with the signal's
   * reason, or after `off(name)` with an `AbortError`.
   */
  waitFor<Key extends keyof Signatures>(
    name: Key,
    options: WaitOptions = {},
  ): Promise<Parameters<Signatures[Key]>> {
    return wait(
      this.#listeners,
      name as Name,
      options,
      (done) => (...args) => done(args as never),
    );
  }

  /**
   * Iterates over the emits of a name, from this call on. An emit does not wait for the loop: its
   * arguments are kept until they are read.
   *
   * @example Read emits in a loop
   * ```ts
   * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
   *
   * const job = new AsyncEmitter<{ progress(percent: number): void }>();
   * const steps = job.events("progress");
   * job.emitSync("progress", 50);
   * job.emitSync("progress", 100);
   * for await (const [percent] of steps) if (percent === 100) break;
   * ```
   * @param name What to listen to.
   * @param options A `signal`, and the `limit` of unread emits.
   * @returns An iterator of each emit's arguments. Leaving the loop unsubscribes.
   */
  events<Key extends keyof Signatures>(
    name: Key,
    options?: EventsOptions,
  ): AsyncIterableIterator<Parameters<Signatures[Key]>> {
    return queue(
      (push, how) =>
        this.#listeners.add(
          name as Name,
          (...args) => push(args as never),
          how,
        ).remove,
      options,
    );
  }
}

function passOn(result: unknown, args: unknown[]): void {
  if (result !== undefined) args[0] = result;
}
