import type { Query, Spec } from "../cache/query.ts";
import { sameItems } from "../cache/values.ts";
import { queue } from "../emitter/queue.ts";
import type { Core } from "./core.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";
import { wantedRows } from "./minimum.ts";

const LOADING: Snapshot<never> = {
  data: undefined,
  error: undefined,
  loading: true,
  stale: false,
};

/** Makes live queries, and the snapshots that they show. */
export class Live {
  readonly #core: Core;
  readonly #snapshots = new WeakMap<Query, Snapshot<unknown>>();

  constructor(core: Core) {
    this.#core = core;
  }

  one<T>(spec: Spec): LiveQuery<T> {
    return this.#make([spec], () => this.#snapshot(spec));
  }

  multiple<T>(specs: Spec[], minimum: unknown): LiveQuery<T> {
    const wanted = wantedRows(minimum ?? "100%", specs.length);
    let last: Snapshot<unknown> = LOADING;
    return this.#make(specs, () => {
      const parts = specs.map((spec) => this.#snapshot(spec));
      const ready = parts.filter((part) => !part.loading);
      const error = parts.find((part) => part.error)?.error;
      let data: unknown[] | undefined;
      if (ready.length >= Math.min(wanted, specs.length)) {
        data = parts.map((part) => part.data ?? null);
        data = last.data && sameItems(last.data as unknown[], data)
          ? last.data as unknown[]
          : this.#core.reader.group(data);
      }
      const stale = parts.some((part) => part.stale);
      return last = reuse(last, {
        data,
        error,
        loading: !data && !error,
        stale,
      });
    });
  }

  #make<T>(specs: Spec[], getSnapshot: () => Snapshot<unknown>): LiveQuery<T> {
    const { cache, lifetime, watchers } = this.#core;
    const subscribe = (
      listener: (snapshot: Snapshot<unknown>) => void,
      onEnd?: () => void,
    ): () => void => {
      const subscription = lifetime.child();
      let last: Snapshot<unknown>;
      const check = (): void => {
        if (subscription.cancelled || last === (last = getSnapshot())) return;
        try {
          listener(last);
        } catch (error) {
          cache.host.report(error);
        }
      };
      const stops = specs.map((spec) => watchers.watch(spec, check));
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
    } as LiveQuery<unknown> as LiveQuery<T>;
  }

  #snapshot(spec: Spec): Snapshot<unknown> {
    const { cache, previews } = this.#core;
    const query = cache.resolve(spec);
    if (!query?.loaded && !query?.failure) return LOADING;
    const snapshot = reuse(this.#snapshots.get(query) ?? LOADING, {
      data: previews.over(query),
      error: query.failure?.error as Error,
      loading: false,
      stale: query.loaded && cache.isStale(query),
    });
    this.#snapshots.set(query, snapshot);
    return snapshot;
  }
}

function reuse(
  old: Snapshot<unknown>,
  now: Snapshot<unknown>,
): Snapshot<unknown> {
  return sameItems(Object.values(old), Object.values(now)) ? old : now;
}
