import { type Key, KeyMap, type RowSet } from "../base/mod.ts";
import type { Query } from "./query.ts";
import { matchesRequestedKey } from "./query_data.ts";

/** Folders form a tree, as their URLs do. One stays for as long as a query is in or under it. */
interface Folder {
  readonly path: string;
  readonly parent: Folder | undefined;
  readonly children: Set<Folder>;
  readonly lists: Set<Query>;
  /** The lists one level down, such as `/books/recent`. */
  readonly actions: Set<Query>;
  /** Queries for one object that have none of that key: it is missing, on its way, or `latest`. */
  readonly unmatched: Set<Query>;
  /** One list, often the only one, whose own rows serve as its part of the index. */
  main?: Query;
  /** All other holders. Most objects have one, and a Set for each would be costly. */
  readonly holders: KeyMap<Query | Set<Query>>;
}

/** Finds the queries of a folder, and those that hold an object or ask for it. */
export class ObjectIndex {
  readonly #folders = new Map<string, Folder>();

  /** The folders that have queries. */
  paths(): string[] {
    return [...this.#folders.values()].filter((it) => it.lists.size || it.holders.size).map((
      { path },
    ) => path);
  }

  lists(folder: string): Iterable<Query> {
    return this.#folders.get(folder)?.lists ?? [];
  }

  actions(folder: string): Iterable<Query> {
    return this.#folders.get(folder)?.actions ?? [];
  }

  unmatched(folder: string): Iterable<Query> {
    return this.#folders.get(folder)?.unmatched ?? [];
  }

  holders(folder: string, key: Key | undefined): Query[] {
    const { main, holders } = this.#folders.get(folder) ?? {};
    const found = holders?.get(key);
    const queries = queriesIn(found);
    return main?.rows.get(key) ? [main, ...queries] : queries;
  }

  /** Every query of a folder. */
  within(folder: string): Query[] {
    const queries = new Set(this.lists(folder));
    this.#folders.get(folder)?.holders.forEachKey((key) => {
      for (const query of this.holders(folder, key)) queries.add(query);
    });
    return [...queries];
  }

  /** Every query of a folder and of the folders below it. */
  under(path: string): Query[] {
    const folder = this.#folders.get(path);
    if (!folder) return [];
    return [
      ...this.within(path),
      ...[...folder.children].flatMap((child) => this.under(child.path)),
    ];
  }

  /**
   * Records the keys that a query holds, and no longer those it had `before` and has lost. Says
   * whether another query may hold any of them.
   */
  file(query: Query, before?: RowSet): boolean {
    const { rows, spec } = query;
    const folder = this.#open(spec.folder);
    const { lists, unmatched, holders } = folder;
    if (!query.single) {
      if (!lists.has(query)) folder.main ??= query;
      lists.add(query);
      folder.parent?.actions.add(query);
    } else if (matchesRequestedKey(query)) unmatched.delete(query);
    else unmatched.add(query);
    if (folder.main === query) return holders.size > 0;

    let isShared = !!folder.main;
    const enter = (key: Key): void => {
      const hasOthers = addHolder(folder, key, query);
      isShared ||= hasOthers;
    };
    rows.forEachKey(enter);
    if (spec.key !== undefined) enter(spec.key);
    before?.forEachKey((key) => {
      if (!rows.get(key) && key !== spec.key) removeHolder(folder, key, query);
    });
    return isShared;
  }

  /** Records the keys of one row that a list has gained. */
  fileRow(query: Query, row: unknown): void {
    const { rows, spec } = query;
    const folder = this.#open(spec.folder);
    if (folder.main === query) return;
    for (const key of [rows.keyOf(row), rows.aliasOf(row)]) {
      if (key !== undefined) addHolder(folder, key, query);
    }
  }

  remove(query: Query): void {
    const { rows, spec } = query;
    const folder = this.#open(spec.folder);
    if (folder.main === query) folder.main = undefined;
    else rows.forEachKey((key) => removeHolder(folder, key, query));
    if (spec.key !== undefined) removeHolder(folder, spec.key, query);
    folder.lists.delete(query);
    folder.unmatched.delete(query);
    folder.parent?.actions.delete(query);
    this.#prune(folder);
  }

  #open(path: string): Folder {
    let folder = this.#folders.get(path);
    if (!folder) {
      const end = path.lastIndexOf("/");
      const parent = end > path.indexOf("//") + 1 ? this.#open(path.slice(0, end)) : undefined;
      folder = {
        path,
        parent,
        children: new Set(),
        lists: new Set(),
        actions: new Set(),
        unmatched: new Set(),
        holders: new KeyMap(),
      };
      parent?.children.add(folder);
      this.#folders.set(path, folder);
    }
    return folder;
  }

  #prune(folder: Folder): void {
    if (folder.lists.size || folder.holders.size || folder.children.size) return;
    this.#folders.delete(folder.path);
    folder.parent?.children.delete(folder);
    if (folder.parent) this.#prune(folder.parent);
  }
}

function queriesIn(found: Query | Set<Query> | undefined): Query[] {
  if (found instanceof Set) return [...found];
  return found ? [found] : [];
}

/** Says whether the key has other holders. */
function addHolder({ holders }: Folder, key: Key, query: Query): boolean {
  const found = holders.get(key);
  if (found === undefined) holders.set(key, query);
  if (found === undefined || found === query) return false;
  if (found instanceof Set) found.add(query);
  else holders.set(key, new Set([found, query]));
  return true;
}

function removeHolder({ holders }: Folder, key: Key, query: Query): void {
  const found = holders.get(key);
  if (found instanceof Set) found.delete(query);
  if (found instanceof Set ? !found.size : found === query) holders.delete(key);
}
