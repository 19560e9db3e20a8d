// Replaces a few rows of a long list in place, which spares it from being indexed anew.

import { equal, type Replacements, type RowSet } from "../base/mod.ts";
import type { Cache } from "./cache.ts";
import type { Query } from "./query.ts";

/** The index of each row, and the swaps so far. */
export interface Swaps {
  places: Map<unknown, number>;
  count: number;
  /** Where the last one was. */
  last: number[];
}

export function swapsOf(rows: RowSet): Swaps {
  return (rows.memo ??= {
    places: new Map(rows.items.map((row, at) => [row, at])),
    count: 0,
    last: [],
  }) as Swaps;
}

/** Works only if each new row has the key and alias of the old one. Says whether it did. */
export function swapRows(cache: Cache, query: Query, replacements: Replacements): boolean {
  const { rows, pageInfo } = query;
  const pairs = [...replacements].filter(([old, row]) => !equal(old, row));
  const fits = ([old, row]: [unknown, unknown]): boolean =>
    rows.get(rows.keyOf(row)) === old && rows.aliasOf(row) === rows.aliasOf(old);
  if (query.single || !pairs.every(fits)) return false;
  if (!pairs.length) return true;
  const swaps = swapsOf(rows);
  swaps.count++;
  swaps.last = pairs.map(([old, row]) => {
    const at = swaps.places.get(old)!;
    swaps.places.set(row, at).delete(old);
    rows.replaceAt(at, row);
    cache.onHold?.(row, old, query.spec);
    return at;
  });
  query.hold(cache.present(query, rows.items.slice(), pageInfo), rows, pageInfo);
  cache.setChanged(true);
  cache.touch(query);
  return true;
}
