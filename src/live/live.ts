import type { Spec } from "../cache/spec.ts";
import { queue } from "../emitter/queue.ts";
import type { Cancellation } from "../http/cancellation.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";
import type { Snapshots } from "./snapshots.ts";
import type { Watchers } from "./watchers.ts";

/** Makes live queries. */
export class Live {
  readonly #snapshots: Snapshots;
  readonly #watchers: Watchers;
  readonly #lifetime: Cancellation;
  readonly #onError: (error: unknown) => void;

  constructor(
    snapshots: Snapshots,
    watchers: Watchers,
    lifetime: Cancellation,
    onError: (error: unknown) => void,
  ) {
    this.#snapshots = snapshots;
    this.#watchers = watchers;
    this.#lifetime = lifetime;
    this.#onError = onError;
  }

  one<T>(spec: Spec): LiveQuery<T> {
    return this.#make([spec], () => this.#snapshots.of(spec)) as LiveQuery<T>;
  }

  multiple<T>(specs: Spec[], minimum: unknown): LiveQuery<T> {
    return this.#make(specs, this.#snapshots.ofMultiple(specs, minimum)) as LiveQuery<T>;
  }

  #make(specs: Spec[], getSnapshot: () => Snapshot<unknown>): LiveQuery<unknown> {
    const subscribe = (
      listener: (snapshot: Snapshot<unknown>) => void,
      onEnd?: () => void,
    ): () => void => {
      const subscription = this.#lifetime.child();
      let last: Snapshot<unknown>;
      const check = (): void => {
        if (subscription.cancelled) return;
        const snapshot = getSnapshot();
        if (snapshot === last) return;
        try {
          listener(last = snapshot);
        } catch (error) {
          this.#onError(error);
        }
      };
      const stops = specs.map((spec) => this.#watchers.watch(spec, check));
      subscription.onCancel(() => {
        for (const stop of stops) stop();
        onEnd?.();
      });
      check();
      return () => subscription.cancel();
    };
    return {
      getSnapshot,
      // Svelte passes a second argument of its own.
      subscribe: (listener) => subscribe(listener),
      [Symbol.asyncIterator]() {
        const unread: Snapshot<unknown>[] = [];
        return queue(
          (push, { onRemove }) =>
            subscribe((snapshot) => {
              unread.length = 0;
              push(snapshot);
            }, onRemove),
          {},
          unread,
        );
      },
    };
  }
}
