// What a server has rendered of a live query, which a browser has to repeat while it hydrates.

import { attach, equal, type RowSet } from "../base/mod.ts";
import {
  hasWholeObjects,
  keyOfSpec,
  pageInfoOf,
  type SavedQuery,
  type SavedStateContext,
  type Spec,
} from "../cache/mod.ts";
import { type Bindable, BINDING } from "./binding.ts";
import { BLANK } from "./blank.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";

/** A saved query, with its rows indexed once they have been searched. */
type Searchable = SavedQuery & { index?: RowSet };

/**
 * The snapshot that a server has, or had. In a browser it comes from the state that `hydrate` was
 * given, since the cache may have moved on. With `needsData`, the server has waited for the query.
 */
export function serverSnapshotOf<T>(live: LiveQuery<T>, needsData: boolean): Snapshot<T> {
  // What depends on the time would differ between a server and a browser.
  const present = { ...live.getSnapshot(), stale: false, fetching: false, loadingMore: false };
  const { context: given, specs = [], group } = (live as Bindable)[BINDING] ?? {};
  const context = given as SavedStateContext;
  if (!specs.length || !context.hydrated.size) return present;
  const values = specs.map((spec) => hydratedValueOf(context, spec));
  if (values.includes(undefined)) {
    // Another part of the page has loaded it, which the server had not.
    const isWatched = specs.some((spec) => context.cache.find(spec)?.isPinned);
    return isWatched && !needsData ? BLANK : present;
  }
  const data = (group ? values : values[0]) as T;
  const isSame = equal(data, present.data) && Object(data).total === Object(present.data).total;
  return { ...BLANK, loading: false, data: isSame ? present.data : data };
}

function hydratedValueOf({ cache, hydrated }: SavedStateContext, spec: Spec): unknown {
  const [, own] = hydrated.get(keyOfSpec(spec)) ?? [];
  if (own && spec.key !== undefined) return own.rows[0] ?? null;
  if (own) {
    return attach([...own.rows], {
      ...pageInfoOf(own),
      ...spec.kind === "list" && cache.listMethods?.(spec),
    });
  }
  if (spec.key === undefined) return;
  for (const [other, saved] of hydrated.values() as Iterable<[Spec, Searchable]>) {
    if (other.folder !== spec.folder) continue;
    if (!saved.index) (saved.index = cache.newRows(other)).addReply(saved.rows);
    const data = {
      spec: other,
      rows: saved.index,
      isAbbreviated: !!(saved.abbreviated ?? other.options.abbreviated),
    };
    const row = saved.index.get(spec.key);
    if (row && hasWholeObjects(data, spec.shape)) return row;
  }
}
