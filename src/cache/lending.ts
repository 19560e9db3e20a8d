import type { Cache } from "./cache.ts";
import { hasWhole } from "./holding.ts";
import type { Query } from "./query.ts";
import type { Spec } from "./spec.ts";

/** A fresh query that holds, whole, the object that `spec` asks for. */
export function findLender(cache: Cache, spec: Spec, notBefore = 0): Query | undefined {
  return cache.index.holders(spec.folder, spec.key).find((query) => {
    const row = query.rows.get(spec.key);
    if (!row || !hasWhole(query, spec.shape)) return false;
    const isCurrent = query.canAnswer && !query.isOutdated(query.rows.keyOf(row)) &&
      !cache.isStale(query);
    return isCurrent && query.readTick >= notBefore;
  });
}

/** Finds a query, and if it is absent or stale fills it from a lender. */
export function findOrBorrow(cache: Cache, spec: Spec): Query | undefined {
  const known = cache.find(spec);
  if (known?.canAnswer && !cache.isStale(known)) return known;
  const lender = findLender(cache, spec, known?.staleTick);
  if (!lender) return known;
  const query = known ?? cache.open(spec);
  query.borrowFrom(lender);
  cache.set(query, query.rows.replacedBy([lender.rows.get(spec.key)]));
  return query;
}
