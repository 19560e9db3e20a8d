import type { Key } from "./key.ts";
import { type Keying, RowSet } from "./row_set.ts";

const NO_KEYS: Keying = { keyOf: () => undefined, aliasOf: () => undefined };

/** Rows that can be shown at once, and are indexed when anything else is first asked of them. */
export class LazyRowSet extends RowSet {
  readonly #keying: Keying;
  readonly #folder: string;
  readonly #onKeyless: (cause: unknown) => void;
  /** The bare rows, until they are indexed. */
  #rows: readonly unknown[] | RowSet;

  /** `onKeyless` is told why, if the rows turn out to have no usable keys. */
  constructor(
    keying: Keying,
    folder: string,
    rows: readonly unknown[],
    onKeyless: (cause: unknown) => void,
  ) {
    super(keying, folder);
    this.#keying = keying;
    this.#folder = folder;
    this.#rows = rows;
    this.#onKeyless = onKeyless;
    keying.inspect?.(rows, folder);
  }

  get #indexed(): RowSet {
    if (this.#rows instanceof RowSet) return this.#rows;
    const rows = this.#rows;
    try {
      this.#rows = new RowSet(this.#keying, this.#folder);
      const added = this.#rows.addReply(rows);
      if (added.length < rows.length) throw new Error("some are repeated");
    } catch (cause) {
      // The app's `keyOf` may be newer than these rows. They may be showing, so none is dropped.
      this.#rows = new RowSet(NO_KEYS, this.#folder);
      this.#rows.addReply(rows);
      this.#onKeyless(cause);
    }
    return this.#rows;
  }

  override get items(): readonly unknown[] {
    return this.#rows instanceof RowSet ? this.#rows.items : this.#rows;
  }

  override get hasKeyless(): boolean {
    return this.#indexed.hasKeyless;
  }

  override get sharesKeys(): boolean {
    return this.#indexed.sharesKeys;
  }

  override keyOf(row: unknown): Key | undefined {
    return this.#indexed.keyOf(row);
  }

  override aliasOf(row: unknown): Key | undefined {
    return this.#indexed.aliasOf(row);
  }

  override get(key: Key | undefined): unknown {
    return key === undefined ? undefined : this.#indexed.get(key);
  }

  override has(row: unknown): boolean {
    return this.#indexed.has(row);
  }

  override forEachKey(visit: (key: Key) => void): void {
    this.#indexed.forEachKey(visit);
  }

  override add(row: unknown, key?: Key): boolean {
    return this.#indexed.add(row, key);
  }

  override rotate(count: number): void {
    this.#indexed.rotate(count);
  }

  override replaceAt(at: number, row: unknown): void {
    this.#indexed.replaceAt(at, row);
  }

  override addReply(rows: readonly unknown[]): unknown[] {
    return this.#indexed.addReply(rows);
  }
}
