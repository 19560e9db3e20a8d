import { KeyMap } from "./key_map.ts";
import { ObjectIndex } from "./object_index.ts";
import { Query, type Spec } from "./query.ts";
import { equal, type Key, sameItems } from "./values.ts";

/** What the cache needs from its owner. */
export interface CacheHost {
  maxObjects: number;
  /** Milliseconds after which a query is stale; 0 for never. */
  maxAge: number;
  keyOf(row: unknown, folder: string): Key | undefined;
  /** A second key that finds an object, such as its slug. */
  aliasOf?(row: unknown): Key | undefined;
  /** Makes the array that reads return. */
  present(spec: Spec, rows: unknown[], total: number | undefined): unknown;
  /** Hears, after each operation, what it touched. */
  notify(touched: Set<Query>, changed: boolean): void;
  report(error: unknown): void;
}

/** What a query is given to hold. */
export interface Contents {
  rows: readonly unknown[];
  total?: number;
  /** The rows go after those that the query has. */
  append?: boolean;
  /** The rows as `enter()` has filed them, which saves a first load doing that again. */
  byKey?: KeyMap<unknown>;
}

/** Holds queries and their objects, and evicts the least recently used. */
export class Cache {
  readonly host: CacheHost;
  readonly index: ObjectIndex = new ObjectIndex();
  /** Running a query again might give something new. */
  changed = false;
  /** When something was last found to be out of date. */
  invalidatedTick = 0;
  readonly #queries = new Map<string, Map<string, Query>>();
  /** Both ends of the ring of evictable queries. */
  readonly #ring = new Query(undefined as never);
  #touched = new Set<Query>();
  #objects = 0;
  #clock = 0;

  constructor(host: CacheHost) {
    this.host = host;
  }

  tick(): number {
    return ++this.#clock;
  }

