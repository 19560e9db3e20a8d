import type { RowSet } from "../base/mod.ts";

/** Where each row of a list is, and which of them have been replaced in place. */
export interface RowPlaces {
  places: Map<unknown, number>;
  /** How many swaps there have been. */
  swaps: number;
  /** The places of the last swap. */
  lastSwap: number[];
}

/** Worked out when they are first needed, and then kept with the rows. */
export function placesOf(rows: RowSet): RowPlaces {
  rows.memo ??= { places: new Map(rows.items.map((row, at) => [row, at])), swaps: 0, lastSwap: [] };
  return rows.memo as RowPlaces;
}

/** Gives nothing if nobody has needed the places yet. */
export function knownPlacesOf(rows: RowSet): RowPlaces | undefined {
  return rows.memo as RowPlaces | undefined;
}

/** Takes in that a row has been added at the end. */
export function noteAppended(rows: RowSet): void {
  knownPlacesOf(rows)?.places.set(rows.items.at(-1), rows.length - 1);
}
