import type { RowSet } from "../base/row_set.ts";
import { equal, isRow } from "../base/values.ts";
import type { Position } from "../url/position.ts";
import type { Cache } from "./cache.ts";
import { Change, type ChangeLog, type Mark } from "./change_log.ts";
import type { Changes } from "./changes.ts";
import { lendsShape } from "./lending.ts";
import type { Query } from "./query.ts";

/** What a read brought. */
export interface Loaded {
  rows: RowSet;
  total?: number;
  position?: Position;
  /** The rows go after those that the query has. */
  append?: boolean;
}

/** Brings replies into the cache, so that none undoes a write or a newer read. */
export class Landing {
  readonly #cache: Cache;
  readonly #log: ChangeLog;
  readonly #changes: Changes;

  constructor(cache: Cache, log: ChangeLog, changes: Changes) {
    this.#cache = cache;
    this.#log = log;
    this.#changes = changes;
  }

  /** Notes the moment at which a request begins. */
  mark(): Mark {
    return this.#log.mark(this.#cache.tick());
  }

  /** Takes in the reply to a read, mended by the changes that overtook it. */
  land(query: Query, mark: Mark, loaded: Loaded): void {
    const cache = this.#cache;
    const { append, position } = loaded;
    if (!append && mark.tick < query.readTick) return;
    const missed = this.#missedChanges(query, mark);
    let items: readonly unknown[] = loaded.rows.items;
    for (const change of missed) items = this.#changes.replay(query, items, change, !append);
    const growth = items.length - loaded.rows.length;
    // Its object was deleted: whoever still waits for it will ask again.
    if (query.single && growth < 0) return;

    if (this.#isInDoubt(query, mark, loaded, missed)) cache.expire(query);
    const { isEcho } = query;
    if (!append) query.renew(mark);
    query.see(mark.tick);
    query.noteLanding(cache.tick());
    query.moveTo(position);
    if (!query.single && missed.some((change) => change.moves)) query.losePlace();

    // A first reply that nothing has overtaken is already filed by key.
    const isReady = !query.loaded && !missed.length;
    const rows = isReady
      ? loaded.rows
      : query.rows.replacedBy(append ? [...query.rows.items, ...items] : items);
    const isShared = cache.set(query, rows, loaded.total && loaded.total + growth);
    if (isShared && lendsShape(query, query.spec)) this.#share(query, items, mark.tick, isEcho);
  }

  /** Takes in the failure of a read, unless a later one has succeeded. */
  fail(query: Query, mark: Mark, error: unknown, isGone: boolean): void {
    if (mark.tick <= query.readTick) return;
    if (isGone) this.#cache.clear(query);
    query.fail(error, mark.tick);
  }

  #missedChanges(query: Query, mark: Mark): Change[] {
    return this.#log.since(mark, query.spec.folder)
      .filter(({ only, since }) => !only || only === query && since >= mark.tick);
  }

  /** Whether a reply is stale on arrival. */
  #isInDoubt(query: Query, mark: Mark, loaded: Loaded, missed: Change[]): boolean {
    if (query.single) {
      const key = loaded.rows.keyOf(loaded.rows.items[0]);
      return missed.some((change) => change.byKey.has(key));
    }
    // A quicker refresh may have mended the other pages, but not this one.
    return !!loaded.append && query.staleTick > mark.tick;
  }

  /** Offers newly read objects to the queries that hold different copies. */
  #share(source: Query, rows: readonly unknown[], since: number, isEcho: boolean): void {
    const { folder, shape } = source.spec;
    const offers = new Map<Query, Change>();
    for (const row of rows) {
      const key = source.rows.keyOf(row);
      for (const holder of this.#cache.index.holders(folder, key)) {
        const isComparable = holder !== source && holder.faithful && holder.spec.shape === shape;
        if (!isComparable || !isNews(row, holder.rows.get(key), holder)) continue;
        // Whichever copy is the older one must answer for no other query.
        if (holder.seenTick > since || source.staleTick > since) {
          source.setOutdated(key, true);
          continue;
        }
        const change = offers.get(holder) ?? new Change("afterUpdate", folder, since, holder);
        change.add({ key, shapes: new Map([[shape, row]]) });
        offers.set(holder, change);
      }
    }
    for (const [holder, change] of offers) this.#changes.offer(holder, change, isEcho);
  }
}

/** Whether `row` differs from the copy that a query holds. An abbreviation shows only a part. */
function isNews(row: unknown, held: unknown, holder: Query): boolean {
  if (!isRow(row) || !isRow(held)) return false;
  return !equal(row, holder.spec.options.abbreviated ? { ...row, ...held } : held);
}
