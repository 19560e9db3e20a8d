// Makes stale what a write concerns beside its own object.
import type { Key, StaleReason } from "../base/mod.ts";
import { type Cache, type Change, invalidateOwners } from "../cache/mod.ts";
import type { Ledger, Target } from "../ledger/mod.ts";
import { isWithin, parentOf, type URLs } from "../url/mod.ts";

/** Makes stale what lies under the objects, and the likes of `/books/recent/` and `/books/latest/`. */
export function expireDependents(
  cache: Cache,
  targets: Target[],
  { folder, byKey, reason }: Change,
): void {
  const { index, urls } = cache;
  const dependents = targets.flatMap(({ url, key }) => {
    if (key === undefined) return [];
    const { path, parent, id } = urls.address(url);
    // The `url` option may have sent it elsewhere, such as to an action of the object.
    const elsewhere = parent === folder
      ? []
      : [...index.under(memberPathOf(folder, key)), ...cache.at(id)];
    return [...index.under(path), ...elsewhere];
  });
  if (targets.some(({ isSingleton }) => !isSingleton)) {
    const unmatched = [...index.unmatched(folder)].filter(({ rows, spec }) =>
      rows.length && !byKey.has(spec.key)
    );
    dependents.push(...index.actions(folder), ...unmatched);
  }
  for (const query of dependents) cache.expire(query, reason);
}

export function expireScopes(cache: Cache, scopes: string[], reason: StaleReason): void {
  if (scopes.length) cache.invalidate(cache.within(scopes), reason);
}

/** Makes stale the cached objects at or above a URL, and gives their URLs, the nearest first. */
export function expireOwners(
  cache: Cache,
  ledger: Ledger,
  path: string,
  reason: StaleReason,
): string[] {
  const isWriting = (folder: string): boolean => ledger.hasWritesIn(folder);
  const owners = invalidateOwners(cache, path, cache.urls.rootOf(path), reason, isWriting);
  for (const owner of owners) cache.cutoff.advance(parentOf(owner));
  return owners;
}

/** Where to look for objects that a write lies under, other than its own. */
export function containerOf(urls: URLs, { url, folder, key = "" }: Target): string {
  const { path, parent } = urls.address(url);
  return parent === folder || isWithin(path, memberPathOf(folder, key)) ? folder : path;
}

function memberPathOf(folder: string, key: Key): string {
  return `${folder}/${encodeURIComponent(key)}`;
}
