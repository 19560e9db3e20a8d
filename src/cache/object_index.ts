import type { Query } from "./query.ts";
import type { Key } from "./values.ts";

interface Folder {
  readonly lists: Set<Query>;
  /** Queries for one object that have none: it was missing, or is on its way. */
  readonly vacant: Set<Query>;
  /** Most objects have one holder, and a Set for each would be costly. */
  readonly holders: Map<Key, Query | Set<Query>>;
}

/** Finds the lists of a folder, and the queries that hold an object. */
export class ObjectIndex {
  readonly #folders = new Map<string, Folder>();

  lists(folder: string): Iterable<Query> {
    return this.#folders.get(folder)?.lists ?? [];
  }

  vacant(folder: string): Iterable<Query> {
    return this.#folders.get(folder)?.vacant ?? [];
  }

  holders(folder: string, key: Key | undefined): Iterable<Query> {
    const found = this.#folders.get(folder)?.holders.get(key!);
    return found instanceof Set ? found : found ? [found] : [];
  }

  /**
   * Records that a query holds `keys`, and no longer those it had `before`
   * and has lost. Returns the other queries that hold any of `keys`.
   */
  file(query: Query, keys: Iterable<Key>, before: Iterable<Key>): Set<Query> {
    const name = query.spec.folder;
    const folder: Folder = this.#folders.get(name) ??
      { lists: new Set(), vacant: new Set(), holders: new Map() };
    const { lists, vacant, holders } = folder;
    const others = new Set<Query>();
    this.#folders.set(name, folder);
    if (!query.single) lists.add(query);
    else if (query.items.length) vacant.delete(query);
    else vacant.add(query);
    for (const key of keys) {
      const found = holders.get(key);
      if (!found) holders.set(key, query);
      else if (found !== query) {
        const all = found instanceof Set ? found : new Set([found]);
        for (const other of all) others.add(other);
        holders.set(key, all.add(query));
      }
    }
    for (const key of before) {
      if (query.rows.has(key)) continue;
      const found = holders.get(key);
      if (found instanceof Set && found.delete(query) && found.size) continue;
      holders.delete(key);
    }
    others.delete(query);
    return others;
  }

  remove(query: Query): void {
    const before = query.rows;
    query.rows = new Map();
    this.file(query, [], before.keys());
    const { lists, vacant, holders } = this.#folders.get(query.spec.folder)!;
    lists.delete(query);
    vacant.delete(query);
    if (!lists.size && !holders.size) this.#folders.delete(query.spec.folder);
  }
}
