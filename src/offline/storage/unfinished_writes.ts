// A page that is being left cannot finish a transaction. It can hand it on to its tab's next page.
import type { StoredValues } from "../options.ts";

const KEY = "abeyance unfinished writes";

/** The arguments of a store's `write`. */
export type StoreWrite = [changes: StoredValues, expected: StoredValues];

export function handOn(write: StoreWrite): void {
  try {
    const maps = write.map((map) => [...map]);
    const earlier = JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
    sessionStorage.setItem(KEY, JSON.stringify([...earlier, maps]));
  } catch {
    // It is too large, or storage is forbidden. The stored cache is then a little older.
  }
}

export function takeHandedOn(): StoreWrite[] {
  try {
    const writes: [string, string | null][][][] = JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
    sessionStorage.removeItem(KEY);
    const mapOf = (entries: [string, string | null][] = []): StoredValues =>
      new Map(entries.map(([key, text]) => [key, text ?? undefined]));
    return writes.map(([changes, expected]) => [mapOf(changes), mapOf(expected)]);
  } catch {
    return [];
  }
}
