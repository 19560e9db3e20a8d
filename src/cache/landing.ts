import type { RowSet } from "../base/row_set.ts";
import { equal, isRow, type Row } from "../base/values.ts";
import { type Extent, grownBy, type Position } from "../url/position.ts";
import type { Cache } from "./cache.ts";
import { Change, type ChangeLog, type Mark } from "./change_log.ts";
import type { Changes } from "./changes.ts";
import type { Evidence } from "./evidence.ts";
import { hasWhole, type Holding, isFaithful, shapeOf } from "./holding.ts";
import { fittingFields, sameOutline } from "./outline.ts";
import type { Query } from "./query.ts";
import type { ObjectSpec, Spec } from "./spec.ts";

/** What a read brought. */
export interface Loaded {
  rows: RowSet;
  extent?: Extent;
  position?: Position;
  /** The rows go after those that the query has. */
  append?: boolean;
  /** The object was found in a list, whose rows may be less than the objects. */
  isListed?: boolean;
  /** The object was read to check the rows of its folder's lists. */
  isCheck?: boolean;
}

/** Brings replies into the cache, so that none undoes a write or a newer read. */
export class Landing {
  readonly #cache: Cache;
  readonly #log: ChangeLog;
  readonly #changes: Changes;
  readonly #evidence: Evidence;

  constructor(cache: Cache, log: ChangeLog, changes: Changes, evidence: Evidence) {
    this.#cache = cache;
    this.#log = log;
    this.#changes = changes;
    this.#evidence = evidence;
  }

  /** Notes the moment at which a request begins. */
  mark(): Mark {
    return this.#log.mark(this.#cache.now());
  }

  /** Takes in the reply to a read, mended by the changes that overtook it. */
  land(query: Query, mark: Mark, loaded: Loaded): void {
    const cache = this.#cache;
    const { append, position } = loaded;
    if (!append && mark.tick < query.readTick) return;
    const { spec, isAbbreviated } = query;
    this.#evidence.learnKeys(spec, loaded.rows);
    const missed = this.#missedChanges(query, mark);
    let reply: Holding = { spec, isAbbreviated, rows: this.#filed(spec, loaded.rows, mark) };
    for (const change of missed) reply = this.#changes.replay(reply, change, !append);
    const { items, sharesKeys } = reply.rows;
    const growth = items.length - loaded.rows.length;
    // Its object was deleted: whoever still waits for it will ask again.
    if (query.single && growth < 0) return;

    if (this.#isInDoubt(query, mark, loaded, missed)) cache.expire(query);
    const { isEcho } = query;
    if (!append) query.renew(mark, loaded.isListed ? "lent" : "own");
    else if (!query.hasFailed) query.forgetFailure();
    query.see(mark.tick);
    query.noteLanding(cache.tick());
    query.moveTo(position);
    if (!query.single && missed.some((change) => change.moves)) query.losePlace();

    const { rows: old } = query;
    const rows = append
      ? old.replacedBy([...old.items, ...items], old.sharesKeys || sharesKeys)
      : query.loaded
      ? old.replacedBy(items, sharesKeys)
      : reply.rows;
    const isShared = cache.set(query, rows, grownBy(loaded.extent, growth));
    this.#evidence.compareOutlines(query, loaded.isCheck);
    if (isShared && hasWhole(query, shapeOf(query))) this.#share(query, items, mark.tick, isEcho);
  }

  /** Lets a new object answer reads, if it looks like those that its folder gives. */
  adopt(spec: ObjectSpec, row: Row, isWhole: boolean): void {
    const cache = this.#cache;
    const query = cache.open(spec);
    if (isWhole && this.#evidence.vouchesFor(spec.folder, row)) {
      query.renew(this.mark(), "lent");
      query.see(query.readTick);
    } else if (query.canAnswer && query.rows.length) return;
    else {
      // It is kept all the same, so that it stays the same object if a read proves it right.
      query.distrust();
      cache.expire(query);
    }
    cache.set(query, query.rows.replacedBy([row]));
    cache.setChanged(true);
  }

  /** Takes in the failure of a read, unless a later one has succeeded. */
  fail(query: Query, mark: Mark, error: unknown, isGone: boolean): void {
    if (mark.tick <= query.readTick) return;
    if (isGone) this.#cache.clear(query);
    query.fail(error, mark.tick);
  }

  /** The rows of a reply, under the keys that they have now. */
  #filed(spec: Spec, rows: RowSet, mark: Mark): RowSet {
    if (!this.#evidence.hasRekeyedSince(mark.tick)) return rows;
    const refiled = this.#cache.newRows(spec);
    refiled.addReply(rows.items);
    return refiled;
  }

  #missedChanges(query: Query, mark: Mark): Change[] {
    return this.#log.since(mark, query.spec.folder)
      .filter(({ only, since }) => !only || only === query && since >= mark.tick);
  }

  /** Whether a reply is stale on arrival. */
  #isInDoubt(query: Query, mark: Mark, loaded: Loaded, missed: Change[]): boolean {
    if (missed.length && this.#evidence.hasRekeyedSince(mark.tick)) return true;
    if (query.single) {
      // Any write may change what `/books/latest/` is.
      const isStray = loaded.rows.length > 0 && !loaded.rows.get(query.spec.key);
      return missed.some((change) =>
        isStray || change.objectFor(loaded.rows, loaded.rows.items[0])
      );
    }
    // A quicker refresh may have mended the other pages, but not this one.
    return !!loaded.append && query.staleTick > mark.tick;
  }

  /** Offers newly read objects to the queries that hold different copies. */
  #share(source: Query, rows: readonly unknown[], since: number, isEcho: boolean): void {
    const { folder } = source.spec;
    const shape = shapeOf(source);
    const offers = new Map<Query, Change>();
    for (const row of rows.filter(isRow)) {
      const key = source.rows.keyOf(row);
      for (const holder of this.#cache.index.holders(folder, key)) {
        const held = holder.rows.get(key);
        if (holder === source || !isRow(held) || equal(row, held)) continue;
        if (!isFaithful(holder) || shapeOf(holder) !== shape) continue;
        const isAlike = !holder.isAbbreviated && sameOutline(row, held);
        if (holder.isAbbreviated && equal(held, { ...held, ...fittingFields(held, row) })) continue;
        // Whichever copy is the older one must answer for no other query.
        if (holder.seenTick > since || source.staleTick > since) {
          source.setOutdated(key, true);
          continue;
        }
        const change = offers.get(holder) ?? new Change("afterUpdate", folder, since, holder);
        change.add({ key, row, match: () => isAlike ? "whole" : undefined });
        offers.set(holder, change);
      }
    }
    for (const [holder, change] of offers) this.#changes.offer(holder, change, isEcho);
  }
}
