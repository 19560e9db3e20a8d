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
  /** Higher runs first, and ties in order of arrival. 0 by default. */
  priority?: number;
}

/** A listener whose parameters the emitter does not know. */
export type UntypedListener = {
  // A method's parameters are bivariant, so listeners may annotate theirs.
  listener(...args: unknown[]): unknown;
}["listener"];

/** A listener of a signature, which may give its result through a promise. */
export type AsyncListener<Signature extends (...args: never[]) => unknown> = {
  // A method's parameters are bivariant, so listeners may annotate theirs.
  listener(
    ...args: Parameters<Signature>
  ): void extends Awaited<ReturnType<Signature>> ? unknown
    : Awaited<ReturnType<Signature>> | PromiseLike<Awaited<ReturnType<Signature>>>;
}["listener"];

/**
 * An emitter that waits for its listeners and gives back their results.
 * `Signatures` maps each name to the signature of its listeners.
 *
 * ```ts
 * import { AsyncEmitter } from "@abeyance/abeyance/emitter";
 * import { assertEquals } from "@std/assert";
 *
 * const hooks = new AsyncEmitter<{ title(text: string): string }>();
 * hooks.on("title", (text) => text.trim());
 * hooks.on("title", (text) => Promise.resolve(`${text}!`));
 * assertEquals(await hooks.emitWaterfall("title", " Hello "), "Hello!");
 * ```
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

  /** Subscribes, and returns the function that unsubscribes. */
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

  /** Subscribes for one call, and returns the function that unsubscribes. */
  once<Key extends keyof Signatures>(
    name: Key,
    listener: AsyncListener<Signatures[Key]>,
    options?: Omit<SubscribeOptions, "once">,
  ): () => void {
    return this.on(name, listener, { ...options, once: true });
  }

  /** Ends every subscription of a listener, or without one, of the name. */
  off<Key extends keyof Signatures>(
    name: Key,
    listener?: AsyncListener<Signatures[Key]>,
  ): void {
    this.#listeners.remove(name as Name, listener as Callback);
  }

  /** Counts the listeners, waiters and iterators of a name. */
  listenerCount(name: keyof Signatures): number {
    return this.#listeners.count(name as Name);
  }

  /**
   * Calls all listeners at once and waits for all. Rejects with the error if
   * one failed, or with an `AggregateError` if several did.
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

  /** Calls the listeners one after another, and stops at an error. */
  emitSerial<Key extends keyof Signatures>(
    name: Key,
    ...args: Parameters<Signatures[Key]>
  ): Promise<Awaited<ReturnType<Signatures[Key]>>[]> {
    const first = this.#listeners.first(name as Name);
    if (first?.left === 1 && isDue(first)) return runAlone(first, this, args) as never;
    return runSerially(first, this, args) as never;
  }

  /**
   * Calls the listeners one after another. Each result but `undefined`
   * replaces the first argument, and the last such value is the outcome.
   */
  async emitWaterfall<Key extends keyof Signatures>(
    name: Key,
    ...args: Parameters<Signatures[Key]>
  ): Promise<Parameters<Signatures[Key]>[0]> {
    await runSerially(this.#listeners.first(name as Name), this, args, passOn);
    return args[0] as never;
  }

  /** Calls the listeners now, and says whether there were any. */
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

  /** Resolves with the arguments of the next emit. */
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

  /** Iterates over the arguments of each emit, from this call on. */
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
