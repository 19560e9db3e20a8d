import type { RowSet } from "../base/mod.ts";

/** The log of swaps is begun anew at this length. */
const MAX_SWAPS = 1000;

/** Where each row of a list is, and which of them have been replaced in place. */
export interface RowPlaces {
  places: Map<unknown, number>;
  /** The places of the rows that have been replaced, oldest first. It grows, until another takes over. */
  swaps: number[];
}

/** Worked out when they are first needed, and then kept with the rows. */
export function placesOf(rows: RowSet): RowPlaces {
  rows.memo ??= { places: new Map(rows.items.map((row, at) => [row, at])), swaps: [] };
  return rows.memo as RowPlaces;
}

/** Gives nothing if nobody has needed the places yet. */
export function knownPlacesOf(rows: RowSet): RowPlaces | undefined {
  return rows.memo as RowPlaces | undefined;
}

/** Takes in that a row is to take the place of another, and gives that place. */
export function noteSwapped(rows: RowSet, old: unknown, row: unknown): number {
  const known = placesOf(rows);
  const at = known.places.get(old)!;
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