  /** The queries of one canonical URL. */
  at(id: string): Query[] {
    return [...this.#queries.get(id)?.values() ?? []];
  }

  all(): Query[] {
    return [...this.#queries.keys()].flatMap((id) => this.at(id));
  }

  /** Finds a query and counts that as a use. Its newest hooks are kept. */
  find(spec: Spec): Query | undefined {
    const { shortcut } = spec;
    let { query } = shortcut;
    if (query?.spec.variant !== spec.variant) {
      query = this.#queries.get(spec.id)?.get(spec.variant);
      if (!query) return;
      // Only its own shortcut, which is the one that eviction clears.
      if (query.spec.shortcut === shortcut) shortcut.query = query;
    }
    // A bare variant has no options.
    if (spec.variant !== spec.kind) query.spec.options = spec.options;
    if (!query.pins) query.link(this.#ring);
    return query;
  }

  /** Finds or makes a query. A new one has to be pinned or given a value. */
  open(spec: Spec): Query {
    let query = this.find(spec);
    if (!query) {
      query = new Query({ ...spec });
      const variants = this.#queries.get(spec.id) ?? new Map();
      this.#queries.set(spec.id, variants.set(spec.variant, query));
      this.#objects++;
      this.set(query, {});
    }
    return query;
  }

  pin(query: Query): void {
    query.pins++;
    query.unlink();
  }

  unpin(query: Query): void {
    query.pins--;
    this.#settle(query);
  }

  isStale(query: Query): boolean {
    const { maxAge } = this.host;
    return query.staleTick > query.tick ||
      maxAge > 0 && Date.now() - query.time >= maxAge;
  }

  /** Makes a query stale, along with any reply that is on its way. */
  expire(query: Query): void {
    query.staleTick = this.tick();
    query.echoing = false;
    this.changed = true;
    this.touch(query);
  }

  /** Files a row under its key and its alias, unless it is a duplicate. Says whether it is new. */
  enter(rows: KeyMap<unknown>, key: Key | undefined, row: unknown): boolean {
    if (key === undefined) return true;
    if (rows.has(key)) return false;
    rows.set(key, row);
    const alias = this.host.aliasOf?.(row);
    if (alias && !rows.has(alias)) rows.set(alias, row);
    return true;
  }

  /**
   * Gives a query its objects, or with `append` more of them. Duplicates are left out, and what is
   * equal to the old keeps its identity. Says whether other queries may hold any of the objects.
   */
  set(query: Query, { rows: given, total, append, byKey }: Partial<Contents>): boolean {
    const { spec, items: oldItems, rows: oldRows } = query;
    const isReady = byKey && !query.loaded;
    const items = isReady ? given as unknown[] : append ? [...oldItems] : [];
    const rows = isReady ? byKey : append ? oldRows : new KeyMap<unknown>();
    for (let row of isReady ? [] : given ?? []) {
      const key = this.host.keyOf(row, spec.folder);
      const old = key === undefined ? oldItems[items.length] : oldRows.get(key);
      if (equal(old, row)) row = old;
      if (this.enter(rows, key, row)) items.push(row);
    }
    if (query.single && !rows.has(spec.key)) rows.set(spec.key!, null);

    if (!given) query.value = undefined;
    else if (
      !query.loaded || total !== query.total || !sameItems(items, oldItems)
    ) {
      this.changed ||= query.loaded;
      query.value = query.single ? items[0] ?? null : this.host.present(spec, [...items], total);
    }
    this.#objects += (items.length || 1) - (oldItems.length || 1);
    query.items = items;
    query.rows = rows;
    query.total = total;
    this.touch(query);
    if (given) this.#settle(query);
    return this.index.file(query, oldRows);
  }

  /** Takes away what a query holds. Unless it is pinned, it goes too. */
  clear(query: Query): void {
    this.changed ||= query.loaded;
    query.position = query.failure = undefined;
    this.set(query, {});
    this.#settle(query);
  }

  /** A fresh query that holds, whole, the object that `spec` asks for. */
  lender(spec: Spec, notBefore = 0): Query | undefined {
    for (const query of this.index.holders(spec.folder, spec.key)) {
      const row = query.rows.get(spec.key);
      if (
        row && query.faithful && query.spec.shape === spec.shape &&
        !query.spec.options.abbreviated && query.tick >= notBefore &&
        !query.outdated?.has(this.host.keyOf(row, spec.folder)!) &&
        !this.isStale(query)
      ) return query;
    }
  }

  /** Finds a query, and if it is absent or stale fills it from a lender. */
  resolve(spec: Spec): Query | undefined {
    let query = this.find(spec);
    if (query?.loaded && !this.isStale(query)) return query;
    const lender = this.lender(spec, query?.staleTick);
    if (lender) {
      query = this.open(spec);
      query.time = lender.time;
      query.tick = lender.tick;
      query.seenTick = lender.seenTick;
      query.failure = query.outdated = undefined;
      this.set(query, { rows: [lender.rows.get(spec.key)] });
    }
    return query;
  }

  touch(query: Query): void {
    this.#touched.add(query);
  }

  /** Ends an operation: evicts, then tells the host what happened. */
  flush(): void {
    const ring = this.#ring;
    // The newest query stays, even if it alone is over the limit.
    while (this.#objects > this.host.maxObjects && ring.newer !== ring.older) {
      this.#remove(ring.newer);
    }
    const { changed } = this;
    const touched = this.#touched;
    if (!touched.size && !changed) return;
    this.changed = false;
    this.#touched = new Set();
    this.host.notify(touched, changed);
  }

  #settle(query: Query): void {
    if (query.pins) return;
    if (query.loaded) query.link(this.#ring);
    else this.#remove(query);
  }

  #remove(query: Query): void {
    const { id, variant, shortcut } = query.spec;
    shortcut.query = undefined;
    const variants = this.#queries.get(id)!;
    variants.delete(variant);
    if (!variants.size) this.#queries.delete(id);
    this.#objects -= query.items.length || 1;
    this.index.remove(query);
    query.unlink();
  }
}
