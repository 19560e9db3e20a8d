import type { Key } from "../base/mod.ts";
import { DraftList, type Drafts } from "./draft_list.ts";
import type { PendingRow } from "./pending_row.ts";

/** The journal is begun anew at this length. */
const MAX_JOURNAL = 10_000;

/** The rows of one folder that have unconfirmed writes. */
export class PendingFolder {
  readonly #rows = new Set<PendingRow>();
  /** Several rows may share a name, as when one asks for the slug that another gives up. */
  readonly #byName = new Map<Key, PendingRow[]>();

  readonly #deleted = new Set<PendingRow>();
  readonly #optimistic = new Set<PendingRow>();
  readonly #drafts = new DraftList();
  #journal: Key[] = [];

  get isEmpty(): boolean {
    return !this.#rows.size;
  }

  get rows(): Iterable<PendingRow> {
    return this.#rows;
  }

  get names(): Iterable<Key> {
    return this.#byName.keys();
  }

  get hasDeletes(): boolean {
    return this.#deleted.size > 0;
  }

  /** Whether watchers see a write that is not queued. */
  get hasOptimisticWrites(): boolean {
    return this.#optimistic.size > 0;
  }

  /** The names of the rows whose previews have changed, so that a long list need look at those only. */
  get journal(): readonly Key[] {
    return this.#journal;
  }

  /** The same object until they change, or nothing if there are none. */
  get drafts(): Drafts | undefined {
    return this.#drafts.current;
  }

  named(name: Key | undefined): readonly PendingRow[] {
    return name === undefined ? [] : this.#byName.get(name) ?? [];
  }

  /** The rows that an object with this alias and these keys is. Mostly there is at most one. */
  find(alias: Key | undefined, ...keys: (Key | undefined)[]): PendingRow[] {
    const found = new Set(this.named(alias));
    for (const key of keys) {
      for (const row of this.named(key)) if (row.keys.has(key!) && row.fits(alias)) found.add(row);
    }
    return [...found];
  }

  /** Files a row, again if it has gained names. */
  add(row: PendingRow): void {
    this.#rows.add(row);
    for (const name of row.names) {
      const rows = this.named(name);
      if (!rows.includes(row)) this.#byName.set(name, [...rows, row]);
    }
  }

  remove(row: PendingRow): void {
    this.noteChange(row);
    this.#rows.delete(row);
    this.#deleted.delete(row);
    this.#optimistic.delete(row);
    this.#drafts.remove(row);
    for (const name of row.names) {
      const others = this.named(name).filter((other) => other !== row);
      if (others.length) this.#byName.set(name, others);
      else this.#byName.delete(name);
    }
  }

  /** Takes in that a row may look different. */
  noteChange(row: PendingRow): void {
    if (this.#journal.length > MAX_JOURNAL) this.#journal = [];
    this.#journal.push(...row.names);
    this.#drafts.update(row);
    if (row.isDeleted) this.#deleted.add(row);
    else this.#deleted.delete(row);
    if (row.hasOptimisticWrites) this.#optimistic.add(row);
    else this.#optimistic.delete(row);
  }
}
