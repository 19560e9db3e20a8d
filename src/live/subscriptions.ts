import { badArgument, isRow } from "../base/mod.ts";
import { queue } from "../emitter/queue.ts";
import type { Cancellation } from "../http/mod.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";

/**
 * Makes the `subscribe` and the async iterator of a live query. `start` has `check` called whenever
 * the snapshot may have changed, until the subscription is cancelled.
 */
export function subscriptionsOf<T>(
  { lifetime, onError }: { lifetime: Cancellation; onError(error: unknown): void },
  getSnapshot: () => Snapshot<T>,
  start: (check: () => void, subscription: Cancellation) => void,
  signal?: AbortSignal,
): Pick<LiveQuery<T>, "subscribe" | typeof Symbol.asyncIterator> {
  function subscribe(listener: (snapshot: Snapshot<T>) => void, onEnd?: () => void): () => void {
    const subscription = lifetime.child(signal);
    let last: Snapshot<T> | undefined;
    const tell = (): void => {
      const snapshot = getSnapshot();
      if (snapshot === last) return;
      last = snapshot;
      try {
        listener(snapshot);
      } catch (error) {
        onError(error);
      }
    };
    const check = (): void => {
      if (!subscription.cancelled) tell();
    };
    if (!subscription.cancelled) start(check, subscription);
    tell();
    if (onEnd) subscription.onCancel(onEnd);
    return () => subscription.cancel();
  }

  return {
    // Svelte passes a second argument of its own.
    subscribe(listener) {
      const isFunction = typeof listener === "function";
      if (!isFunction && !isRow(listener)) {
        throw badArgument("listener", listener, "a function or an observer");
      }
      const unsubscribe = subscribe(
        isFunction ? listener : (snapshot) => listener.next?.(snapshot),
      );
      return Object.assign(unsubscribe, { unsubscribe });
    },
    [Symbol.asyncIterator]() {
      const unread: Snapshot<T>[] = [];
      return queue(
        (push, { onRemove }) =>
          subscribe((snapshot) => {
            // A slow reader gets only the newest snapshot.
            unread.length = 0;
            push(snapshot);
          }, onRemove),
        { signal },
        unread,
      );
    },
  };
}
