// Merges replies into the cache, so that none undoes a write or a newer read.

import { equal, isRow, type Key, mapValues, type Row, type RowSet } from "../base/mod.ts";
import { grownBy, type PageInfo, type Position } from "../url/mod.ts";
import type { Cache } from "./cache.ts";
import { Change, type Checkpoint, type Copy } from "./change_log.ts";
import { applyRead, replay } from "./changes.ts";
import { agreesWith, sameFieldSet, typeOf } from "./field_set.ts";
import type { Query } from "./query.ts";
import { hasWholeObjects, matchesRequestedKey, type QueryData, shapeOf } from "./query_data.ts";

/** What a read brought. */
export interface Loaded {
  rows: RowSet;
  pageInfo?: PageInfo;
  position?: Position;
  /** The rows go after those that the query has. */
  append?: boolean;
  /** How many rows a list's first page had, and its link to the second. */
  firstPage?: { size: number; next: string | undefined };
  /** The object was found in a list, whose rows may lack fields. */
  isListed?: boolean;
  /** The object was read to check the rows of its folder's lists. */
  isCheck?: boolean;
}

/** Takes in the reply to a read that began at `start`. */
export function mergeResponse(
  cache: Cache,
  query: Query,
  start: Checkpoint,
  loaded: Loaded,
): void {
  if (!loaded.append && start.tick < query.readTick) return;
  cache.keys.learn?.(cache, query.spec, loaded.rows);
  const missed = cache.log.since(start, query.spec.folder)
    .filter(({ only, since }) => !only || only === query && since >= start.tick);
  const rows = withChanges(cache, query, start, loaded, missed);
  // Its object was deleted: whoever still waits for it will ask again.
  if (query.single && rows.length < loaded.rows.length) return;

  if (isStaleOnArrival(cache, query, start, loaded, missed)) {
    cache.expire(query, missed[0]?.reason ?? { cause: query.cause });
  }
  const { isStaleFromSibling } = query;
  noteRead(query, start, loaded, cache.tick());
  if (!query.single && missed.some((change) => change.moves)) query.losePlace();
  const pageInfo = grownBy(loaded.pageInfo, rows.length - loaded.rows.length);
  const isShared = cache.set(query, joinedRows(query, rows, loaded.append), pageInfo);
  cache.schemas.compareFieldSets(query, loaded.isCheck);
  if (isShared && hasWholeObjects(query, shapeOf(query))) {
    updateSiblings(cache, query, rows.items, start.tick, isStaleFromSibling);
  }
}

/** Takes in the failure of a read, unless a later one has succeeded. */
export function mergeFailure(
  cache: Cache,
  query: Query,
  start: Checkpoint,
  error: unknown,
  isGone: boolean,
): void {
  if (start.tick <= query.readTick) return;
  if (isGone) cache.clear(query);
  query.fail(error, start.tick);
}

/** The rows of a reply, under the keys that they have now, and with the changes that it missed. */
function withChanges(
  cache: Cache,
  { spec, isAbbreviated }: Query,
  start: Checkpoint,
  loaded: Loaded,
  missed: Change[],
): RowSet {
  let reply: QueryData = { spec, isAbbreviated, rows: loaded.rows };
  if (cache.wasRekeyedSince(start.tick)) {
    reply = { ...reply, rows: cache.newRows(spec) };
    reply.rows.addReply(loaded.rows.items);
  }
  for (const change of missed) reply = replay(cache, reply, change, !loaded.append);
  return reply.rows;
}

function isStaleOnArrival(
  cache: Cache,
  query: Query,
  start: Checkpoint,
  { rows, append }: Loaded,
  missed: Change[],
): boolean {
  if (missed.length && cache.wasRekeyedSince(start.tick)) return true;
  if (query.single) {
    // Any write may change what `/books/latest/` is.
    const hasOtherKey = rows.length > 0 && !rows.get(query.spec.key);
    return missed.some((change) => hasOtherKey || change.objectFor(rows, rows.items[0]));
  }
  // A quicker refresh may have updated the other pages, but not this one.
  return !!append && query.staleTick > start.tick;
}

function noteRead(
  query: Query,
  start: Checkpoint,
  { append, isListed, position }: Loaded,
  now: number,
): void {
  if (!append) query.renew(start, isListed ? "derived" : "own");
  else if (!query.hasFailed) query.forgetFailure();
  query.see(start.tick, now);
  query.moveTo(position);
}

/** A query's next rows, in which those that are unchanged keep their identity. */
function joinedRows({ rows: old, loaded }: Query, rows: RowSet, append?: boolean): RowSet {
  if (append) {
    return old.replacedBy([...old.items, ...rows.items], old.sharesKeys || rows.sharesKeys);
  }
  return loaded ? old.replacedBy(rows.items, rows.sharesKeys) : rows;
}

/** An object that was read, as another query would hold it. */
function copyOf(cache: Cache, data: QueryData, key: Key | undefined, row: Row): Copy | undefined {
  const held = data.rows.get(key);
  if (!data.isAbbreviated && sameFieldSet(held, row)) return { row, isExact: true };
  if (data.spec.key !== undefined || !isRow(held) || cache.arrangements.isEmpty) return;
  const fits = (name: string): boolean =>
    name in row &&
    (held[name] === null || row[name] === null || typeOf(held[name]) === typeOf(row[name]));
  return { row: mapValues(held, (old, name) => fits(name) ? row[name] : old), isExact: false };
}

/** Gives newly read objects to the other queries that hold different copies. */
function updateSiblings(
  cache: Cache,
  source: Query,
  rows: readonly unknown[],
  since: number,
  staysFresh: boolean,
): void {
  const { folder, url } = source.spec;
  const shape = shapeOf(source);
  const changes = new Map<Query, Change>();
  for (const row of rows.filter(isRow)) {
    const key = source.rows.keyOf(row);
    for (const holder of cache.index.holders(folder, key)) {
      const held = holder.rows.get(key);
      if (holder === source || !isRow(held) || equal(row, held)) continue;
      if (!matchesRequestedKey(holder) || shapeOf(holder) !== shape) continue;
      if (holder.isAbbreviated && agreesWith(held, row)) continue;
      // The older copy is marked outdated, so it cannot satisfy another read.
      if (holder.seenTick > since || source.staleTick > since) {
        source.setOutdated(key, true);
        continue;
      }
      const change = changes.get(holder) ??
        new Change("afterUpdate", folder, since, { cause: "read", by: url }, holder);
      change.add({ key, row, copyFor: (data) => copyOf(cache, data, key, row) });
      changes.set(holder, change);
    }
  }
  for (const [holder, change] of changes) applyRead(cache, holder, change, staysFresh);
}
