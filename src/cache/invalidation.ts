import type { Cache } from "./cache.ts";
import type { Query, Spec } from "./query.ts";
import type { Key } from "./values.ts";

/** Makes queries stale, and says whether that was news for any. */
export function invalidate(cache: Cache, queries: Iterable<Query>): boolean {
  let isNews = false;
  cache.invalidatedTick = cache.tick();
  for (const query of queries) {
    isNews ||= query.staleTick <= query.tick || query.flights.length > 0;
    cache.expire(query);
  }
  cache.changed = isNews;
  cache.flush();
  return isNews;
}

/** The queries at a spec's URL: its own, or those with any options. */
export function matching(cache: Cache, spec: Spec, exactly: boolean): Query[] {
  const held = cache.resolve(spec);
  const queries = cache.at(spec.id).filter((query) =>
    exactly ? query === held : query.single === (spec.key !== undefined) &&
      query.spec.page === spec.page
  );
  if (spec.key === undefined) return queries;
  // No copy that is here now, or on its way, may answer for the object.
  for (const holder of cache.index.holders(spec.folder, spec.key)) {
    const key = cache.host.keyOf(holder.rows.get(spec.key), spec.folder);
    (holder.outdated ??= new Set()).add(key!);
  }
  return [...queries, ...loading(cache, spec.folder)];
}

/** The queries that hold an object, or may be about to. */
export function holding(cache: Cache, folder: string, key?: Key): Query[] {
  return [...cache.index.holders(folder, key), ...loading(cache, folder)];
}

function loading(cache: Cache, folder: string): Query[] {
  return [...cache.index.lists(folder)].filter((list) => list.flights.length);
}
