import { badArgument, BoundedMap, isRow, type Key } from "../base/mod.ts";
import { type Cache, identityOf } from "../cache/mod.ts";
import type { Previews } from "./previews.ts";

const MAX_TRANSFERRED = 10_000;

/** Tells a row's folder, and its key for a framework. The caller names no folder. */
export class RowKeys {
  readonly #cache: Cache;
  readonly #previews: Previews;
  /** Each row's answer, which must not change when the row leaves the cache. */
  readonly #rowKeys = new WeakMap<object, string>();
  /** The row keys that drafts have passed on to their objects, by folder and identity. */
  readonly #transferred = new BoundedMap<string, string>(MAX_TRANSFERRED);
  #lastFolder = "";
  #count = 0;

  constructor(cache: Cache, previews: Previews) {
    this.#cache = cache;
    this.#previews = previews;
  }

  of(row: object): string {
    const known = this.#rowKeys.get(row);
    if (known !== undefined) return known;
    const folder = this.folderOf(row) ?? this.#lastFolder;
    const identity = identityOf(this.#cache.keys, row, folder);
    const rowKey = this.#transferred.get(`${folder} ${identity}`) ?? this.make(identity);
    this.#rowKeys.set(row, rowKey);
    return rowKey;
  }

  /** The row key for an identity, or with none one that no other row has. */
  make(identity?: Key): string {
    if (identity !== undefined) return `key:${identity}`;
    this.#count++;
    return `new:${this.#count}`;
  }

  assign(row: object, rowKey: string): void {
    this.#rowKeys.set(row, rowKey);
  }

  /** The server's row takes the place of a draft, and so do its later versions. */
  transfer(rowKey: string, row: object, folder: string): void {
    const identity = identityOf(this.#cache.keys, row, folder);
    this.assign(row, rowKey);
    if (identity !== undefined) this.#transferred.set(`${folder} ${identity}`, rowKey);
  }

  /** The folder of a row that a query holds, or that is a preview. */
  folderOf(row: object): string | undefined {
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
