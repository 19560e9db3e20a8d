import { Clock } from "../base/clock.ts";
import { type Replacements, RowSet } from "../base/row_set.ts";
import { equal, sameItems } from "../base/values.ts";
import type { Extent } from "../url/position.ts";
import { isWithin } from "../url/scope.ts";
import type { Keys } from "./keys.ts";
import { ObjectIndex } from "./object_index.ts";
import { type Moment, Query } from "./query.ts";
import { RingLink } from "./ring.ts";
import type { Spec } from "./spec.ts";

/** What the cache needs from its owner. */
export interface CacheHost {
  maxObjects: number;
  /** Milliseconds after which a query is stale; 0 for never. */
  maxAge: number;
  /** Makes the array that reads return. */
  present(spec: Spec, rows: unknown[], extent: Extent | undefined): unknown;
  /** Hears of each object that a query comes to hold, and of the copy that it replaces. */
  onHold?(row: unknown, old: unknown): void;
  /** Hears that a query has lost its value. */
  onClear(query: Query): void;
  /** Hears, after each operation, what it touched, and whether a read might give something new. */
  notify(touched: Set<Query>, hasChanged: boolean): void;
}

/** Holds queries and their objects, and evicts the least recently used. */
export class Cache {
  readonly index: ObjectIndex = new ObjectIndex();
  readonly clock: Clock = new Clock();
  readonly keys: Keys;
  readonly #host: CacheHost;
  /** By canonical URL. Most have one query, and an array or a map for each would be costly. */
  readonly #queries = new Map<string, Query | Query[]>();
  /** The queries that may be evicted. */
  readonly #ring = new RingLink();
  #touched = new Set<Query>();
  #hasChanged = false;
  #objects = 0;
  #lastTick = 0;

  constructor(keys: Keys, host: CacheHost) {
    this.keys = keys;
    this.#host = host;
  }

  tick(): number {
    return ++this.#lastTick;
  }

  now(): Moment {
    return { tick: this.tick(), time: this.clock.now() };
  }

  /** The queries of one canonical URL. */
  at(id: string): Query[] {
    const found = this.#queries.get(id) ?? [];
    return Array.isArray(found) ? found : [found];
  }

