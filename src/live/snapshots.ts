import { wantedOf } from "../base/minimum.ts";
import { sameItems } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import { findOrBorrow } from "../cache/lending.ts";
import type { Query } from "../cache/query.ts";
import type { Spec } from "../cache/spec.ts";
import type { Groups } from "../read/groups.ts";
import type { Previews } from "../write/previews.ts";
import type { Snapshot } from "./live_query.ts";

const LOADING: Snapshot<never> = { data: undefined, error: undefined, loading: true, stale: false };

/** Says what watchers see. A snapshot stays the same object until it changes. */
export class Snapshots {
  readonly #cache: Cache;
  readonly #previews: Previews;
  readonly #groups: Groups;
  readonly #last = new WeakMap<Query, Snapshot<unknown>>();

  constructor(cache: Cache, previews: Previews, groups: Groups) {
    this.#cache = cache;
    this.#previews = previews;
    this.#groups = groups;
  }

  of(spec: Spec): Snapshot<unknown> {
    const query = findOrBorrow(this.#cache, spec);
    if (!query) return LOADING;
    const last = this.#last.get(query) ?? LOADING;
    // Watchers keep what they have until a suspect copy is read again, and get no new one.
    const isWithheld = query.loaded && !query.canAnswer;
    const data = isWithheld ? last.data : this.#previews.over(query);
    const error = query.failure?.error as Error | undefined;
    const snapshot = reuse(last, {
      data,
      error,
      loading: !error && (isWithheld ? data === undefined : !query.loaded),
      stale: data !== undefined && this.#cache.isStale(query),
    });
    this.#last.set(query, snapshot);
    return snapshot;
  }

  /** Makes the function that gives the snapshot of several objects. */
  ofMultiple(specs: Spec[], minimum: unknown): () => Snapshot<unknown> {
    const wanted = wantedOf(specs.length, minimum);
    let last: Snapshot<unknown> = LOADING;
    return () => {
      const parts = specs.map((spec) => this.of(spec));
      const error = parts.find((part) => part.error)?.error;
      let data: unknown[] | undefined;
      if (parts.filter((part) => !part.loading).length >= wanted) {
        data = parts.map((part) => part.data ?? null);
        const before = last.data as unknown[] | undefined;
        data = before && sameItems(before, data) ? before : this.#groups.of(data);
      }
      const stale = parts.some((part) => part.stale);
      return last = reuse(last, { data, error, loading: !data && !error, stale });
    };
  }
}

function reuse(old: Snapshot<unknown>, now: Snapshot<unknown>): Snapshot<unknown> {
  return sameItems(Object.values(old), Object.values(now)) ? old : now;
}
