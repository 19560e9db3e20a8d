import {
  attach,
  Clock,
  equal,
  Hooks,
  type Key,
  type Keying,
  Listeners,
  RowSet,
  sameItems,
  type StaleReason,
} from "../base/mod.ts";
import { grownBy, isWithin, type PageInfo, type URLs } from "../url/mod.ts";
import type { Arrangement } from "./arrangement.ts";
import { ChangeLog, type Checkpoint } from "./change_log.ts";
import { FolderSchemas } from "./folder_schemas.ts";
import { HydrationCutoff } from "./hydration_cutoff.ts";
import { LRULink } from "./lru_list.ts";
import { ObjectIndex } from "./object_index.ts";
import { type Query, QueryState } from "./query.ts";
import { noteAppended, noteMoved } from "./row_places.ts";
import { ShapeRules } from "./shape_rules.ts";
import type { QueryOptions, Routes, Spec } from "./spec.ts";
import { Specs } from "./specs.ts";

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
  filterParams?: readonly string[];
  /** The hooks of lists that name none. */
  listHooks?: QueryOptions;
  /** Sees the options of each read, as they were given. */
  checkOptions(options: object): void;
  /** Gives the methods of a list that reads return. */
  listMethods(spec: Spec): object;
  /** Hears that a read might give something new. */
  onChange(): void;
  /** Gets what hooks throw. */
  onError(error: unknown): void;
}

/** Holds queries and their objects, and evicts the least recently used. */
export class Cache {
  readonly index: ObjectIndex = new ObjectIndex();
  readonly clock: Clock = new Clock();
  readonly log: ChangeLog = new ChangeLog();
  readonly cutoff: HydrationCutoff = new HydrationCutoff(this.clock);
  readonly urls: URLs;
  readonly keys: Keys;
  readonly shapeRules: ShapeRules;
  readonly schemas: FolderSchemas;
  readonly specs: Specs;
  readonly onError: (error: unknown) => void;

  /** An operation is over, and has touched these queries. */
  readonly flushed: Listeners<[touched: Set<Query>]> = new Listeners();
  /** A query has come to hold an object, perhaps in the place of another copy. */
  readonly held: Listeners<[row: unknown, old: unknown, spec: Spec]> = new Listeners();
  /** A query is about to go stale. */
  readonly expiring: Listeners<[Query, StaleReason]> = new Listeners();
  /** A query has lost its value. */
  readonly cleared: Listeners<[Query]> = new Listeners();
  /** A query has left the cache. */
  readonly removed: Listeners<[Query]> = new Listeners();
  /** The user of some scopes has left, and their queries are about to be cleared. */
  readonly userLeft: Listeners<[scopes: string[]]> = new Listeners();

  /** With one of these, a stale list follows its rows: it takes their newest copies, and moves them. */
  readonly arrangements: Hooks<[Spec], Arrangement> = new Hooks();

  readonly #options: CacheOptions;
  /** By canonical URL. Most have one query, and an array or a map for each would be costly. */
  readonly #queries = new Map<string, Query | Query[]>();
  /** The queries that may be evicted. */
  readonly #evictable = new LRULink();
  #touched = new Set<Query>();
  #hasChanged = false;
  #objects = 0;
  #lastTick = 0;
  #invalidatedTick = 0;
  #rekeyedTick = 0;

  constructor(urls: URLs, { keys, routes }: { keys: Keys; routes: Routes }, options: CacheOptions) {
    this.urls = urls;
    this.keys = keys;
    this.onError = options.onError;
    this.shapeRules = new ShapeRules(routes, options.filterParams);
    this.schemas = new FolderSchemas(this, routes);
    this.specs = new Specs(urls, this.shapeRules, {
      listHooks: options.listHooks,
      inspect: options.checkOptions,
      onWholeRows: (folder) => this.schemas.trust(folder),
    });
    this.#options = options;
  }

