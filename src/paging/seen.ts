import { type Key, KeyMap } from "../base/mod.ts";

/** At least so many of the newest rows are remembered. */
const WINDOW = 10_000;

/** The rows that an iteration has given, as far as flat memory allows. */
export class Seen {
  /** Rows have been forgotten. */
  hasOverflowed = false;
  #newer = new KeyMap<true>();
  #older = new KeyMap<true>();
  /** Rows that this client has updated, which may turn up again anywhere. */
  readonly #updated = new KeyMap<true>();

  has(identity: Key): boolean {
    return this.#newer.has(identity) || this.#older.has(identity) || this.#updated.has(identity);
  }

  add(identity: Key): void {
    if (this.#newer.size >= WINDOW) {
      this.hasOverflowed ||= this.#older.size > 0;
      this.#older = this.#newer;
      this.#newer = new KeyMap();
    }
    this.#newer.set(identity, true);
  }

  /** Remembers a row for good, however many others follow it. */
  keep(identity: Key): void {
    this.#updated.set(identity, true);
  }

  isKept(identity: Key): boolean {
    return this.#updated.has(identity);
  }
}
