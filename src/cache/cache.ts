import {
  attach,
  Clock,
  equal,
  type Key,
  type Keying,
  RowSet,
  sameItems,
  type StaleReason,
} from "../base/mod.ts";
import { isWithin, type PageInfo } from "../url/mod.ts";
import { ChangeLog, type Checkpoint } from "./change_log.ts";
import { LRULink } from "./lru_list.ts";
import { ObjectIndex } from "./object_index.ts";
import { type Query, QueryState } from "./query.ts";
import type { Spec } from "./spec.ts";

/** How one backend tells its objects apart. The optional members are for keys that can change. */
export interface Keys extends Keying {
  /** The fields that a folder is thought to be addressed by. */
  fieldsOf(folder: string): string[];
  /** What stays the same in an object, even if its key changes. */
  idOf?(row: unknown, folder: string): Key | undefined;
  /** Finds an object by its id, if that is not its key. */
  idAliasOf?(row: unknown, key: Key | undefined, folder: string): Key | undefined;
  /** Takes in what a reply shows of its folder's keys, before it is merged. */
  learn?(cache: Cache, spec: Spec, rows: RowSet): void;
}

/** The id if there is one, since a key may change. */
export function identityOf(keys: Keys, row: unknown, folder: string): Key | undefined {
  return keys.idOf?.(row, folder) ?? keys.keyOf(row, folder);
}

/** How a cache is set up. */
export interface CacheOptions {
  maxObjects: number;
  /** Milliseconds after which a query is stale; 0 for never. */
  maxAge: number;
  /** Hears that a read might give something new. */
  onChange(): void;
}

/** Holds queries and their objects, and evicts the least recently used. */
export class Cache {
  readonly index: ObjectIndex = new ObjectIndex();
  readonly clock: Clock = new Clock();
  readonly log: ChangeLog = new ChangeLog();
  readonly keys: Keys;
  /** Each hears, after an operation, which queries it touched. */
  readonly flushListeners: ((touched: Set<Query>) => void)[] = [];
  /** Each hears that a query has lost its value. */
  readonly clearListeners: ((query: Query) => void)[] = [];
  /** Hears of each object that a query comes to hold, and of the copy that it replaces. */
  onHold: ((row: unknown, old: unknown, spec: Spec) => void) | undefined;
  onStale: ((query: Query, reason: StaleReason) => void) | undefined;
  /** Gives the methods of a list that reads return. */
  listMethods: ((spec: Spec) => object) | undefined;
  /** When the app, or a write of unknown outcome, last made queries stale. */
  invalidatedTick = 0;
  /** When a folder's keys last changed. Rows that were indexed before may have other keys now. */
  rekeyedTick = 0;
  readonly #options: CacheOptions;
  /** By canonical URL. Most have one query, and an array or a map for each would be costly. */
  readonly #queries = new Map<string, Query | Query[]>();
  /** The queries that may be evicted. */
  readonly #evictable = new LRULink();
  #touched = new Set<Query>();
  #hasChanged = false;
  #objects = 0;
  #lastTick = 0;

  constructor(keys: Keys, options: CacheOptions) {
    this.keys = keys;
    this.#options = options;
  }

  tick(): number {
    return ++this.#lastTick;
  }

  /** Notes the moment at which a request begins. */
  checkpoint(): Checkpoint {
    return this.log.checkpoint({ tick: this.tick(), time: this.clock.now() });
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
    if (hasOptions) query.updateHooks(spec);
    if (!query.isPinned) query.link(this.#evictable);
    return query;
  }

  /** Finds or makes a query. A new one has to be pinned or given a value. */
  open(spec: Spec): Query {
    let query = this.find(spec);
    if (!query) {
      // A copy: if specs outlived their calls, V8 would put each in its old heap, at 5x the cost.
      query = new QueryState({ ...spec }, this.newRows(spec));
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
    else if (query.loaded || query.isKept) query.link(this.#evictable);
    else this.#remove(query);
  }

  /** A caller may have a `maxAge` of its own. */
  isStale(query: Query, maxAge = Infinity): boolean {
    const limit = Math.min(maxAge, this.#options.maxAge || Infinity);
    return query.isExpired || limit < Infinity && this.ageOf(query) >= limit;
  }

  ageOf(query: Query): number {
    return this.clock.now() - query.time;
  }

  /** Makes a query stale, along with any reply that is on its way. */
  expire(query: Query, reason: StaleReason, isFromSibling = false): void {
    this.onStale?.(query, reason);
    query.expire(this.tick(), reason.cause, isFromSibling);
    this.#hasChanged = true;
    this.touch(query);
  }

  /** Gives a query its objects. Says whether other queries may hold any of them. */
  set(query: Query, rows: RowSet, pageInfo?: PageInfo): boolean {
    let { value } = query;
    const isSame = query.loaded && equal(pageInfo, query.pageInfo) &&
      sameItems(rows.items, query.rows.items);
    if (!isSame) {
      this.#hasChanged ||= query.loaded;
      const { onHold } = this;
      if (onHold) {
        for (const row of rows.items) {
          onHold(row, query.rows.get(rows.keyOf(row)), query.spec);
        }
      }
      value = query.single ? rows.items[0] ?? null : this.present(query, [...rows.items], pageInfo);
    }
    return this.#hold(query, value, rows, pageInfo);
  }

  /** Makes the array that a read of a list or a page returns. */
  present({ spec }: Query, rows: unknown[], pageInfo: PageInfo | undefined): unknown {
    return attach(rows, { ...pageInfo, ...spec.kind === "list" && this.listMethods?.(spec) });
  }

  /** Empties a query, and removes it unless it is pinned. */
  clear(query: Query): void {
    this.#hasChanged ||= query.loaded;
    query.moveTo(undefined);
    query.forgetFailure();
    for (const listener of this.clearListeners) listener(query);
    this.#hold(query, undefined, this.newRows(query.spec));
  }

  touch(query: Query): void {
    this.#touched.add(query);
  }

  /** Decides whether the present operation counts as a change. */
  setChanged(hasChanged: boolean): void {
    this.#hasChanged = hasChanged;
  }

  /** Ends an operation: evicts, then tells the listeners. */
  flush(): void {
    // The newest query stays, even if it alone is over the limit.
    while (this.#objects > this.#options.maxObjects && this.#evictable.oldest) {
      this.#remove(this.#evictable.oldest as QueryState);
    }
    const touched = this.#touched;
    const hasChanged = this.#hasChanged;
    if (!touched.size && !hasChanged) return;
    this.#hasChanged = false;
    this.#touched = new Set();
    for (const listener of this.flushListeners) listener(touched);
    if (hasChanged) this.#options.onChange();
  }

  #hold(query: Query, value: unknown, rows: RowSet, pageInfo?: PageInfo): boolean {
    const before = query.rows;
    this.#objects += weightOf(rows) - weightOf(before);
    query.hold(value, rows, pageInfo);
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
