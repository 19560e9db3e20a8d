// An object's field set is the names of its fields and their JSON types, at every depth. `null` and
// an empty array fit any. What is inside fields such as `_links` is not compared.

import { isRow, type Row } from "../base/mod.ts";

export function sameFieldSet(a: unknown, b: unknown): boolean {
  if (a === b || a == null || b == null) return true;
  if (Array.isArray(a) && Array.isArray(b)) return sameFieldSet(a[0], b[0]);
  if (!isRow(a) || !isRow(b)) return typeOf(a) === typeOf(b);
  return sameNames(a, b) &&
    Object.keys(a).every((name) => isOpaque(name) || sameFieldSet(a[name], b[name]));
}

/** Compares the field sets at the top level alone, as different objects may hold different data below it. */
export function sameTopFields(a: Row, b: Row): boolean {
  const isAlike = (x: unknown, y: unknown): boolean =>
    x === null || y === null || (typeof x === "object") === (typeof y === "object");
  return sameNames(a, b) && Object.keys(a).every((name) => isAlike(a[name], b[name]));
}

/** Whether a fuller copy has the values of a shorter one, as far as the two have the same fields. */
export function agreesWith(short: unknown, full: unknown): boolean {
  if (full === undefined || short != null && full !== null && typeOf(short) !== typeOf(full)) {
    return true;
  }
  if (!short || !full || typeof short !== "object") return short === full;
  if (Array.isArray(short) && short.length !== (full as Row).length) return false;
  return Object.entries(short).every(([name, value]) => agreesWith(value, (full as Row)[name]));
}

function sameNames(a: Row, b: Row): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => Object.hasOwn(b, name));
}

export function typeOf(value: unknown): string {
  return Array.isArray(value) ? "array" : typeof value;
}

export function isOpaque(name: string): boolean {
  return name.startsWith("_");
}
