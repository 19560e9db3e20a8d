import type { Key } from "./key.ts";
import { KeyMap } from "./key_map.ts";
import { equal } from "./values.ts";

/** How to tell rows apart. */
export interface Keying {
  keyOf(row: unknown, folder: string): Key | undefined;
  /** A second key that finds an object, such as its slug. */
  aliasOf(row: unknown, folder: string): Key | undefined;
}

/** Rows of one folder in their order, each key once. Rows without a key are all kept. */
export class RowSet {
  readonly items: unknown[] = [];
  /** The rows by key and by alias. */
  readonly byKey: KeyMap<unknown> = new KeyMap();
  readonly #keying: Keying;
  readonly #folder: string;

  constructor(keying: Keying, folder: string) {
    this.#keying = keying;
    this.#folder = folder;
  }

  get length(): number {
    return this.items.length;
  }

  /** Whether some row cannot be found by a key. */
  get hasKeyless(): boolean {
    return this.byKey.size < this.items.length;
  }

  keyOf(row: unknown): Key | undefined {
    return this.#keying.keyOf(row, this.#folder);
  }

  get(key: Key | undefined): unknown {
    return this.byKey.get(key);
  }

  hasKeyOf(row: unknown): boolean {
    return this.byKey.has(this.keyOf(row));
  }

  /** Adds a row, unless its key is there. Says whether it is new. */
  add(row: unknown, key: Key | undefined = this.keyOf(row)): boolean {
    if (key !== undefined) {
      if (this.byKey.has(key)) return false;
      this.byKey.set(key, row);
      const alias = this.#keying.aliasOf(row, this.#folder);
      if (alias && !this.byKey.has(alias)) this.byKey.set(alias, row);
    }
    this.items.push(row);
    return true;
  }

  /** A set of other rows, in which those equal to these keep their identity. */
  replacedBy(rows: readonly unknown[]): RowSet {
    const next = new RowSet(this.#keying, this.#folder);
    for (const row of rows) {
      const key = this.keyOf(row);
      const old = key === undefined ? this.items[next.length] : this.get(key);
      next.add(equal(old, row) ? old : row, key);
    }
    return next;
  }
}
