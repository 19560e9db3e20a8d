import { BoundedMap, type Row } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import type { CachedCopy, Rows } from "../source/plugin_rows.ts";
import { isUnchanged } from "./compare.ts";
import { type Entry, nameOfRow } from "./entry.ts";

const MAX_ROWS = 1000;
const MAX_VERSIONS = 4;

interface History {
  /** The cached copies that were replaced, newest first. */
  replaced: Row[];
  /** What our own writes have saved, which a query's hook may have ignored. Newest first. */
  saves: CachedCopy[];
}

/** Remembers what has lately happened to rows, to tell what the caller of a write has seen. */
export class RowHistory {
  readonly #rows: Rows;
  readonly #histories = new BoundedMap<string, History>(MAX_ROWS);

  constructor(rows: Rows) {
    this.#rows = rows;
  }

  follow(scope: Cancellation): void {
    const rows = this.#rows;
    rows.onReplace(scope, (old, folder) => {
      const history = this.#open(nameOfRow(folder, rows.idOf(old, folder)));
      history.replaced = [old, ...history.replaced].slice(0, MAX_VERSIONS);
    });
  }

  noteSaved(name: string, row: Row): void {
    const history = this.#open(name);
    history.saves = [{ row, tick: this.#rows.tick() }, ...history.saves].slice(0, MAX_VERSIONS);
  }

  /** What our own writes have saved to a row after some moment. */
  savedSince(name: string, since: number): Row {
    return merged(this.#histories.get(name)?.saves.filter(({ tick }) => tick > since) ?? []);
  }

  /** The newest known value of each field of a write's row. */
  confirmedOf({ row, target }: Pick<Entry, "row" | "target">): Row {
    return merged(this.#rows.copiesOf(target).concat(this.#histories.get(row)?.saves ?? []));
  }

  /** Whether someone else has lately changed a field from this value to its present one. */
  wasReplaced(name: string, field: string, value: unknown, present: unknown): boolean {
    return !isUnchanged(this.savedSince(name, 0)[field], present) &&
      !!this.#histories.get(name)?.replaced.some((old) => isUnchanged(old[field], value));
  }

  #open(name: string): History {
    const history = this.#histories.get(name) ?? { replaced: [], saves: [] };
    this.#histories.set(name, history);
    return history;
  }
}

/** The newest value of each field. */
export function merged(copies: CachedCopy[]): Row {
  return Object.assign({}, ...copies.sort((a, b) => a.tick - b.tick).map(({ row }) => row));
}
