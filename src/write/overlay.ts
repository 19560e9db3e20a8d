import { equal, type Key, type RowSet, sameItems } from "../base/mod.ts";
import { type Query, type Swaps, swapsOf } from "../cache/mod.ts";
import { grownBy, type PageInfo } from "../url/mod.ts";
import type { PendingWrites } from "./pending.ts";

/** How the rows of one list look with their writes. */
interface Renderer {
  /** A row's preview, or `undefined` if it is deleted. */
  preview(row: unknown): unknown;
  /** Puts a new row into a list. */
  place(list: unknown[], draft: unknown): unknown[];
  present(list: unknown[], pageInfo: PageInfo | undefined): unknown[];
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
  over(query: Query, pending: PendingWrites | undefined, renderer: Renderer): unknown[] {
    const { rows } = query;
    const base = query.value as unknown[];
    const journal = pending?.journal;
    if (base === this.#base && journal === this.#journal && this.#read === (journal?.length ?? 0)) {
      return this.#shown;
    }
    const { count = 0, last = [] } = rows.memo as Swaps ?? {};
    const isIncremental = rows === this.#rows && count - this.#swaps <= 1;
    if (!isIncremental) this.#previews.clear();
    const swapped = isIncremental && count > this.#swaps ? last : [];
    const places = [...this.#changedPlaces(rows, pending, isIncremental), ...swapped];
    for (const at of places) {
      const preview = renderer.preview(base[at]);
      if (preview === base[at]) this.#previews.delete(at);
      else this.#previews.set(at, preview);
    }

    const isAligned = !pending?.hasDeletes && !pending?.inserts.size;
    const isUnchanged = (at: number): boolean =>
      (this.#previews.get(at) ?? base[at]) === this.#shown[at];
    if (!isIncremental || !isAligned || !this.#isAligned) {
      this.#render(query, pending, renderer, true);
    } else if (!places.every(isUnchanged)) this.#render(query, pending, renderer, false);
    this.#base = base;
    this.#rows = rows;
    this.#swaps = count;
    this.#journal = journal;
    this.#read = journal?.length ?? 0;
    this.#isAligned = isAligned;
    return this.#shown;
  }

  #changedPlaces(
    rows: RowSet,
    pending: PendingWrites | undefined,
    isIncremental: boolean,
  ): number[] {
    const goesOn = isIncremental && pending && pending.journal === this.#journal;
    const names = goesOn ? pending.journal.slice(this.#read) : [...pending?.names ?? []];
    const named = names.map((name) => rows.get(name)).filter(Boolean).map((row) =>
      swapsOf(rows).places.get(row)!
    );
    return [...named, ...goesOn ? [] : this.#previews.keys()];
  }

  #render(
    query: Query,
    pending: PendingWrites | undefined,
    renderer: Renderer,
    mayBeSame: boolean,
  ): void {
    const base = query.value as unknown[];
    let list = this.#previews.size ? query.rows.items.slice() : base;
    for (const [at, preview] of this.#previews) list[at] = preview;
    if (pending?.hasDeletes && this.#previews.size) list = list.filter((row) => row !== undefined);
    for (const { draft } of pending?.inserts ?? []) list = renderer.place(list, draft);
    const pageInfo = grownBy(query.pageInfo, list.length - base.length);
    const { total, hasMore, meta } = this.#shown as unknown[] & PageInfo;
    if (mayBeSame && sameItems(list, this.#shown) && equal({ total, hasMore, meta }, pageInfo)) {
      return;
    }
    this.#shown = list === base ? base : renderer.present(list, pageInfo);
  }
}
