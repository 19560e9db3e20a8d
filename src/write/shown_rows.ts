import { badArgument } from "../base/arguments.ts";
import { BoundedMap } from "../base/bounded_map.ts";
import type { Key } from "../base/key.ts";
import { isRow } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import type { Previews } from "./previews.ts";

const MAX_BORN = 10_000;

/** Answers a view's questions about a row, which comes with no word of its folder. */
export class ShownRows {
  readonly #cache: Cache;
  readonly #previews: Previews;
  /** Each row's answer, which must not change when the row leaves the cache. */
  readonly #rowKeys = new WeakMap<object, string>();
  /** The row keys that optimistic inserts have passed on to their objects, by folder and identity. */
  readonly #born = new BoundedMap<string, string>(MAX_BORN);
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
      const identity = this.#identityOf(row, folder);
      rowKey = identity === undefined
        ? this.#freshKey(row)
        : this.#born.get(`${folder} ${identity}`) ?? `key:${identity}`;
      this.#rowKeys.set(row, rowKey);
    }
    return rowKey;
  }

  /** Gives the row of an optimistic insert a key of its own, whatever fields it has. */
  conceive(draft: object): void {
    this.#freshKey(draft);
  }

  /** The server's row takes the place of a draft. */
  succeed(draft: object, row: object, folder: string): void {
    const rowKey = this.rowKey(draft);
    this.#rowKeys.set(row, rowKey);
    this.#born.set(`${folder} ${this.#identityOf(row, folder)}`, rowKey);
  }

  #freshKey(row: object): string {
    const rowKey = `new:${++this.#count}`;
    this.#rowKeys.set(row, rowKey);
    return rowKey;
  }

  /** The id if there is one, since a key may change. */
  #identityOf(row: object, folder: string): Key | undefined {
    const { keys } = this.#cache;
    return keys.idOf(row, folder) ?? keys.keyOf(row, folder);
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
