import type { Row } from "../../base/mod.ts";
import type { RowTest } from "../../filters/mod.ts";

/** If a longer part of a list has changed, all of it is tested. */
const MAX_CHANGED = 1000;

/** The rows that pass a filter. */
export interface Matches {
  /** In their order. The filter's next call may change this array. */
  rows: readonly Row[];
  /** Those that have come or gone since its last call, if they are few. */
  changed?: readonly Row[];
}

/** Gives nothing if its test cannot tell of some row. */
export type RowFilter = (rows: readonly Row[]) => Matches | undefined;

/**
 * A filter for the versions of one long list. It tests only the part that differs from the last
 * version, or an edit would cost a test of every row for each list that is watched.
 */
export function incrementalFilter(test: RowTest): RowFilter {
  let last: readonly Row[] = [];
  let matching: Row[] = [];
  return (rows) => {
    const { head, tail } = commonEnds(last, rows);
    const isSmall = rows.length - head - tail <= MAX_CHANGED;
    const passed = passing(isSmall ? rows.slice(head, rows.length - tail) : rows, test);
    if (!passed) return;
    let changed: Row[] | undefined;
    if (isSmall) {
      const start = matchesBefore(head, last, matching);
      const end = matchesBefore(last.length - tail, last, matching);
      changed = [...matching.splice(start, end - start, ...passed), ...passed];
    } else matching = passed;
    last = rows;
    return { rows: matching, changed };
  };
}

/** How many rows two lists share at their start, and how many others at their end. */
function commonEnds(a: readonly Row[], b: readonly Row[]): { head: number; tail: number } {
  const most = Math.min(a.length, b.length);
  let head = 0;
  while (head < most && a[head] === b[head]) head++;
  let tail = 0;
  while (head + tail < most && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return { head, tail };
}

function passing(rows: readonly Row[], test: RowTest): Row[] | undefined {
  const passed: Row[] = [];
  for (const row of rows) {
    const passes = test(row);
    if (passes === undefined) return;
    if (passes) passed.push(row);
  }
  return passed;
}

/** How many of the `matching` rows lie before a place in `rows`. Both have one order. */
function matchesBefore(place: number, rows: readonly Row[], matching: readonly Row[]): number {
  let count = 0;
  for (let at = 0; at < place && count < matching.length; at++) {
    if (rows[at] === matching[count]) count++;
  }
  return count;
}
