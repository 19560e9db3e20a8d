// Replaces a few rows of a long list in place, which spares it from being indexed anew.

import { equal, type Replacements } from "../base/mod.ts";
import type { Cache } from "./cache.ts";
import type { Query } from "./query.ts";
import { noteSwapped } from "./row_places.ts";

/** Works only if each new row has the key and alias of the old one. Says whether it did. */
export function swapRows(cache: Cache, query: Query, replacements: Replacements): boolean {
  const { rows, pageInfo } = query;
  const pairs = [...replacements].filter(([old, row]) => !equal(old, row));
  const fits = ([old, row]: [unknown, unknown]): boolean =>
    rows.get(rows.keyOf(row)) === old && rows.aliasOf(row) === rows.aliasOf(old);
  if (query.single || !pairs.every(fits)) return false;
  if (!pairs.length) return true;
  for (const [old, row] of pairs) {
    rows.replaceAt(noteSwapped(rows, old, row), row);
    cache.held.emit(row, old, query.spec);
  }
  query.hold(cache.present(query.spec, rows.items.slice(), pageInfo), rows, pageInfo);
  cache.setChanged(true);
  cache.touch(query);
  return true;
}
