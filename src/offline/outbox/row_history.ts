import { BoundedMap, equal, isRow, type Row } from "../../base/mod.ts";
import type { UserContext } from "../user_context.ts";
import { editsOf, type Entry, nameOfRow } from "./entry.ts";
import { shownNameOf } from "./evidence/bases.ts";
import { isAsRead, isSameRead, valueIn } from "./evidence/compare.ts";
import { hasChanged } from "./evidence/conflicts.ts";
import { type CachedCopy, merged, oldestFirst, type Rows } from "./rows.ts";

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
    const saves = this.#histories.get(name)?.saves.filter(({ tick }) => tick > since);
    return merged(this.#rows.traits, saves ?? []);
  }

  /** The newest known value of each field of a write's row. */
  confirmedOf({ row, target }: Pick<Entry, "row" | "target">): Row {
    const saves = this.#histories.get(row)?.saves ?? [];
    return merged(this.#rows.traits, [...this.#rows.copiesOf(target), ...saves]);
  }

  /**
   * The newest cached copy that a delete's object may have been taken from, with what our own writes
   * have saved since. Queued edits say nothing of that.
   */
  originOf({ fields, row, target }: Entry, pending: Row): CachedCopy | undefined {
    const { traits } = this.#rows;
    const edited = Object.keys(pending).map((name) => shownNameOf(traits, fields, name));
    const isOrigin = (copy: CachedCopy): boolean =>
      Object.keys(fields).every((name) =>
        edited.includes(name) || equal(fields[name], copy.row[name])
      );
    const origin = oldestFirst(this.#rows.copiesOf(target)).reverse().find(isOrigin);
    const saves = this.#histories.get(row)?.saves ?? [];
    return origin && { ...origin, row: merged(traits, [origin, ...saves]) };
  }

  /**
   * The bases of the edits in which an old copy that may still show differs from the newest, by
   * someone else's edit. Nothing tells which the caller has seen, so such an edit has to conflict.
   */
  doubtsOf(entry: Entry, confirmed: Row, pending: Row): Row {
    const { traits } = this.#rows;
    const keyOf = (row: Row): unknown => this.#rows.keyOf(row, entry.target.folder);
    const copies = oldestFirst(this.#rows.copiesOf(entry.target));
    // No newer read reaches a copy under a key that the row has given up.
    const outdated = copies.filter(({ row, mayMislead }) =>
      mayMislead || keyOf(row) !== keyOf(confirmed)
    );
    // A newer list may only spell a field otherwise. The server can tell, given the detail's value.
    const details = copies.slice(0, -1).filter(({ readFrom }) => !readFrom?.isList);
    if (!outdated.length && !details.length) return {};

    const differs = (base: Row, name: string): boolean =>
      hasChanged(traits, { ...entry, base }, confirmed, name);
    const saved = this.savedSince(entry.row, 0);
    const isOurs = (name: string): boolean =>
      name in pending || valueIn(traits, saved, name) !== undefined && !differs(saved, name);
    const doubts: Row = {};
    for (const name of Object.keys(editsOf(entry)).filter((it) => !isOurs(it))) {
      const shownName = shownNameOf(traits, confirmed, name);
      const detail = details.find(({ row }) => differs(row, name));
      if (outdated.some(({ row }) => differs(row, name))) doubts[shownName] = null;
      else if (detail) doubts[shownName] = detail.row[shownName];
    }
    return doubts;
  }

  /**
   * An old copy of a row that a field's value may come from: one that a query still has, or one that
   * someone else's edit has lately replaced.
   */
  oldCopyWith(
    { row, target }: Pick<Entry, "row" | "target">,
    field: string,
    value: unknown,
    present: unknown,
  ): Row | undefined {
    const { traits } = this.#rows;
    const { saves = [], replaced = [] } = this.#histories.get(row) ?? {};
    const isOurs = isSameRead(valueIn(traits, merged(traits, [...saves]), field), present);
    const cached = this.#rows.copiesOf(target).map((copy) => copy.row);
    return [...cached, ...isOurs ? [] : replaced].find((old) =>
      isAsRead(traits, value, valueIn(traits, old, field))
    );
  }

  #open(name: string): History {
    const history = this.#histories.get(name) ?? { replaced: [], saves: [] };
    this.#histories.set(name, history);
    return history;
  }
}
