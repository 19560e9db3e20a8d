import { BoundedMap, isRow, type Row } from "../../base/mod.ts";
import type { UserContext } from "../context.ts";
import { type Entry, nameOfRow } from "./entry.ts";
import { isUnchanged } from "./evidence/compare.ts";
import { type CachedCopy, merged, type Rows } from "./rows.ts";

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

  follow({ host, scope }: UserContext): void {
    const rows = this.#rows;
    host.on("row", (row, old, { folder }) => {
      if (row === old || !isRow(old)) return;
      const history = this.#open(nameOfRow(folder, rows.idOf(old, folder)));
      history.replaced = [old, ...history.replaced].slice(0, MAX_VERSIONS);
    }, scope);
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
    const { traits } = this.#rows;
    const { saves = [], replaced = [] } = this.#histories.get(name) ?? {};
    return !isUnchanged(traits, merged([...saves])[field], present) &&
      replaced.some((old) => isUnchanged(traits, old[field], value));
  }

  #open(name: string): History {
    const history = this.#histories.get(name) ?? { replaced: [], saves: [] };
    this.#histories.set(name, history);
    return history;
  }
}
