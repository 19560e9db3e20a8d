import type { Cache, Contents } from "./cache.ts";
import { type Change, overwrite, rowsFor, runHook } from "./hooks.ts";
import type { Position, Query } from "./query.ts";
import { equal, type Key } from "./values.ts";

/** A link in the log. Whoever holds one can see every later change. */
interface Entry {
  change?: Change;
  next?: Entry;
}

/** The moment at which a request began. */
export interface Mark {
  tick: number;
  time: number;
  entry: Entry;
}

/** What a read brought. */
export interface Loaded extends Contents {
  position?: Position;
}

/** Brings writes and replies into the cache, so that neither undoes the other. */
export class Changes {
  readonly #cache: Cache;
  #newest: Entry = {};

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  mark(): Mark {
    return { tick: this.#cache.tick(), time: Date.now(), entry: this.#newest };
  }

  /** The changes to a folder since a mark. */
  since({ entry }: Mark, folder: string): Change[] {
    const changes = [];
    for (let at = entry.next; at; at = at.next) {
      if (at.change!.folder === folder) changes.push(at.change!);
    }
    return changes;
  }

  /** Applies a confirmed write to the queries that it may concern. */
  write(change: Change): void {
    const { index, host } = this.#cache;
    const aliases = change.shapes.get("")!.map((row) => host.aliasOf?.(row));
    const holders = [...change.keys.keys(), ...aliases].flatMap((key) =>
      index.holders(change.folder, key)
    );
    this.#log(change);
    for (const query of index.lists(change.folder)) this.#apply(query, change);
    for (const query of new Set(holders)) {
      if (!query.single) continue;
      const isHeld = change.keys.has(query.spec.key) ||
        change.keys.has(host.keyOf(query.items[0], change.folder) ?? "");
      if (isHeld && change.hook !== "afterInsert") this.#apply(query, change);
      // It missed this object, or found another under the same alias.
      else this.#cache.expire(query);
    }
  }

  /** Takes in the reply to a read, mended by the changes that overtook it. */
  land(query: Query, mark: Mark, loaded: Loaded): void {
    const cache = this.#cache;
    const { folder } = query.spec;
    const { append, position } = loaded;
    let { rows, total } = loaded;
    if (!append && mark.tick < query.tick) return;
    query.drift = 0;
    for (const change of this.since(mark, folder)) {
      if (change.only && (change.only !== query || change.since < mark.tick)) {
        continue;
      }
      const before = rows;
      const outcome = !append && !query.single &&
        runHook(cache, query, rows, change);
      if (Array.isArray(outcome)) rows = outcome;
      if (change.hook !== "afterInsert") {
        rows = overwrite(cache, query, rows, change);
      }
      if (query.single) {
        // It was deleted: whoever still waits for it will ask again.
        if (rows.length < before.length) return;
        if (change.keys.has(cache.host.keyOf(rows[0], folder) ?? "")) {
          cache.expire(query);
        }
      } else if (change.hook !== "afterUpdate") query.drift = Infinity;
      if (total) total += rows.length - before.length;
    }
    const { echoing } = query;
    if (!append) {
      query.tick = mark.tick;
      query.time = mark.time;
      query.outdated = query.failure = undefined;
      query.echoing = false;
    } else if (query.staleTick > mark.tick) {
      // A quicker refresh may have mended the other pages, but not this one.
      cache.expire(query);
    }
    query.seenTick = Math.max(query.seenTick, mark.tick);
    query.landedTick = cache.tick();
    query.position = position;
    const isShared = cache.set(query, rows === loaded.rows ? loaded : { rows, total, append });
    if (isShared && query.faithful && !query.spec.options.abbreviated) {
      this.#share(query, rows, mark.tick, echoing);
    }
  }

  /** Offers newly read objects to the queries that hold different copies. */
  #share(
    source: Query,
    rows: readonly unknown[],
    since: number,
    echoing: boolean,
  ): void {
    const cache = this.#cache;
    const { folder, shape } = source.spec;
    const changes = new Map<Query, Change>();
    for (const row of rows) {
      const key = cache.host.keyOf(row, folder);
      for (const only of cache.index.holders(folder, key)) {
        const held = only.rows.get(key);
        if (
          only === source || !held || only.spec.shape !== shape ||
          !only.faithful || covers(row, held, only)
        ) continue;
        // Whichever copy is the older one must answer for no other query.
        if (only.seenTick > since || source.staleTick > since) {
          (source.outdated ??= new Set()).add(key!);
          continue;
        }
        const change: Change = changes.get(only) ?? {
          hook: "afterUpdate",
          folder,
          keys: new Map(),
          shapes: new Map([[shape, []]]),
          since,
          only,
        };
        change.keys.set(key, change.shapes.get(shape)!.push(row) - 1);
        changes.set(only, change);
      }
    }
    for (const [query, change] of changes) {
      query.seenTick = since;
      if (query.flights.length) this.#log(change);
      this.#apply(query, change, echoing);
    }
  }

  /**
   * `quiet` keeps two lists of an ever-changing object from making each
   * other stale for ever.
   */
  #apply(query: Query, change: Change, quiet?: boolean): void {
    const cache = this.#cache;
    const { items, total, faithful } = query;
    const moves = change.hook !== "afterUpdate";
    let outcome = query.loaded && runHook(cache, query, items, change);
    if (outcome === null) return cache.clear(query);
    // A page read while the write was out may or may not reflect it.
    const overlapped = moves && query.landedTick > change.since;
    let isStale = outcome === true || overlapped && !query.single ||
      !change.only && query.flights.length > 0;
    if (outcome === true && change.edits) {
      outcome = overwrite(cache, query, items, change);
    }
    if (Array.isArray(outcome)) {
      cache.set(query, { rows: outcome, total });
      const growth = query.items.length - items.length;
      if (growth && total !== undefined) {
        cache.set(query, { rows: query.items, total: total + growth });
      }
      if (growth < 0 && !moves) query.drift -= growth;
      isStale ||= faithful && !query.faithful;
    }
    if (change.hook === "afterDelete") query.drift += change.keys.size;
    if (overlapped && query.position?.pages! > 1) query.drift = Infinity;
    if (isStale && !quiet) {
      const wasFresh = !cache.isStale(query);
      cache.expire(query);
      query.echoing = wasFresh && !!change.only;
    } else this.#noteOutdated(query, change);
  }

  #noteOutdated(query: Query, change: Change): void {
    const rows = change.hook !== "afterDelete" && rowsFor(query, change);
    for (const [key, at] of change.keys as Map<Key, number>) {
      const held = query.rows.get(key);
      if (held && !(rows && equal(held, rows[at]))) {
        (query.outdated ??= new Set()).add(key);
      } else query.outdated?.delete(key);
    }
  }

  #log(change: Change): void {
    this.#newest = this.#newest.next = { change };
  }
}

/** Whether `row` has no news for a query. An abbreviation shows only a part. */
function covers(row: unknown, held: unknown, query: Query): boolean {
  return equal(
    row,
    query.spec.options.abbreviated ? { ...row!, ...held! } : held,
  );
}
