import type { RowSet } from "../base/mod.ts";

/** The log of swaps is begun anew at this length. */
const MAX_SWAPS = 1000;
/** So many searches of a list take about as long as making a map of its places. */
const MAX_SEARCHES = 500;

/** Where the rows of a list are, and which of them have been replaced in place. */
interface RowPlaces {
  /** The rows that have been searched for, or all, once that is cheaper. */
  places: Map<unknown, number>;
  /** The places of the rows that have been replaced, oldest first. It grows, until another takes over. */
  swaps: number[];
}

/** The place of a row that the list has. */
export function placeOf(rows: RowSet, row: unknown): number {
  const { places } = placesOf(rows);
  if (!places.has(row)) {
    if (places.size < MAX_SEARCHES) places.set(row, rows.items.indexOf(row));
    else rows.items.forEach((each, at) => places.set(each, at));
  }
  return places.get(row)!;
}

/** The log of swaps. Gives nothing if nobody has needed a place yet. */
export function swapsOf(rows: RowSet): readonly number[] | undefined {
  return knownPlacesOf(rows)?.swaps;
}

/** Takes in that a row is to take the place of another, and gives that place. */
export function noteSwapped(rows: RowSet, old: unknown, row: unknown): number {
  const at = placeOf(rows, old);
  const known = placesOf(rows);
  known.places.delete(old);
  known.places.set(row, at);
  if (known.swaps.length >= MAX_SWAPS) known.swaps = [];
  known.swaps.push(at);
  return at;
}

/** Takes in that a row has been added at the end. */
export function noteAppended(rows: RowSet): void {
  knownPlacesOf(rows)?.places.set(rows.items.at(-1), rows.length - 1);
}

/** Takes in that every row has another place. */
export function noteMoved(rows: RowSet): void {
  rows.memo = { places: new Map(), swaps: [] };
}

/** They are kept with the rows. */
function placesOf(rows: RowSet): RowPlaces {
  rows.memo ??= { places: new Map(), swaps: [] };
  return rows.memo as RowPlaces;
}

function knownPlacesOf(rows: RowSet): RowPlaces | undefined {
  return rows.memo as RowPlaces | undefined;
}
