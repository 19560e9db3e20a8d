// What a server has rendered of a live query, which a browser has to repeat while it hydrates.

import { equal, type RowSet } from "../base/mod.ts";
import {
  type Cache,
  hasWholeObjects,
  type HydratedQuery,
  keyOfSpec,
  pageInfoOf,
  type SavedState,
  type Spec,
} from "../cache/mod.ts";
import type { PageInfo } from "../url/mod.ts";
import { type Bindable, BINDING } from "./binding.ts";
import { BLANK } from "./blank.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";

/** A saved query, with its rows indexed once they have been searched. */
type Searchable = HydratedQuery & { rows?: RowSet };

/**
 * The snapshot that a server has, or had. In a browser it comes from the state that `hydrate` was
 * given, since the cache may have moved on. With `needsData`, the server has waited for the query.
 */
export function serverSnapshotOf<T>(live: LiveQuery<T>, needsData: boolean): Snapshot<T> {
  // What depends on the time would differ between a server and a browser.
  const present = { ...live.getSnapshot(), stale: false, fetching: false, loadingMore: false };
  const { hydration, specs: specsOf, group } = (live as Bindable)[BINDING] ?? {};
  const specs = specsOf?.() ?? [];
  if (!specs.length || !hydration?.savedState.hydrated.size) return present;
  const { cache, savedState } = hydration;
  const values = specs.map((spec) => hydratedValueOf(cache, savedState, spec));
  if (values.includes(undefined)) {
    // Another part of the page has loaded it, which the server had not.
    const isWatched = specs.some((spec) => cache.find(spec)?.isPinned);
    return isWatched && !needsData ? BLANK : present;
  }
  const data = (group ? values : values[0]) as T;
  const isSame = equal(data, present.data) && totalOf(data) === totalOf(present.data);
  return { ...BLANK, loading: false, data: isSame ? present.data : data };
}

function totalOf(data: unknown): number | undefined {
  return Array.isArray(data) ? (data as Partial<PageInfo>).total : undefined;
}

function hydratedValueOf(cache: Cache, { hydrated }: SavedState, spec: Spec): unknown {
  const own = hydrated.get(keyOfSpec(spec))?.saved;
  if (spec.key === undefined) return own && cache.present(spec, [...own.rows], pageInfoOf(own));
  if (own) return own.rows[0] ?? null;
  for (const other of hydrated.values() as Iterable<Searchable>) {
    if (other.spec.folder !== spec.folder) continue;
    if (!other.rows) {
      other.rows = cache.newRows(other.spec);
      other.rows.addReply(other.saved.rows);
    }
    const isAbbreviated = !!(other.saved.abbreviated ?? other.spec.options.abbreviated);
    const data = { spec: other.spec, rows: other.rows, isAbbreviated };
    const row = other.rows.get(spec.key);
    if (row && hasWholeObjects(data, spec.shape)) return row;
  }
}