  all(): Query[] {
    return [...this.#queries.values()].flat();
  }

  /** The queries at or under some URLs. */
  within(scopes: string[]): Query[] {
    return this.all().filter(({ spec }) => isWithin(spec.id, ...scopes));
  }

  /** Finds a query and counts that as a use. Its newest hooks are kept. */
  find(spec: Spec): Query | undefined {
    const { address } = spec;
    let query = address.memo as Query | undefined;
    if (query?.spec.variant !== spec.variant) {
      query = this.at(spec.id).find((it) => it.spec.variant === spec.variant);
      if (!query) return;
      // Only at its own address, which is the one that eviction clears.
      if (query.spec.address === address) address.memo = query;
    }
    const hasOptions = spec.variant !== spec.kind;
    if (hasOptions) query.respecify(spec);
    if (!query.isPinned) query.link(this.#ring);
    return query;
  }

  /** Finds or makes a query. A new one has to be pinned or given a value. */
  open(spec: Spec): Query {
    let query = this.find(spec);
    if (!query) {
      // A copy: if specs outlived their calls, V8 would put each in its old heap, at 5x the cost.
      query = new Query({ ...spec }, this.newRows(spec));
      const others = this.at(spec.id);
      this.#queries.set(spec.id, others.length ? [...others, query] : query);
      this.#objects++;
      this.index.file(query);
      this.touch(query);
    }
    return query;
  }

  newRows({ folder }: Spec): RowSet {
    return new RowSet(this.keys, folder);
  }

  /** Makes a query evictable if nothing pins it, or removes it if it is empty too. */
  settle(query: Query): void {
    if (query.isPinned) query.unlink();
    else if (query.loaded || query.isKept) query.link(this.#ring);
    else this.#remove(query);
  }

  /** A caller may have a `maxAge` of its own. */
  isStale(query: Query, maxAge = Infinity): boolean {
    const limit = Math.min(maxAge, this.#host.maxAge || Infinity);
    return query.isExpired || limit < Infinity && this.ageOf(query) >= limit;
  }

  ageOf(query: Query): number {
    return this.clock.now() - query.time;
  }

  /** Makes a query stale, along with any reply that is on its way. */
  expire(query: Query, isEcho = false): void {
    query.expire(this.tick(), isEcho);
    this.#hasChanged = true;
    this.touch(query);
  }

  /** Gives a query its objects. Says whether other queries may hold any of them. */
  set(query: Query, rows: RowSet, extent?: Extent): boolean {
    let { value } = query;
    const isSame = query.loaded && equal(extent, query.extent) &&
      sameItems(rows.items, query.rows.items);
    if (!isSame) {
      this.#hasChanged ||= query.loaded;
      const { onHold } = this.#host;
      if (onHold) { for (const row of rows.items) onHold(row, query.rows.get(rows.keyOf(row))); }
      value = query.single ? rows.items[0] ?? null : this.present(query, [...rows.items], extent);
    }
    return this.#hold(query, value, rows, extent);
  }

  /** Gives a list new copies of some rows, at little cost. Says whether that was possible. */
  swap(query: Query, replacements: Replacements): boolean {
    const { count } = query.rows.lastSwap;
    if (query.single || !query.rows.swap(replacements)) return false;
    if (query.rows.lastSwap.count === count) return true;
    for (const [old, row] of replacements) this.#host.onHold?.(row, old);
    query.hold(
      this.present(query, query.rows.items.slice(), query.extent),
      query.rows,
      query.extent,
    );
    this.#hasChanged = true;
    this.touch(query);
    return true;
  }

  /** Makes the array that a read of a list or a page returns. */
  present({ spec }: Query, rows: unknown[], extent: Extent | undefined): unknown {
    return this.#host.present(spec, rows, extent);
  }

  /** Takes away what a query holds. Unless it is pinned, it goes too. */
  clear(query: Query): void {
    this.#hasChanged ||= query.loaded;
    query.moveTo(undefined);
    query.forgetFailure();
    this.#host.onClear(query);
    this.#hold(query, undefined, this.newRows(query.spec));
  }

  touch(query: Query): void {
    this.#touched.add(query);
  }

  /** Decides whether the present operation counts as a change. */
  setChanged(hasChanged: boolean): void {
    this.#hasChanged = hasChanged;
  }

  /** Ends an operation: evicts, then tells the host what happened. */
  flush(): void {
    // The newest query stays, even if it alone is over the limit.
    while (this.#objects > this.#host.maxObjects && this.#ring.spare) {
      this.#remove(this.#ring.spare as Query);
    }
    const touched = this.#touched;
    const hasChanged = this.#hasChanged;
    if (!touched.size && !hasChanged) return;
    this.#hasChanged = false;
    this.#touched = new Set();
    this.#host.notify(touched, hasChanged);
  }

  #hold(query: Query, value: unknown, rows: RowSet, extent?: Extent): boolean {
    const before = query.rows;
    this.#objects += weightOf(rows) - weightOf(before);
    query.hold(value, rows, extent);
    const isShared = this.index.file(query, before);
    this.touch(query);
    this.settle(query);
    return isShared;
  }

  #remove(query: Query): void {
    const { id, address } = query.spec;
    const others = this.at(id).filter((other) => other !== query);
    // A query that has gone may be settled once more, by whoever still has it.
    if (others.length === this.at(id).length) return;
    address.memo = undefined;
    if (others.length) this.#queries.set(id, others);
    else this.#queries.delete(id);
    this.#objects -= weightOf(query.rows);
    this.index.remove(query);
    query.unlink();
  }
}

/** An empty query takes room too. */
function weightOf(rows: RowSet): number {
  return rows.length || 1;
}
