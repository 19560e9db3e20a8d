import type { Key } from "../base/key.ts";
import { KeyMap } from "../base/key_map.ts";
import type { RowSet } from "../base/row_set.ts";
import type { Query } from "./query.ts";

interface Folder {
  readonly lists: Set<Query>;
  /** Queries for one object that have none: it was missing, or is on its way. */
  readonly vacant: Set<Query>;
  /** One list, often the only one, whose own rows serve as its part of the index. */
  main?: Query;
  /** All other holders. Most objects have one, and a Set for each would be costly. */
  readonly holders: KeyMap<Query | Set<Query>>;
}

/** Finds the lists of a folder, and the queries that hold an object or ask for it. */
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
    return main?.rows.byKey.has(key) ? [main, ...queries] : queries;
  }

  /**
   * Records the keys that a query holds, and no longer those it had `before` and has lost. Says
   * whether another query may hold any of them.
   */
  file(query: Query, before?: RowSet): boolean {
    const { rows, spec } = query;
    const folder = this.#open(spec.folder);
    const { lists, vacant, holders } = folder;
    if (!query.single) {
      if (!lists.has(query)) folder.main ??= query;
      lists.add(query);
    } else if (rows.length) vacant.delete(query);
    else vacant.add(query);
    if (folder.main === query) return holders.size > 0;

    let isShared = !!folder.main;
    const enter = (key: Key): void => {
      if (addHolder(folder, key, query)) isShared = true;
    };
    rows.byKey.forEachKey(enter);
    if (spec.key !== undefined) enter(spec.key);
    before?.byKey.forEachKey((key) => {
      if (!rows.byKey.has(key) && key !== spec.key) removeHolder(folder, key, query);
    });
    return isShared;
  }

  remove(query: Query): void {
    const { rows, spec } = query;
    const folder = this.#open(spec.folder);
    if (folder.main === query) folder.main = undefined;
    else rows.byKey.forEachKey((key) => removeHolder(folder, key, query));
    if (spec.key !== undefined) removeHolder(folder, spec.key, query);
    folder.lists.delete(query);
    folder.vacant.delete(query);
    if (!folder.lists.size && !folder.holders.size) this.#folders.delete(spec.folder);
  }

  #open(path: string): Folder {
    let folder = this.#folders.get(path);
    if (!folder) {
      folder = { lists: new Set(), vacant: new Set(), holders: new KeyMap() };
      this.#folders.set(path, folder);
    }
    return folder;
  }
}

/** Says whether the key has other holders. */
function addHolder({ holders }: Folder, key: Key, query: Query): boolean {
  const found = holders.get(key);
  if (found === undefined) holders.set(key, query);
  if (found === undefined || found === query) return false;
  holders.set(key, (found instanceof Set ? found : new Set([found])).add(query));
  return true;
}

function removeHolder({ holders }: Folder, key: Key, query: Query): void {
  const found = holders.get(key);
  if (found instanceof Set) found.delete(query);
  if (found instanceof Set ? !found.size : found === query) holders.delete(key);
}
