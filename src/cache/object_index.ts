import { KeyMap } from "./key_map.ts";
import type { Query } from "./query.ts";
import type { Key } from "./values.ts";

interface Folder {
  readonly lists: Set<Query>;
  /** Queries for one object that have none: it was missing, or is on its way. */
  readonly vacant: Set<Query>;
  /** One list, often the only one, whose own rows serve as its part of the index. */
  main?: Query;
  /** All other holders. Most objects have one, and a Set for each would be costly. */
  readonly holders: KeyMap<Query | Set<Query>>;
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

  holders(folder: string, key: Key | undefined): Query[] {
    const { main, holders } = this.#folders.get(folder) ?? {};
    const found = holders?.get(key);
    const queries = found instanceof Set ? [...found] : found ? [found] : [];
    return main?.rows.has(key) ? [main, ...queries] : queries;
  }

  /**
   * Records the keys that a query holds, and no longer those it had `before` and has lost. Says
   * whether another query may hold any of them.
   */
  file(query: Query, before: KeyMap<unknown>): boolean {
    const { rows, spec } = query;
    const folder: Folder = this.#folders.get(spec.folder) ??
      { lists: new Set(), vacant: new Set(), holders: new KeyMap() };
    const { lists, vacant, holders } = folder;
    this.#folders.set(spec.folder, folder);
    if (!query.single) {
      if (!lists.has(query)) folder.main ??= query;
      lists.add(query);
    } else if (query.items.length) vacant.delete(query);
    else vacant.add(query);
    if (folder.main === query) return holders.size > 0;

    let isShared = !!folder.main;
    rows.forEachKey((key) => {
      const found = holders.get(key);
      if (found === undefined) holders.set(key, query);
      else if (found !== query) {
        holders.set(key, (found instanceof Set ? found : new Set([found])).add(query));
        isShared = true;
      }
    });
    before.forEachKey((key) => {
      if (rows.has(key)) return;
      const found = holders.get(key);
      if (!(found instanceof Set && found.delete(query) && found.size)) holders.delete(key);
    });
    return isShared;
  }

  remove(query: Query): void {
    const before = query.rows;
    query.rows = new KeyMap();
    this.file(query, before);
    const folder = this.#folders.get(query.spec.folder)!;
    folder.lists.delete(query);
    folder.vacant.delete(query);
    if (folder.main === query) folder.main = undefined;
    if (!folder.lists.size && !folder.holders.size) this.#folders.delete(query.spec.folder);
  }
}
