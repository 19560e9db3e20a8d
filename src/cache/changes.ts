import type { Replacements, RowSet } from "../base/row_set.ts";
import { equal } from "../base/values.ts";
import { grownBy } from "../url/position.ts";
import type { Cache } from "./cache.ts";
import { type Change, type Changed, type ChangeLog, copyIn } from "./change_log.ts";
import { replacementsFor } from "./copies.ts";
import { type Holding, isFaithful } from "./holding.ts";
import { hookOf, runHook } from "./hooks.ts";
import { DELETED, type Query } from "./query.ts";

/** Applies changes to the queries that they concern, as their hooks say. */
export class Changes {
  readonly #cache: Cache;
  readonly #log: ChangeLog;
  readonly #onError: (error: unknown) => void;

  constructor(cache: Cache, log: ChangeLog, onError: (error: unknown) => void) {
    this.#cache = cache;
    this.#log = log;
    this.#onError = onError;
  }

  /** Takes in a confirmed write. */
  write(change: Change): void {
    const { index } = this.#cache;
    const { folder, objects, byKey } = change;
    const holders = [...byKey.keys()].flatMap((key) => index.holders(folder, key));
    for (const object of objects) this.#expireNamesakes(folder, object);
    this.#log.add(change);
    for (const list of index.lists(folder)) this.#apply(list, change);
    for (const query of new Set(holders)) {
      if (!query.single) continue;
      // It missed this object.
      if (change.hook === "afterInsert") this.#cache.expire(query);
      else this.#apply(query, change);
    }
  }

  /** Makes stale the queries that know an object by another name than the one it was written by. */
  #expireNamesakes(folder: string, { key, row }: Changed): void {
    const { index, keys } = this.#cache;
    const newKey = keys.keyOf(row, folder);
    const byNewKey = newKey === key ? [] : index.holders(folder, newKey);
    const byAlias = index.holders(folder, keys.aliasOf(row, newKey, folder));
    for (const query of [...byNewKey, ...byAlias.filter(({ rows }) => !rows.get(key))]) {
      const isWrittenThere = query.single && query.spec.key === key;
      if (!isWrittenThere) this.#cache.expire(query);
    }
  }

  /**
   * Gives a query the newer copies that another has read. If that read was itself an echo, nothing
   * goes stale, or two lists of an ever-changing object would refresh each other for ever.
   */
  offer(query: Query, change: Change, isEcho: boolean): void {
    query.see(change.since);
    if (query.isLoading) this.#log.add(change);
    this.#apply(query, change, isEcho);
  }

  /** Redoes a change on the rows of a reply that it has overtaken. */
  replay(reply: Holding, change: Change, isWhole: boolean): Holding {
    const withItems = (items: unknown[] | Replacements): Holding => ({
      ...reply,
      rows: changed(reply.rows, items),
    });
    if (isWhole && reply.spec.key === undefined) {
      const verdict = runHook(reply, change, this.#onError);
      if (typeof verdict === "object") reply = withItems(verdict.items);
    }
    return change.hook === "afterInsert" ? reply : withItems(replacementsFor(reply, change));
  }

  #apply(query: Query, change: Change, staysFresh = false): void {
    const cache = this.#cache;
    const wasFaithful = isFaithful(query);
    const verdict = query.loaded ? runHook(query, change, this.#onError) : "keep";
    if (verdict === "remove") {
      cache.clear(query);
      if (hookOf(query.spec, change.hook) !== "refresh") query.fail(DELETED, cache.tick());
      return;
    }
    if (verdict === "reread" && !change.only) query.distrust();
    if (typeof verdict === "object") this.#setRows(query, verdict.items, change);
    else if (verdict !== "keep" && change.objects.some(({ edit }) => edit)) {
      this.#setRows(query, replacementsFor(query, change), change);
    }
    const isSettled = typeof verdict === "object" ? verdict.isExact : verdict === "keep";

    // A page read while the write was out may or may not reflect it.
    const hasOverlapped = change.moves && !query.single && query.landedTick > change.since;
    if (change.hook === "afterDelete") query.slip(change.objects.length);
    else if (change.hook === "afterUpdate" && !change.only) allowForUpdates(query, change);
    if (hasOverlapped && (query.position?.pages ?? 0) > 1) query.losePlace();

    const overtakesRead = !change.only && query.isLoading;
    const hasLostKey = wasFaithful && !isFaithful(query);
    if (hasLostKey) query.distrust();
    const isStale = !isSettled || hasOverlapped || overtakesRead || hasLostKey;
    if (isStale && !staysFresh) cache.expire(query, !!change.only && !cache.isStale(query));
    noteOutdated(query, change);
  }

  /** Gives a query what its hook has made, and keeps its total in step. */
  #setRows(query: Query, items: unknown[] | Replacements, change: Change): void {
    if (!Array.isArray(items) && this.#cache.swap(query, items)) return;
    const rows = changed(query.rows, items);
    const growth = rows.length - query.rows.length;
    this.#cache.set(query, rows, grownBy(query.extent, growth));
    if (growth < 0 && !change.moves) query.slip(-growth);
  }
}

function changed(rows: RowSet, items: unknown[] | Replacements): RowSet {
  return rows.replacedBy(Array.isArray(items) ? items : rows.itemsWith(items));
}

/** A copy that a hook has left as it was must answer for no other query. */
function noteOutdated(query: Query, change: Change): void {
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
  const { spec, extent, rows } = query;
  if (spec.kind !== "list" || !extent?.hasMore) return;
  if (extent.total !== undefined && !spec.isFiltered) return;
  if (objects.every((object) => copyIn(rows, object))) query.slip(objects.length);
  else query.losePlace();
}
