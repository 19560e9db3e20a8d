import { reasonOf } from "../base/aborts.ts";
import type { Subscription } from "./listeners.ts";

/** Options of an emitter's `events()` iterator. */
export interface EventsOptions {
  /**
   * Ends the subscription on abort. The iterator gives the events that it has kept, and then throws
   * the signal's reason.
   */
  signal?: AbortSignal;
  /**
   * How many unread events are kept; 1,000 by default. One more ends the subscription, and the
   * iterator throws a `RangeError` once those kept have been read.
   */
  limit?: number;
}

/** Turns a subscription into an async iterator. It subscribes at once. */
export function queue<Value>(
  subscribe: (push: (value: Value) => void, how: Subscription) => () => void,
  { signal, limit = 1000 }: EventsOptions = {},
  unread: Value[] = [],
): AsyncIterableIterator<Value> {
  type Step = IteratorResult<Value>;
  const readers: ((step: Step | Promise<Step>) => void)[] = [];
  let ended = false;
  let failure: unknown;

  const next = (): Promise<Step> =>
    new Promise((resolve, reject) => {
      if (unread.length) {
        resolve({ value: unread.shift()!, done: false });
      } else if (!ended) {
        readers.push(resolve);
      } else {
        if (failure) reject(failure);
        else resolve({ value: undefined, done: true });
        // Only one reader gets the failure.
        failure = undefined;
      }
    });

  const unsubscribe = subscribe((value) => {
    if (readers.length || unread.length < limit) {
      unread.push(value);
      const reader = readers.shift();
      if (reader) reader(next());
    } else {
      failure = new RangeError(`Cannot keep over ${limit} unread events`);
      unsubscribe();
    }
  }, {
    signal,
    onRemove() {
      ended = true;
      if (signal?.aborted) failure ??= reasonOf(signal);
      for (const reader of readers.splice(0)) reader(next());
    },
  });

  return {
    next,
    return() {
      unsubscribe();
      unread.length = 0;
      failure = undefined;
      return next();
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
