import type { Row } from "../base/mod.ts";
import type { SortKey } from "./rules.ts";

export type Comparator = (a: Row, b: Row) => number;

const DECIMAL = /^-?\d+\.\d+$/;
const NUMBER = /^-?\d+(\.\d+)?$/;
const DURATION_IN_DAYS = /^-?\d+ \d\d:\d\d:\d\d/;
const DATE_OR_TIME = /^(\d{4}-\d\d-\d\d($|T)|\d\d:\d\d:\d\d)/;

/** `firstInOrder` sorts whenever it has gathered this many rows beyond those that it wants. */
const BUFFER_SIZE = 256;
/** The kind of a key is told from about this many rows. */
const SAMPLE_SIZE = 1000;

/**
 * Compares rows by some keys, whose kind is told from the values in `rows`. An empty value counts as
 * the highest, as in PostgreSQL. Gives nothing if a key's values have no order.
 */
export function comparatorOf(keys: SortKey[], rows: readonly Row[]): Comparator | undefined {
  const sample = sampleOf(rows);
  const steps = keys.map((key) => stepOf(key, sample));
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
  const isOneMillisecond = !isOneForm && difference === 0 && a.includes("T");
  return isOneMillisecond ? fractionOf(a) - fractionOf(b) : difference || compareCodes(a, b);
}

/** The part of a second in a time, of which `Date` keeps only three digits. */
export function fractionOf(time: string): number {
  return Number(/\.\d+/.exec(time)?.[0] ?? 0);
}

export function compareTexts(): (a: string, b: string) => number {
  if (typeof Intl !== "object") return compareCodes;
  const { compare } = new Intl.Collator("en");
  return (a, b) => compareAtFirstDifference(a, b) || compare(a, b);
}

/**
 * A collator is slow, and needless if two texts first differ in a plain letter or digit. Gives 0 if
 * they do not.
 */
function compareAtFirstDifference(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  const difference = rankOf(a.charCodeAt(at)) - rankOf(b.charCodeAt(at));
  return isNaN(difference) ? 0 : difference;
}

/** The code of a digit, or of a letter from A to Z in lower case. `NaN` for any other character. */
function rankOf(code: number): number {
  if (code >= 0x41 && code <= 0x5a) return code + 0x20;
  return code >= 0x61 && code <= 0x7a || code >= 0x30 && code <= 0x39 ? code : NaN;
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

/** All the rows of a short list, and some from every part of a long one. */
function sampleOf(rows: readonly Row[]): readonly Row[] {
  const stride = Math.floor(rows.length / SAMPLE_SIZE);
  if (stride < 2) return rows;
  return Array.from({ length: Math.floor(rows.length / stride) }, (_, at) => rows[at * stride]!);
}

function stepOf({ valueOf, isDescending }: SortKey, rows: readonly Row[]): Comparator | undefined {
  const compare = compareLike(rows.map(valueOf).filter((value) => value != null && value !== ""));
  if (!compare) return;
  const sign = isDescending ? -1 : 1;
  return (one, other) => {
    const a = valueOf(one);
    const b = valueOf(other);
    if (a === b) return 0;
    if (a == null || b == null) return sign * (Number(a == null) - Number(b == null));
    return sign * compare(a, b);
  };
}

/** It goes by many values, since one text may look like a number or a date. */
function compareLike(values: unknown[]): ((a: unknown, b: unknown) => number) | undefined {
  if (values.some((value) => typeof value === "object")) return;
  if (!values.every((value) => typeof value === "string")) return compareNumbers;
  if (values.every((text) => NUMBER.test(text))) {
    // With no point, they may be codes or decimals, whose orders agree only for one length.
    const isOneOrder = values.every((text) => text.length === values[0]!.length && +text >= 0);
    return isOneOrder || values.some((text) => text.includes(".")) ? compareNumbers : undefined;
  }
  if (values.some((text) => DURATION_IN_DAYS.test(text))) return;
  const compare = values.every((text) => DATE_OR_TIME.test(text)) ? compareTimes : compareTexts();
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
