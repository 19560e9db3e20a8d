// Applies changes to the queries that they concern, as their hooks say.

import { equal, type Replacements, type RowSet } from "../base/mod.ts";
import { grownBy } from "../url/mod.ts";
import type { Cache } from "./cache.ts";
import { type Change, type Changed, copyIn } from "./change_log.ts";
import { replacementsFor } from "./copies.ts";
import { rearranged } from "./following.ts";
import { hookOf, type HookResult, runHook } from "./hooks.ts";
import { DELETED, type Query } from "./query.ts";
import { matchesRequestedKey, type QueryData } from "./query_data.ts";
import { swapRows } from "./swap.ts";

/** Takes in a confirmed write. */
export function applyWrite(cache: Cache, change: Change): void {
  const { folder, objects, byKey, hook, reason } = change;
  const holders = [...byKey.keys()].flatMap((key) => cache.index.holders(folder, key));
  for (const object of objects) expireOtherNames(cache, change, object);

  cache.log.add(change);
  for (const list of cache.index.lists(folder)) apply(cache, list, change);
  for (const query of new Set(holders)) {
    if (!query.single) continue;
    // It asked for this object before that existed.
    if (hook === "afterInsert") cache.expire(query, reason);
    else apply(cache, query, change);
  }
}

/** Makes stale the queries that know an object by another key than the one it was written by. */
function expireOtherNames(cache: Cache, { folder, reason }: Change, { key, row }: Changed): void {
  const { index, keys } = cache;
  const newKey = keys.keyOf(row, folder);
  const byNewKey = newKey === key ? [] : index.holders(folder, newKey);
  const byAlias = index.holders(folder, keys.aliasOf(row, newKey, folder));
  for (const query of [...byNewKey, ...byAlias.filter(({ rows }) => !rows.get(key))]) {
    const isWrittenThere = query.single && query.spec.key === key;
    if (!isWrittenThere) cache.expire(query, reason);
  }
}

/**
 * Gives a query the newer copies that another has read. With `staysFresh` nothing goes stale, or two
 * lists of an ever-changing object would refresh each other for ever.
 */
export function applyRead(
  cache: Cache,
  query: Query,
  change: Change,
  staysFresh: boolean,
): void {
  query.see(change.since);
  if (query.isLoading) cache.log.add(change);
  const result = query.loaded ? runHook(query, change, cache.onError) : "keep";
  const isExact = updateRows(cache, query, change, result);
  if (!isExact && !staysFresh) cache.expire(query, change.reason, !cache.isStale(query));
  markOutdated(query, change);
}

/** Applies a change to the rows of a reply that was requested before it. */
export function replay(
  cache: Cache,
  reply: QueryData,
  change: Change,
  isWhole: boolean,
): QueryData {
  const withItems = (items: unknown[] | Replacements): QueryData => ({
    ...reply,
    rows: changed(reply.rows, items),
  });
  if (isWhole && reply.spec.key === undefined) {
    const result = runHook(reply, change, cache.onError);
    if (typeof result === "object") reply = withItems(result.items);
    const placed = change.hook === "afterInsert" && reply.spec.kind === "list" &&
      rearranged(cache, reply, change, new Map(), false);
    if (placed) reply = withItems([...placed]);
  }
  return change.hook === "afterInsert" ? reply : withItems(replacementsFor(reply, change));
}

function apply(cache: Cache, query: Query, change: Change): void {
  const result = query.loaded ? runHook(query, change, cache.onError) : "keep";
  if (result === "remove") return removeObject(cache, query, change);
  const keepsTotal = !mayLowerTotal(query, change);
  const isExact = updateRows(cache, query, change, result) && keepsTotal;
  const isInPlace = updatePosition(query, change);
  // A read that is under way may bring the object as it was.
  if (!isExact || !isInPlace || query.isLoading) cache.expire(query, change.reason);
  markOutdated(query, change);
}

/** Whether a deleted row may be among those that a list counts, and has not loaded. */
function mayLowerTotal({ pageInfo, rows, spec }: Query, { hook, objects }: Change): boolean {
  return hook === "afterDelete" && hookOf(spec, hook) === "remove" &&
    (pageInfo?.total ?? 0) > rows.length && objects.some((object) => !copyIn(rows, object));
}

