import type { Row } from "../base/mod.ts";
import type { SortKey } from "./rules.ts";

export type Comparator = (a: Row, b: Row) => number;

const DECIMAL = /^-?\d+\.\d+$/;
const DATE_OR_TIME = /^(\d{4}-\d\d-\d\d($|T)|\d\d:\d\d:\d\d)/;

/** `firstInOrder` sorts whenever it has gathered this many rows beyond those that it wants. */
const BUFFER_SIZE = 256;

/**
 * Compares rows by some keys, whose kind is told from the values in `rows`. An empty value counts as
 * the highest, as in PostgreSQL. Gives nothing if a key's values have no order.
 */
export function comparatorOf(keys: SortKey[], rows: readonly Row[]): Comparator | undefined {
  const steps = keys.map((key) => stepOf(key, rows));
  if (!steps.every((step) => step !== undefined)) return;
  return steps.reduceRight((next, step) => (a, b) => step(a, b) || next(a, b));
}

/** Whether the order of a value is the same in every database, unlike that of a text. */
export function hasFixedOrder(value: unknown): boolean {
  if (typeof value === "string") return DECIMAL.test(value) || DATE_OR_TIME.test(value);
  return typeof value === "number" || typeof value === "boolean";
}

/** Compares dates, times or both, in ISO form. */
export function compareTimes(a: string, b: string): number {
  // Parsing takes 20 times as long, and is needless for one form in one zone.
  const isOneForm = a.length === b.length && (a.at(-1) === "Z" || a.endsWith(b.slice(-6)));
  const difference = isOneForm || !a.includes("T") ? 0 : Date.parse(a) - Date.parse(b);
  return difference || compareCodes(a, b);
}

export function compareTexts(): (a: string, b: string) => number {
  return typeof Intl === "object" ? new Intl.Collator("en").compare : compareCodes;
}

/** The first rows that sorting would give, without sorting the rest. */
export function firstInOrder(rows: readonly Row[], compare: Comparator, count: number): Row[] {
  const best: Row[] = [];
  let worst: Row | undefined;
  const trim = (): void => {
    best.sort(compare);
    best.length = Math.min(best.length, count);
  };
  for (const row of rows) {
    if (worst && compare(row, worst) >= 0) continue;
    best.push(row);
    if (best.length < 2 * count + BUFFER_SIZE) continue;
    trim();
    worst = best.at(-1);
  }
  trim();
  return best;
}

function stepOf({ valueOf, isDescending }: SortKey, rows: readonly Row[]): Comparator | undefined {
  const model = rows.find((row) => valueOf(row) != null);
  const example = model && valueOf(model);
  if (typeof example === "object") return;
  const compare = compareLike(example);
  const sign = isDescending ? -1 : 1;
  return (one, other) => {
    const a = valueOf(one);
    const b = valueOf(other);
    if (a === b) return 0;
    if (a == null || b == null) return sign * (Number(a == null) - Number(b == null));
    return sign * compare(a, b);
  };
}

function compareLike(example: unknown): (a: unknown, b: unknown) => number {
  if (typeof example !== "string" || DECIMAL.test(example)) return compareNumbers;
  const compare = DATE_OR_TIME.test(example) ? compareTimes : compareTexts();
  return (a, b) => compare(`${a}`, `${b}`);
}

/** What is no number, such as a temporary id, counts as the highest. */
export function compareNumbers(a: unknown, b: unknown): number {
  const difference = Number(a) - Number(b);
  return isNaN(difference) ? Number(isNaN(Number(a))) - Number(isNaN(Number(b))) : difference;
}

function compareCodes(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
