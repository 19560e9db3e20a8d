import { checkSignal, namedError, reasonOf } from "../base/aborts.ts";
import { brief, type ListenerStore, type Name } from "./listeners.ts";

/** Limits on waiting for an event. */
export interface WaitOptions {
  /**
   * Milliseconds after which the wait rejects with a `TimeoutError`. By default there is no limit.
   */
  timeout?: number;
  /** Cancels the wait on abort, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Waits until the callback made by `listen` calls `done`. */
export function wait<Callback, Value>(
  store: ListenerStore<Callback>,
  name: Name,
  { timeout = Infinity, signal }: WaitOptions,
  listen: (done: (value: Value) => void) => Callback,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    const action = `Cannot wait for "${brief(name)}"`;
    // Negated, so that NaN is refused too.
    if (!(timeout >= 0)) throw new RangeError(`${action} for ${brief(timeout)} ms`);
    checkSignal(signal);
    let timer: ReturnType<typeof setTimeout> | undefined;
    // Longer delays overflow, and would fire at once.
    if (timeout < 2 ** 31) {
      timer = setTimeout(() => {
        reject(namedError(`${action} over ${timeout} ms`, "TimeoutError"));
        remove();
      }, timeout);
    }
    const { remove } = store.add(
      name,
      listen((value) => {
        resolve(value);
        remove();
      }),
      {
        signal,
        // First in line, so that no listener can keep the event from a waiter.
        priority: Infinity,
        onRemove() {
          clearTimeout(timer);
          reject(signal?.aborted ? reasonOf(signal) : namedError(action, "AbortError"));
        },
      },
    );
  });
}
