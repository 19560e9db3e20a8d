import type { Cache } from "./cache.ts";
import { hasWhole } from "./holding.ts";
import type { Query } from "./query.ts";
import type { Spec } from "./spec.ts";

/** A fresh query that holds, whole, the object that `spec` asks for. */
export function findLender(
  cache: Cache,
  spec: Spec,
  notBefore = 0,
  maxAge?: number,
): Query | undefined {
  return cache.index.holders(spec.folder, spec.key)
    .find((query) =>
      canLend(query, spec) && query.readTick >= notBefore && !cache.isStale(query, maxAge)
    );
}

/** Finds a query, and if it is absent or stale fills it from a lender. */
export function findOrBorrow(cache: Cache, spec: Spec, maxAge?: number): Query | undefined {
  const known = cache.find(spec);
  if (known?.canAnswer && !cache.isStale(known, maxAge)) return known;
  const lender = findLender(cache, spec, known?.staleTick, maxAge);
  return lender ? borrow(cache, spec, lender) : known;
}

/** The same for a watcher, who had rather see a stale list's row than nothing. */
export function findOrBorrowStale(cache: Cache, spec: Spec, maxAge?: number): Query | undefined {
  const known = findOrBorrow(cache, spec, maxAge);
  if (known?.loaded || known?.failure) return known;
  const lender = cache.index.holders(spec.folder, spec.key).find((it) =>
    !it.single && canLend(it, spec)
  );
  return lender ? borrow(cache, spec, lender) : known;
}

/** Whether a query has the object that `spec` asks for, whole and not known to be outdated. */
export function canLend(query: Query, spec: Spec): boolean {
  const row = query.rows.get(spec.key);
  return !!row && query.canAnswer && hasWhole(query, spec.shape) &&
    !query.isOutdated(query.rows.keyOf(row));
}

function borrow(cache: Cache, spec: Spec, lender: Query): Query {
  const query = cache.open(spec);
  query.borrowFrom(lender);
  cache.set(query, query.rows.replacedBy([lender.rows.get(spec.key)]));
  return query;
}