function removeObject(cache: Cache, query: Query, { hook }: Change): void {
  cache.clear(query);
  if (hookOf(query.spec, hook) !== "refresh") query.fail(DELETED, cache.tick());
}

/** Gives a query what its hook has made. Says whether that is just what the server would give. */
function updateRows(cache: Cache, query: Query, change: Change, result: HookResult): boolean {
  const hadKey = matchesRequestedKey(query);
  if (typeof result === "object") setRows(cache, query, result.items, change);
  else if (result !== "keep") follow(cache, query, change);
  const hasLostKey = hadKey && !matchesRequestedKey(query);
  if (hasLostKey || result === "reread" && !change.only) query.markUnverified();
  return !hasLostKey && (typeof result === "object" ? result.isExact : result === "keep");
}

/** Takes a change into a query that goes stale, if that would otherwise flicker or stay behind. */
function follow(cache: Cache, query: Query, change: Change): void {
  const followsRows = !query.single && !cache.arrangements.isEmpty;
  const wasPreviewed = change.objects.some(({ edit }) => edit);
  if (!followsRows && !wasPreviewed) return;
  const replacements = change.hook === "afterInsert" ? new Map() : replacementsFor(query, change);
  if (change.hook !== "afterInsert") setRows(cache, query, replacements, change);
  const { items } = query.rows;
  const placed = rearranged(cache, query, change, replacements, !!query.pageInfo?.hasMore);
  if (!placed) return;
  const count = placed.length - items.length;
  const hasItemsFrom = (start: number): boolean =>
    count > 0 && items.every((row, at) => row === placed[start + at]);
  if (hasItemsFrom(0)) cache.append(query, placed.slice(-count));
  else if (hasItemsFrom(count)) cache.append(query, placed.slice(0, count), "first");
  else setRows(cache, query, [...placed], change);
}

/** Notes how the server's pages have moved. Says whether the loaded ones are sure to be right. */
function updatePosition(query: Query, change: Change): boolean {
  if (change.hook === "afterDelete") query.addDrift(change.objects.length);
  else if (change.hook === "afterUpdate") allowForUpdates(query, change);
  // A page that was read while the write was out may or may not reflect it.
  const hasOverlapped = change.moves && !query.single && query.mergedTick > change.since;
  if (hasOverlapped && (query.position?.pages ?? 0) > 1) query.losePlace();
  return !hasOverlapped;
}

/** Replaces a query's rows, and keeps its total in step. */
function setRows(
  cache: Cache,
  query: Query,
  items: unknown[] | Replacements,
  change: Change,
): void {
  if (!Array.isArray(items) && !change.only) {
    const isSwapped = swapRows(cache, query, items);
    if (isSwapped) return;
  }
  const rows = changed(query.rows, items);
  const growth = rows.length - query.rows.length;
  cache.set(query, rows, grownBy(query.pageInfo, growth));
  if (growth < 0 && !change.moves) query.addDrift(-growth);
}

function changed(rows: RowSet, items: unknown[] | Replacements): RowSet {
  if (Array.isArray(items)) return rows.replacedBy(items);
  const replaced = rows.items.map((row) => items.has(row) ? items.get(row) : row);
  return rows.replacedBy(replaced.filter((row) => row !== undefined));
}

/** A copy that a hook has left as it was is marked outdated, so it cannot satisfy another read. */
function markOutdated(query: Query, change: Change): void {
  for (const object of change.objects) {
    const held = copyIn(query.rows, object);
    const isCurrent = change.hook !== "afterDelete" && equal(held, object.row);
    query.setOutdated(query.rows.keyOf(held) ?? object.key, !!held && !isCurrent);
  }
}

/**
 * An update can move a row, or take it out of a filter. With a total and no filter, the count at
 * the list's end shows that; otherwise `more()` has to go back.
 */
function allowForUpdates(query: Query, { objects }: Change): void {
  const { spec, pageInfo, rows } = query;
  if (spec.kind !== "list" || !pageInfo?.hasMore) return;
  if (pageInfo.total !== undefined && !spec.isFiltered) return;
  if (objects.every((object) => copyIn(rows, object))) query.addDrift(objects.length);
  else query.losePlace();
}
