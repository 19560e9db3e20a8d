import type { Key } from "../base/key.ts";
import type { RowSet } from "../base/row_set.ts";
import { equal, sameItems } from "../base/values.ts";
import type { Query } from "../cache/query.ts";
import { type Extent, grownBy } from "../url/position.ts";
import type { PendingWrites } from "./pending.ts";

/** How the rows of one list look with their writes. */
interface Painter {
  /** A row's preview, or `undefined` if it is deleted. */
  preview(row: unknown): unknown;
  /** Puts a new row into a list. */
  place(list: unknown[], draft: unknown): unknown[];
  present(list: unknown[], extent: Extent | undefined): unknown[];
}

/**
 * One list with the pending writes laid over it. It looks only at the rows that have changed since
 * it was last asked, as a pass over a long list costs more than all the rest of a write.
 */
export class Overlay {
  #base: unknown[] = [];
  #rows: RowSet | undefined;
  #swaps = 0;
  #journal: Key[] | undefined;
  #read = 0;
  /** The previews by their place. */
  readonly #previews = new Map<number, unknown>();
  #shown: unknown[] = [];
  /** Each row that is shown is at its place in the list. */
  #isAligned = false;

  /** Gives the same array for as long as it would look the same. */
  over(query: Query, pending: PendingWrites | undefined, painter: Painter): unknown[] {
    const { rows } = query;
    const base = query.value as unknown[];
    const journal = pending?.journal;
    if (base === this.#base && journal === this.#journal && this.#read === (journal?.length ?? 0)) {
      return this.#shown;
    }
    const isNear = rows === this.#rows && rows.lastSwap.count - this.#swaps <= 1;
    if (!isNear) this.#previews.clear();
    const places = this.#changedPlaces(rows, pending, isNear);
    for (const at of places) {
      const preview = painter.preview(base[at]);
      if (preview === base[at]) this.#previews.delete(at);
      else this.#previews.set(at, preview);
    }

    const isAligned = !pending?.hasDeletes && !pending?.inserts.size;
    const isUnchanged = (at: number): boolean =>
      (this.#previews.get(at) ?? base[at]) === this.#shown[at];
    if (!isNear || !isAligned || !this.#isAligned) this.#paint(query, pending, painter, true);
    else if (!places.every(isUnchanged)) this.#paint(query, pending, painter, false);
    this.#base = base;
    this.#rows = rows;
    this.#swaps = rows.lastSwap.count;
    this.#journal = journal;
    this.#read = journal?.length ?? 0;
    this.#isAligned = isAligned;
    return this.#shown;
  }

  #changedPlaces(rows: RowSet, pending: PendingWrites | undefined, isNear: boolean): number[] {
    const goesOn = isNear && pending && pending.journal === this.#journal;
    const names = goesOn ? pending.journal.slice(this.#read) : [...pending?.names ?? []];
    const named = names.map((name) => rows.get(name)).filter(Boolean).map((row) =>
      rows.placeOf(row)
    );
    const swapped = isNear && rows.lastSwap.count > this.#swaps ? rows.lastSwap.places : [];
    return [...named, ...swapped, ...goesOn ? [] : this.#previews.keys()];
  }

  #paint(
    query: Query,
    pending: PendingWrites | undefined,
    painter: Painter,
    mayBeSame: boolean,
  ): void {
    const base = query.value as unknown[];
    let list = this.#previews.size ? query.rows.items.slice() : base;
    for (const [at, preview] of this.#previews) list[at] = preview;
    if (pending?.hasDeletes && this.#previews.size) list = list.filter((row) => row !== undefined);
    for (const { draft } of pending?.inserts ?? []) list = painter.place(list, draft);
    const extent = grownBy(query.extent, list.length - base.length);
    const { total, hasMore, meta } = this.#shown as unknown[] & Extent;
    if (mayBeSame && sameItems(list, this.#shown) && equal({ total, hasMore, meta }, extent)) {
      return;
    }
    this.#shown = list === base ? base : painter.present(list, extent);
  }
}
