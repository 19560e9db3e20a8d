// Makes queries stale because the app, or a write whose result is not known, says so.

import { type Key, type StaleReason, toKey } from "../base/mod.ts";
import { decode, parentOf } from "../url/mod.ts";
import type { Cache } from "./cache.ts";
import { findOrDerive } from "./derive.ts";
import type { Query } from "./query.ts";
import type { Spec } from "./spec.ts";

/** Makes queries stale, as an operation of its own. Says whether any was fresh. */
export function invalidateForApp(cache: Cache, queries: Query[]): boolean {
  const hasChanged = queries.some((query) => !query.isExpired || query.isLoading);
  cache.invalidate(queries, { cause: "invalidate" });
  cache.setChanged(hasChanged);
  cache.flush();
  return hasChanged;
}

/** Makes stale, for the app, the queries at some specs' URLs: their own, or those with any options. */
export function invalidateSpecs(cache: Cache, specs: Spec[], options?: object): boolean {
  // `params` are a part of the URL.
  const exactly = !!options && `${Object.keys(options)}` !== "params";
  return invalidateForApp(cache, specs.flatMap((spec) => queriesOf(cache, spec, exactly)));
}

/** Makes stale the queries that hold an object, or may be about to. */
export function invalidateObject(
  cache: Cache,
  folder: string,
  key: Key | undefined,
  reason: StaleReason,
): void {
  cache.invalidate([...cache.index.holders(folder, key), ...loadingLists(cache, folder)], reason);
}

/** Makes stale the queries that an object may have joined or left. */
export function invalidateMembers(
  cache: Cache,
  folder: string,
  mayHaveLeft: boolean,
  reason: StaleReason,
): void {
  const queries = [...cache.index.lists(folder), ...cache.index.unmatched(folder)];
  if (mayHaveLeft) queries.forEach((query) => query.addDrift(1));
  cache.invalidate(queries, reason);
}

/**
 * Makes stale each cached object at or above a URL that was written to, with its folder's lists.
 * It looks no higher than `root`, and gives the URLs of those objects.
 */
export function invalidateOwners(
  cache: Cache,
  path: string,
  root: string,
  reason: StaleReason,
  isWriting: (folder: string) => boolean,
): string[] {
  const owners = [];
  for (; path.length > root.length; path = parentOf(path)) {
    const folder = parentOf(path);
    const key = toKey(decode(path.slice(folder.length + 1)));
    const isCached = cache.index.holders(folder, key).length > 0;
    // A list, or the reply to an insert, that is on its way may bring the object as it was.
    if (isCached || loadingLists(cache, folder).length || isWriting(folder)) {
      invalidateObject(cache, folder, key, reason);
    }
    if (!isCached) continue;
    invalidateMembers(cache, folder, true, reason);
    for (const query of cache.index.actions(folder)) cache.expire(query, reason);
    owners.push(path);
  }
  return owners;
}

function queriesOf(cache: Cache, spec: Spec, exactly: boolean): Query[] {
  const own = findOrDerive(cache, spec);
  const isSingle = spec.key !== undefined;
  const queries = cache.at(spec.id).filter((query) =>
    exactly ? query === own : query.single === isSingle && query.spec.page === spec.page
  );
  if (!isSingle) return queries;
  // No copy that is here now, or on its way, may answer for the object.
  for (const holder of cache.index.holders(spec.folder, spec.key)) {
    holder.setOutdated(holder.rows.keyOf(holder.rows.get(spec.key)), true);
  }
  return [...queries, ...loadingLists(cache, spec.folder)];
}

function loadingLists(cache: Cache, folder: string): Query[] {
  return [...cache.index.lists(folder)].filter((list) => list.isLoading);
}
