import type { Cancellation } from "../http/mod.ts";
import { type Bindable, BINDING, IDLE } from "./binding.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";
import { subscriptionsOf } from "./subscriptions.ts";

/**
 * A live query of state that needs no request. `read` gives the same object until that changes.
 * `start` has `onChange` called when it may have; changes within one microtask are told as one.
 */
export function localLiveQuery<T>(
  owner: { lifetime: Cancellation; onError(error: unknown): void },
  key: string,
  read: () => T,
  start: (onChange: () => void, subscription: Cancellation) => void,
): LiveQuery<T> {
  let snapshot: Snapshot<T> = IDLE;
  const getSnapshot = (): Snapshot<T> => {
    const data = read();
    if (data !== snapshot.data) snapshot = { ...IDLE, data };
    return snapshot;
  };
  const readNow = (): Promise<T> => Promise.resolve(read());
  let first: Promise<T> | undefined;
  const live: LiveQuery<T> & Bindable = {
    key,
    getSnapshot,
    ready() {
      first ??= readNow();
      return first;
    },
    refresh: readNow,
    more: readNow,
    ...subscriptionsOf(owner, getSnapshot, (check, subscription) => {
      start(batched(check), subscription);
    }),
    [BINDING]: { context: owner },
  };
  return live;
}

/** Makes a function that runs a task in a microtask, once for all the calls until then. */
function batched(task: () => void): () => void {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    queueMicrotask(() => {
      isDue = false;
      task();
    });
  };
}
