import { equal, type Key, type RowSet, sameItems } from "../base/mod.ts";
import { placeOf, swapsOf } from "../cache/mod.ts";
import type { ViewBase } from "../read/mod.ts";
import { grownBy, type PageInfo } from "../url/mod.ts";
import type { Drafts } from "./draft_list.ts";
import type { PendingFolder } from "./pending_folder.ts";

/** How the rows of one list look with their writes. */
interface Renderer {
  /** A row's preview, or `undefined` if it is deleted. */
  preview(row: unknown): unknown;
  /** An edit may move its row. */
  movesRows: boolean;
  place(list: unknown[]): unknown[];
  present(list: unknown[], pageInfo: PageInfo | undefined): unknown[];
}

/** What an overlay has taken in so far. */
interface Inputs {
  value: unknown[];
  rows: RowSet;
  swaps: readonly number[] | undefined;
  swapsLength: number;
  journal: readonly Key[] | undefined;
  journalLength: number;
  drafts: Drafts | undefined;
  /** Each row that is shown is at its place in the list. */
  isAligned: boolean;
}

/**
 * One list with the pending writes laid over it. It looks only at the rows that have changed since
 * it was last asked, as a pass over a long list costs more than all the rest of a write.
 */
export class Overlay {
  #last: Inputs | undefined;
  /** The previews by their place. */
  readonly #previews = new Map<number, unknown>();
  #shown: unknown[] = [];

  /** Gives the same array for as long as it would look the same. */
  over(base: ViewBase, pending: PendingFolder | undefined, renderer: Renderer): unknown[] {
    const [last, now] = [this.#last, inputsOf(base, pending, renderer)];
    const isSame = now.value === last?.value && now.journal === last.journal &&
      now.journalLength === last.journalLength && now.drafts === last.drafts;
    if (isSame) return this.#shown;

    const canGoOn = now.rows === last?.rows && now.swaps === last.swaps;
    const places = this.#updatePreviews(canGoOn ? last : undefined, now, pending, renderer);
    this.#last = now;
    // Then only the changed places need comparing.
    const staysAligned = canGoOn && last.isAligned && now.isAligned &&
      now.value.length === last.value.length;
    if (staysAligned && places.every((at) => this.#rowAt(now, at) === this.#shown[at])) {
      return this.#shown;
    }

    const list = this.#render(base, pending, renderer);
    const pageInfo = grownBy(base.pageInfo, list.length - now.value.length);
    if (!staysAligned && this.#looksLike(list, pageInfo)) return this.#shown;
    this.#shown = list === now.value ? list : renderer.present(list, pageInfo);
    return this.#shown;
  }

  /** Gives the places that it has looked at. With no `last` inputs to go on from, it starts anew. */
  #updatePreviews(
    last: Inputs | undefined,
    now: Inputs,
    pending: PendingFolder | undefined,
    renderer: Renderer,
  ): number[] {
    if (!last) this.#previews.clear();
    const places = this.#changedPlaces(last, now, pending);
    for (const at of places) {
      const preview = renderer.preview(now.value[at]);
      if (preview === now.value[at]) this.#previews.delete(at);
      else this.#previews.set(at, preview);
    }
    return places;
  }

  #rowAt({ value }: Inputs, at: number): unknown {
    return this.#previews.get(at) ?? value[at];
  }

  /** The places of the rows that may look different than they did with the `last` inputs. */
  #changedPlaces(
    last: Inputs | undefined,
    now: Inputs,
    pending: PendingFolder | undefined,
  ): number[] {
    const { rows, journal } = now;
    const hasSameJournal = !!journal && journal === last?.journal;
    const names = hasSameJournal ? journal.slice(last.journalLength) : [...pending?.names ?? []];
    const named = names.map((name) => rows.get(name)).filter(Boolean);
    const places = named.map((row) => placeOf(rows, row));
    if (!hasSameJournal) places.push(...this.#previews.keys());
    if (last) places.push(...now.swaps?.slice(last.swapsLength) ?? []);
    // A row that has been added at the end may have edits that were made to its draft.
    for (let at = last?.value.length ?? now.value.length; at < now.value.length; at++) {
      places.push(at);
    }
    return places;
  }

  #render(base: ViewBase, pending: PendingFolder | undefined, renderer: Renderer): unknown[] {
    let list = this.#previews.size ? base.rows.items.slice() : base.value as unknown[];
    for (const [at, preview] of this.#previews) list[at] = preview;
    if (pending?.hasDeletes && this.#previews.size) list = list.filter((row) => row !== undefined);
    return renderer.place(list);
  }

  #looksLike(list: unknown[], pageInfo: PageInfo | undefined): boolean {
    const { total, hasMore, meta } = this.#shown as unknown[] & PageInfo;
    return sameItems(list, this.#shown) && equal({ total, hasMore, meta }, pageInfo);
  }
}

function inputsOf(
  { value, rows }: ViewBase,
  pending: PendingFolder | undefined,
  { movesRows }: Renderer,
): Inputs {
  const swaps = swapsOf(rows);
  return {
    value: value as unknown[],
    rows,
    swaps,
    swapsLength: swaps?.length ?? 0,
    journal: pending?.journal,
    journalLength: pending?.journal.length ?? 0,
    drafts: pending?.drafts,
    isAligned: !pending?.hasDeletes && !pending?.drafts && !movesRows,
  };
}
