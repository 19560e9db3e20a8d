import { KeyMap } from "./key_map.ts";
import type { Key } from "./values.ts";

/** The moments at which a query's hooks run. */
export type HookName = "afterInsert" | "afterUpdate" | "afterDelete";

/** The options that are part of a query's identity. */
export interface QueryOptions extends Partial<Record<HookName, unknown>> {
  minimum?: number | string;
  abbreviated?: boolean;
}

/** Where the cache notes the query that it found last for a URL. */
export interface Shortcut {
  query: Query | undefined;
}

/** What a query asks for. */
export interface Spec {
  /** A `lookup` finds one object through its folder, and may find none. */
  kind: "one" | "lookup" | "page" | "list";
  /** The URL to request. */
  url: string;
  /** The canonical URL. */
  id: string;
  /** Tells apart the queries of one canonical URL. */
  variant: string;
  /** The canonical URL of the folder that the objects live in. */
  folder: string;
  /** The parameters that change what an object looks like. */
  shape: string;
  /** The key asked for. Only queries for one object have it. */
  key?: Key;
  page?: number;
  options: QueryOptions;
  /** Shared by the specs of one URL. It saves a repeated read two look-ups in large maps. */
  shortcut: Shortcut;
}

/** How to compute the URLs of further pages. */
export interface Stride {
  /** The parameter that grows by `by` from page to page. */
  param: string;
  by: number;
  /** Rows on a full page. */
  size: number;
  /** Pages still to come, if known. */
  left?: number;
}

/** How far a list has been read. */
export interface Position {
  pages: number;
  next?: string;
  stride?: Stride;
}

/** A read under way, as far as the cache has to know it. */
export interface Flight {
  /** Gives up its reply, which belongs to a user who has left. */
  abandon(): void;
}

/**
 * One cached read. Its ticks come from the cache's logical clock, which
 * orders reads, writes and invalidations exactly.
 */
export class Query {
  spec: Spec;
  /** What reads return; `undefined` until it is loaded. */
  value: unknown;
  /** The objects in `value`. */
  items: readonly unknown[] = [];
  /** The objects by key and by alias. A key asked for is here even if absent, as `null`. */
  rows: KeyMap<unknown> = new KeyMap();
  /** Keys whose object here is known to be outdated. */
  outdated: Set<Key> | undefined;
  total: number | undefined;
  position: Position | undefined;
  /** By how many rows the server's pages may have moved up since. */
  drift = 0;

  /** When the read that gave `value` began, in wall-clock time. */
  time = 0;
  /** When that read began. */
  tick = 0;
  /** When the last reply was taken in. */
  landedTick = 0;
  /** When the newest read that gave it any object began. */
  seenTick = 0;
  /** When it was last made stale. */
  staleTick = 0;
  /** It is stale only because another read brought a different copy. */
  echoing = false;
  /** Why the last read failed, until one succeeds. */
  failure: { error: unknown; tick: number } | undefined;

  /** Newest first. */
  flights: Flight[] = [];
  /** How many flights and watchers keep it from being evicted. */
  pins = 0;
  older: Query = this;
  newer: Query = this;

  constructor(spec: Spec) {
    this.spec = spec;
  }

  get loaded(): boolean {
    return this.value !== undefined;
  }

  /** Whether it holds one object rather than an array. */
  get single(): boolean {
    return this.spec.key !== undefined;
  }

  /** Whether it holds just what the folder does, unlike `/users/me/`. */
  get faithful(): boolean {
    return !this.single || !!this.rows.get(this.spec.key);
  }

  /** Takes it out of the ring of recently used queries. */
  unlink(): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
    this.older = this.newer = this;
  }

  /** Puts it at the recent end of the ring that starts at `ring`. */
  link(ring: Query): void {
    this.unlink();
    this.older = ring.older;
    this.newer = ring;
    ring.older = ring.older.newer = this;
  }
}