  tick(): number {
    this.#lastTick++;
    return this.#lastTick;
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

  /** Looks a query up. That changes neither it nor its place in the order of eviction. */
  find(spec: Spec): Query | undefined {
    const { address } = spec;
    const remembered = address.memo as Query | undefined;
    if (remembered?.spec.variant === spec.variant) return remembered;
    const query = this.at(spec.id).find((it) => it.spec.variant === spec.variant);
    // Only at its own address, which is the one that eviction clears.
    if (query?.spec.address === address) address.memo = query;
    return query;
  }

  /** A read or a watcher uses a query, which then runs its hooks and is the last to be evicted. */
  use(query: Query, spec: Spec): void {
    const hasOptions = spec.variant !== spec.kind;
    if (hasOptions) query.takeHooks(spec);
    if (!query.isPinned) query.link(this.#evictable);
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

  /** Keeps a query from eviction, and from counting against the limit. */
  setRetained(query: Query, isRetained: boolean): void {
    if (query.isRetained === isRetained) return;
    this.#objects += weightOf(query.rows) * (isRetained ? -1 : 1);
    query.setRetained(isRetained);
    this.settle(query);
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
    this.expiring.emit(query, reason);
    query.expire(this.tick(), reason.cause, isFromSibling);
    this.#hasChanged = true;
    this.touch(query);
  }

  /** Makes queries stale, along with the results of the writes that are out. */
  invalidate(queries: Query[], reason: StaleReason): void {
    this.#invalidatedTick = this.tick();
    for (const query of queries) this.expire(query, reason);
  }

  /** Whether the app, or a write of unknown outcome, has made queries stale after some tick. */
  wasInvalidatedSince(tick: number): boolean {
    return this.#invalidatedTick > tick;
  }

  /** A folder's keys have changed, so rows that were indexed before may have other keys now. */
  noteRekeying(): void {
    this.#rekeyedTick = this.tick();
  }

  wasRekeyedSince(tick: number): boolean {
    return this.#rekeyedTick > tick;
  }

  /** Empties the queries under some URLs, whose user has left. */
  dropUserData(scopes: string[]): void {
    if (!scopes.length) return;
    // Another user may be served other fields.
    this.schemas.forgetSamples(scopes);
    this.cutoff.advance();
    this.userLeft.emit(scopes);
    for (const query of this.within(scopes)) {
      this.expire(query, { cause: "login" });
      this.clear(query);
    }
  }

  /** Gives a query its objects. Says whether other queries may hold any of them. */
  set(query: Query, rows: RowSet, pageInfo?: PageInfo): boolean {
    let { value } = query;
    const isSame = query.loaded && equal(pageInfo, query.pageInfo) &&
      sameItems(rows.items, query.rows.items);
    if (!isSame) {
      this.#hasChanged ||= query.loaded;
      if (!this.held.isEmpty) {
        for (const row of rows.items) {
          this.held.emit(row, query.rows.get(rows.keyOf(row)), query.spec);
        }
      }
      value = query.single
        ? rows.items[0] ?? null
        : this.present(query.spec, [...rows.items], pageInfo);
    }
    return this.#hold(query, value, rows, pageInfo);
  }

  /** Adds the rows that a list lacks at one end, in place, which spares it from being indexed anew. */
  append(query: Query, added: readonly unknown[], end: "first" | "last" = "last"): void {
    const { rows, spec } = query;
    const before = { length: rows.length, weight: weightOf(rows) };
    for (const row of added) {
      const isNew = rows.add(row);
      if (!isNew) continue;
      noteAppended(rows);
      this.index.fileRow(query, row);
      this.held.emit(row, undefined, spec);
    }
    if (rows.length === before.length) return;
    if (end === "first") {
      rows.rotate(rows.length - before.length);
      noteMoved(rows);
    }
    const pageInfo = grownBy(query.pageInfo, rows.length - before.length);
    query.hold(this.present(spec, rows.items.slice(), pageInfo), rows, pageInfo);
    if (!query.isRetained) this.#objects += weightOf(rows) - before.weight;
    this.#hasChanged = true;
    this.touch(query);
  }

  /** Makes the array that a read of a list or a page returns. */
  present(spec: Spec, rows: unknown[], pageInfo: PageInfo | undefined): unknown[] {
    return attach(rows, {
      ...pageInfo,
      ...spec.kind === "list" && this.#options.listMethods(spec),
    });
  }

  /** Empties a query, and removes it unless it is pinned. */
  clear(query: Query): void {
    this.#hasChanged ||= query.loaded;
    query.moveTo(undefined);
    query.forgetFailure();
    this.cleared.emit(query);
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
    this.flushed.emit(touched);
    if (hasChanged) this.#options.onChange();
  }

  #hold(query: Query, value: unknown, rows: RowSet, pageInfo?: PageInfo): boolean {
    const before = query.rows;
    if (!query.isRetained) this.#objects += weightOf(rows) - weightOf(before);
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
    this.removed.emit(query);
  }
}

/** An empty query takes room too. */
function weightOf(rows: RowSet): number {
  return rows.length || 1;
}
