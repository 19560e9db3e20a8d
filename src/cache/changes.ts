import { equal } from "../base/values.ts";
import type { Cache } from "./cache.ts";
import type { Change, ChangeLog } from "./change_log.ts";
import { copyFor, overwrite, runHook } from "./hooks.ts";
import type { Query } from "./query.ts";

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
    const { index, keys } = this.#cache;
    const { folder, objects, byKey } = change;
    const aliases = objects.map(({ shapes }) => keys.aliasOf(shapes.get(""), folder));
    const holders = [...byKey.keys(), ...aliases].flatMap((key) => index.holders(folder, key));
    this.#log.add(change);
    for (const list of index.lists(folder)) this.#apply(list, change);
    for (const query of new Set(holders)) {
      if (!query.single) continue;
      const isHeld = byKey.has(query.spec.key) || byKey.has(query.rows.keyOf(query.rows.items[0]));
      if (isHeld && change.hook !== "afterInsert") this.#apply(query, change);
      // It missed this object, or found another under the same alias.
      else this.#cache.expire(query);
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
  replay(
    query: Query,
    rows: readonly unknown[],
    change: Change,
    isWhole: boolean,
  ): readonly unknown[] {
    if (isWhole && !query.single) {
      const verdict = runHook(query, rows, change, this.#onError);
      if (Array.isArray(verdict)) rows = verdict;
    }
    return change.hook === "afterInsert" ? rows : overwrite(query, rows, change);
  }

  #apply(query: Query, change: Change, staysFresh = false): void {
    const cache = this.#cache;
    const { rows: { items }, faithful: wasFaithful } = query;
    const verdict = query.loaded ? runHook(query, items, change, this.#onError) : "keep";
    if (verdict === "remove") return cache.clear(query);
    if (Array.isArray(verdict)) this.#setRows(query, verdict, change);
    else if (verdict === "refresh" && change.objects.some(({ edit }) => edit)) {
      this.#setRows(query, overwrite(query, items, change), change);
    }

    // A page read while the write was out may or may not reflect it.
    const hasOverlapped = change.moves && !query.single && query.landedTick > change.since;
    if (change.hook === "afterDelete") query.slip(change.byKey.size);
    if (hasOverlapped && (query.position?.pages ?? 0) > 1) query.losePlace();

    const overtakesRead = !change.only && query.isLoading;
    const hasLostKey = wasFaithful && !query.faithful;
    const isStale = verdict === "refresh" || hasOverlapped || overtakesRead || hasLostKey;
    if (isStale && !staysFresh) cache.expire(query, !!change.only && !cache.isStale(query));
    else noteOutdated(query, change);
  }

  /** Gives a query what its hook has made, and keeps its total in step. */
  #setRows(query: Query, items: unknown[], change: Change): void {
    const rows = query.rows.replacedBy(items);
    const growth = rows.length - query.rows.length;
    this.#cache.set(query, rows, query.total === undefined ? undefined : query.total + growth);
    if (growth < 0 && !change.moves) query.slip(-growth);
  }
}

/** A copy that a hook has left as it was must answer for no other query. */
function noteOutdated(query: Query, change: Change): void {
  for (const [key, object] of change.byKey) {
    const held = query.rows.get(key);
    const isCurrent = change.hook !== "afterDelete" && equal(held, copyFor(query, change, object));
    query.setOutdated(key, !!held && !isCurrent);
  }
}
