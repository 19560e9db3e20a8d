import { type Key, toKey } from "./key.ts";
import { KeyMap } from "./key_map.ts";
import { equal, mapValues, type Row } from "./values.ts";

/** How to tell rows apart. */
export interface Keying {
  keyOf(row: unknown, folder: string): Key | undefined;
  /** A second key that finds an object, such as its slug. */
  aliasOf(row: unknown, key: Key | undefined, folder: string): Key | undefined;
  /** Sees the rows of each reply before they are indexed. */
  inspect?(rows: readonly unknown[], folder: string): void;
}

/** New rows by the old ones. `undefined` removes one. */
export type Replacements = Map<unknown, unknown>;

/** Rows of one folder in their order, each key once. Rows without a key are all kept. */
export class RowSet {
  /** Room for what its user wants to keep with it. */
  memo: unknown;
  #items: unknown[] = [];
  readonly #keying: Keying;
  readonly #folder: string;
  #byKey = new KeyMap<unknown>();
  #hasKeyless = false;
  /** Each row as JSON, once keys have proved not to tell them apart. */
  #texts: Set<string> | undefined;

  constructor(keying: Keying, folder: string) {
    this.#keying = keying;
    this.#folder = folder;
  }

  get items(): readonly unknown[] {
    return this.#items;
  }

  get length(): number {
    return this.items.length;
  }

  /** Whether some row cannot be found by a key. */
  get hasKeyless(): boolean {
    return this.#hasKeyless;
  }

  /** Different rows share a key, as in a history. Then none counts as having one. */
  get sharesKeys(): boolean {
    return !!this.#texts;
  }

  keyOf(row: unknown): Key | undefined {
    return this.#texts ? undefined : this.#keying.keyOf(row, this.#folder);
  }

  aliasOf(row: unknown): Key | undefined {
    return this.#texts ? undefined : this.#keying.aliasOf(row, this.keyOf(row), this.#folder);
  }

  /** Finds a row by its key or its alias. */
  get(key: Key | undefined): unknown {
    return this.#byKey.get(key);
  }

  /** Whether it has this row, or another version of it. */
  has(row: unknown): boolean {
    return this.#texts?.has(JSON.stringify(row)) ?? this.#byKey.has(this.keyOf(row));
  }

  /** Visits the keys and the aliases. */
  forEachKey(visit: (key: Key) => void): void {
    this.#byKey.forEachKey(visit);
  }

  /** Adds a row, unless it is there. Says whether it is new. */
  add(row: unknown, key: Key | undefined = this.keyOf(row)): boolean {
    if (key === undefined) {
      if (this.#texts && this.has(row)) return false;
      this.#texts?.add(JSON.stringify(row));
      this.#hasKeyless = true;
    } else {
      if (this.#byKey.has(key)) return false;
      this.#byKey.set(key, row);
      const alias = this.#keying.aliasOf(row, key, this.#folder);
      if (alias && !this.#byKey.has(alias)) this.#byKey.set(alias, row);
    }
    // A push onto an empty array would reserve room for 17.
    if (this.length) this.#items.push(row);
    else this.#items = [row];
    return true;
  }

  /** Moves the last rows to the front. */
  rotate(count: number): void {
    const { items } = this;
    this.#items = items.slice(-count).concat(items.slice(0, -count));
  }

  /** Replaces the row at an index with one of the same key and alias. */
  replaceAt(at: number, row: unknown): void {
    const old = this.#items[at];
    this.#items[at] = row;
    for (const name of [this.keyOf(row), this.aliasOf(row)]) {
      if (name !== undefined && this.get(name) === old) this.#byKey.set(name, row);
    }
  }

  /** Adds the rows of one reply, and gives the new ones. */
  addReply(rows: readonly unknown[]): unknown[] {
    this.#keying.inspect?.(rows, this.#folder);
    const start = this.length;
    const added = this.#addEach(rows);
    if (added.length === rows.length || !shareKeys(rows, (row) => this.keyOf(row))) return added;
    // The keys do not tell these rows apart, so start again and go by their text.
    const earlier = this.#items.slice(0, start);
    this.#items.length = 0;
    this.#byKey = new KeyMap();
    this.#texts = new Set();
    this.#addEach(earlier);
    return this.#addEach(rows);
  }

  /** Adds rows, and gives those that are new. */
  #addEach(rows: readonly unknown[]): unknown[] {
    return rows.filter((row) => this.add(row));
  }

  /** A set of other rows, in which those equal to these keep their identity. */
  replacedBy(rows: readonly unknown[], sharesKeys: boolean = this.sharesKeys): RowSet {
    const next = new RowSet(this.#keying, this.#folder);
    if (sharesKeys) next.#texts = new Set();
    for (const row of rows) {
      const key = next.keyOf(row);
      const old = key === undefined ? this.items[next.length] : this.get(key);
      next.add(equal(old, row) ? old : row, key);
    }
    return next;
  }
}

/** Whether two rows have one key, and differ in more than its spelling. */
export function shareKeys(
  rows: readonly unknown[],
  keyOf: (row: unknown) => Key | undefined,
): boolean {
  const firsts = new Map<Key, unknown>();
  const spellAlike = (row: unknown): Row => mapValues(row as Row, (value) => toKey(value) ?? value);
  for (const row of rows) {
    const key = keyOf(row);
    if (key === undefined) continue;
    if (!firsts.has(key)) firsts.set(key, row);
    else if (!equal(spellAlike(firsts.get(key)), spellAlike(row))) return true;
  }
  return false;
}
