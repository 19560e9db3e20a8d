import { type Callback, isDue, type ListenerNode } from "./listener_list.ts";

type MaybeNode = ListenerNode | undefined;

/** A result as a promise, if it has to be awaited. */
export function promiseOf(result: unknown): Promise<unknown> | undefined {
  if (result instanceof Promise) return result;
  // A foreign thenable may call back twice, or at once; a promise cannot.
  if (typeof (result as PromiseLike<unknown>)?.then === "function") return Promise.resolve(result);
}

/** Calls with a fixed arity where it can, which engines do much faster. */
function call(callback: Callback, self: unknown, args: unknown[]): unknown {
  if (args.length === 1) return callback.call(self, args[0]);
  if (args.length === 2) return callback.call(self, args[0], args[1]);
  return callback.apply(self, args);
}

/** Calls a listener that is the only one. That is the commonest emit, and needs no counting. */
export function runAlone(
  { callback }: ListenerNode,
  self: unknown,
  args: unknown[],
): Promise<unknown[]> {
  try {
    const result = call(callback, self, args);
    return promiseOf(result)?.then(inArray) ?? Promise.resolve([result]);
  } catch (error) {
    return Promise.reject(error);
  }
}

function inArray(result: unknown): unknown[] {
  return [result];
}

/**
 * Calls every listener now, and waits for all of them, failed or not. One that is not busy can
 * serve another emit, which saves making a callback for each listener.
 */
export class ParallelRun {
  #results: unknown[] | undefined;
  #pending = 0;
  #resolve: ((results: unknown[]) => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;
  readonly #resultSetters: ((value: unknown) => void)[] = [];

  readonly #fail = (): void => {
    if (this.#reject) errorOf(this.#results!).then(this.#reject);
    this.#reject = undefined;
  };

  get isBusy(): boolean {
    return this.#results !== undefined;
  }

  run(first: MaybeNode, self: unknown, args: unknown[]): Promise<unknown[]> {
    const results = new Array(first?.left ?? 0);
    this.#results = results;
    const outcome = new Promise<unknown[]>((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    let called = 0;

    for (let node = first; node !== undefined; node = node.next) {
      if (!isDue(node)) continue;
      const at = called;
      called++;
      let promise;
      try {
        const result = call(node.callback, self, args);
        results[at] = result;
        promise = promiseOf(result);
      } catch (error) {
        promise = Promise.reject(error);
      }
      if (promise === undefined) continue;
      results[at] = promise;
      this.#pending++;
      promise.then(this.#resultSetter(at), this.#fail);
    }
    if (called < results.length) results.length = called;
    if (this.#pending === 0) this.#finish();
    return outcome;
  }

  #resultSetter(at: number): (value: unknown) => void {
    return this.#resultSetters[at] ?? this.#addResultSetter(at);
  }

  #addResultSetter(at: number): (value: unknown) => void {
    const setResult = (value: unknown): void => {
      this.#results![at] = value;
      this.#pending--;
      if (this.#pending === 0) this.#finish();
    };
    this.#resultSetters[at] = setResult;
    return setResult;
  }

  #finish(): void {
    this.#resolve!(this.#results!);
    this.#results = undefined;
    this.#resolve = undefined;
    this.#reject = undefined;
  }
}

async function errorOf(results: unknown[]): Promise<unknown> {
  const outcomes = await Promise.allSettled(results);
  const errors = outcomes.flatMap((outcome) =>
    outcome.status === "rejected" ? [outcome.reason] : []
  );
  return errors.length > 1
    ? new AggregateError(errors, `${errors.length} listeners failed`)
    : errors[0];
}

/**
 * Calls the listeners one after another, and resolves to their results. `take` sees each result,
 * and may change `args` for the next listener.
 */
export function runSerially(
  first: MaybeNode,
  self: unknown,
  args: unknown[],
  take?: (result: unknown, args: unknown[]) => void,
): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    const results: unknown[] = new Array(first?.left ?? 0);
    let called = 0;
    let next = first;
    // One continuation serves the whole emit: cheaper than an await each.
    const proceed = (result?: unknown): void => {
      try {
        for (;;) {
          if (called > 0) {
            results[called - 1] = result;
            take?.(result, args);
          }
          let node = next;
          while (node !== undefined && !isDue(node)) node = node.next;
          if (node === undefined) break;
          next = node.next;
          called++;
          result = call(node.callback, self, args);
          const promise = promiseOf(result);
          if (promise !== undefined) {
            promise.then(proceed, reject);
            return;
          }
        }
        if (called < results.length) results.length = called;
        resolve(results);
      } catch (error) {
        reject(error);
      }
    };
    proceed();
  });
}
