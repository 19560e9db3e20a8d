import { badArgument, BoundedMap, isRow } from "../base/mod.ts";
import { type Cache, identityOf } from "../cache/mod.ts";
import type { Previews } from "./previews.ts";

const MAX_TRANSFERRED = 10_000;

/** Tells a row's key for a framework, and whether it is pending. The caller names no folder. */
export class RowKeys {
  readonly #cache: Cache;
  readonly #previews: Previews;
  /** Each row's answer, which must not change when the row leaves the cache. */
  readonly #rowKeys = new WeakMap<object, string>();
  /** The row keys that optimistic inserts have passed on to their objects, by folder and identity. */
  readonly #transferred = new BoundedMap<string, string>(MAX_TRANSFERRED);
  #lastFolder = "";
  #count = 0;

  constructor(cache: Cache, previews: Previews) {
    this.#cache = cache;
    this.#previews = previews;
  }

  isPending(row: object): boolean {
    const folder = this.#folderOf(row);
    return folder !== undefined && this.#previews.isPending(row, folder);
  }

  rowKey(row: object): string {
    let rowKey = this.#rowKeys.get(row);
    if (rowKey === undefined) {
      const folder = this.#folderOf(row) ?? this.#lastFolder;
      const identity = identityOf(this.#cache.keys, row, folder);
      rowKey = identity === undefined
        ? this.assignRowKey(row)
        : this.#transferred.get(`${folder} ${identity}`) ?? `key:${identity}`;
      this.#rowKeys.set(row, rowKey);
    }
    return rowKey;
  }

  /** Gives a row a key of its own, whatever fields it has, as an optimistic insert needs. */
  assignRowKey(row: object): string {
    const rowKey = `new:${++this.#count}`;
    this.#rowKeys.set(row, rowKey);
    return rowKey;
  }

  /** The server's row takes the place of a draft. */
  transferRowKey(draft: object, row: object, folder: string): void {
    const rowKey = this.rowKey(draft);
    this.#rowKeys.set(row, rowKey);
    this.#transferred.set(`${folder} ${identityOf(this.#cache.keys, row, folder)}`, rowKey);
  }

  #folderOf(row: object): string | undefined {
    if (!isRow(row)) throw badArgument("row", row, "an object");
    const { index, keys } = this.#cache;
    const isIn = (folder: string): boolean => {
      const key = keys.keyOf(row, folder);
      return index.holders(folder, key).some(({ rows }) => rows.get(key) === row);
    };
    // A view asks about the rows of one list in a run.
    const folder = this.#previews.folderOf(row) ??
      (this.#lastFolder && isIn(this.#lastFolder) ? this.#lastFolder : index.paths().find(isIn));
    this.#lastFolder = folder ?? this.#lastFolder;
    return folder;
  }
}
