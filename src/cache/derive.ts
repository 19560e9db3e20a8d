import type { Cache } from "./cache.ts";
import type { Query } from "./query.ts";
import { hasWholeObjects } from "./query_data.ts";
import type { Spec } from "./spec.ts";

/** A fresh query that holds, whole, the object that `spec` asks for. */
export function findProvider(
  cache: Cache,
  spec: Spec,
  notBefore = 0,
  maxAge?: number,
): Query | undefined {
  return cache.index.holders(spec.folder, spec.key)
    .find((query) =>
      canProvide(query, spec) && query.readTick >= notBefore && !cache.isStale(query, maxAge)
    );
}

/** Finds a query, and if it is absent or stale fills it from a query that holds its object. */
export function findOrDerive(cache: Cache, spec: Spec, maxAge?: number): Query | undefined {
  const known = cache.find(spec);
  if (known?.canAnswer && !cache.isStale(known, maxAge)) return known;
  const provider = findProvider(cache, spec, known?.staleTick, maxAge);
  return provider ? derive(cache, spec, provider) : known;
}

/** Like `findOrDerive`, for a watcher, to whom any stale list's row is better than nothing. */
export function findOrDeriveStale(cache: Cache, spec: Spec, maxAge?: number): Query | undefined {
  return orFromList(cache, spec, findOrDerive(cache, spec, maxAge), () => true);
}

/** Like `findOrDerive`, for a read. A stored list lends its rows as stale, as there may be no network. */
export function findOrDeriveStored(cache: Cache, spec: Spec, maxAge?: number): Query | undefined {
  return orFromList(cache, spec, findOrDerive(cache, spec, maxAge), isFromStore);
}

function isFromStore(list: Query): boolean {
  return list.isFromStore;
}

function orFromList(
  cache: Cache,
  spec: Spec,
  known: Query | undefined,
  mayLend: (list: Query) => boolean,
): Query | undefined {
  if (known?.loaded || known?.failure) return known;
  const provider = cache.index.holders(spec.folder, spec.key)
    .find((it) => !it.single && mayLend(it) && canProvide(it, spec));
  return provider ? derive(cache, spec, provider) : known;
}

/** Whether a query has the object that `spec` asks for, whole and not known to be outdated. */
export function canProvide(query: Query, spec: Spec): boolean {
  const row = query.rows.get(spec.key);
  return !!row && query.canAnswer && hasWholeObjects(query, spec.shape) &&
    !query.isOutdated(query.rows.keyOf(row));
}

function derive(cache: Cache, spec: Spec, provider: Query): Query {
  const query = cache.open(spec);
  query.deriveFrom(provider);
  cache.set(query, query.rows.replacedBy([provider.rows.get(spec.key)]));
  return query;
}
