import { claim, type Listener } from "./listeners.ts";

/** A listener of an async emitter. */
export type Callback = (...args: unknown[]) => unknown;

type Listeners = readonly Listener<Callback>[];

/** Whether a value has to be awaited. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then ===
    "function";
}

/** Calls with a fixed arity where it can, which engines do much faster. */
export function call(
  callback: Callback,
  self: unknown,
  args: readonly unknown[],
): unknown {
  if (args.length === 1) return callback.call(self, args[0]);
  if (args.length === 2) return callback.call(self, args[0], args[1]);
  return callback.apply(self, args as unknown[]);
}

/** Calls every listener now, and waits for all of them, failed or not. */
export function runTogether(
  listeners: Listeners,
  self: unknown,
  args: readonly unknown[],
): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    const results: unknown[] = new Array(listeners.length);
    let failed: number[] | undefined;
    let called = 0;
    let pending = 1;
    const finish = (): void => {
      if (--pending) return;
      if (!failed) return resolve(results);
      const errors = failed.sort((a, b) => a - b).map((at) => results[at]);
      reject(
        errors.length > 1
          ? new AggregateError(errors, `${errors.length} listeners failed`)
          : errors[0],
      );
    };
    for (let index = 0; index < listeners.length; index++) {
      const listener = listeners[index]!;
      if (!claim(listener)) continue;
      const at = called++;
      try {
        const result = results[at] = call(listener.callback, self, args);
        if (!isThenable(result)) continue;
        adopt(result).then((value) => {
          results[at] = value;
          finish();
        }, (error) => {
          results[at] = error;
          (failed ??= []).push(at);
          finish();
        });
        pending++;
      } catch (error) {
        results[at] = error;
        (failed ??= []).push(at);
      }
    }
    if (called < results.length) results.length = called;
    finish();
  });
}

/**
 * Calls the listeners one after another. Each result goes to `take`, which
 * may change `args` for the next; the promise resolves to what `take`
 * returned last, or to `initial`.
 */
export function runInTurn<Outcome>(
  listeners: Listeners,
  self: unknown,
  args: unknown[],
  initial: Outcome,
  take: (outcome: Outcome, result: unknown, args: unknown[]) => Outcome,
): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    let outcome = initial;
    let index = 0;
    // One continuation serves the whole emit: cheaper than an await each.
    const proceed = (previous: unknown): void => {
      try {
        if (index) outcome = take(outcome, previous, args);
        while (index < listeners.length) {
          const listener = listeners[index++]!;
          if (!claim(listener)) continue;
          const result = call(listener.callback, self, args);
          if (isThenable(result)) {
            adopt(result).then(proceed, reject);
            return;
          }
          outcome = take(outcome, result, args);
        }
        resolve(outcome);
      } catch (error) {
        reject(error);
      }
    };
    proceed(undefined);
  });
}

/** A `take` for {@linkcode runInTurn} that gathers the results. */
export function gather(results: unknown[], result: unknown): unknown[] {
  results.push(result);
  return results;
}

/** A foreign thenable may call back twice, or at once; a promise cannot. */
function adopt(result: PromiseLike<unknown>): Promise<unknown> {
  return result instanceof Promise ? result : Promise.resolve(result);
}
