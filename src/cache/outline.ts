// An object's outline is the names of its fields and their JSON types, at every depth. `null` and
// an empty array fit any. Nothing is made of what is inside fields such as `_links`.

import { equal, isRow, mapValues, type Row } from "../base/values.ts";

const MISFIT = Symbol();

export function sameOutline(a: unknown, b: unknown): boolean {
  if (a === b || a == null || b == null) return true;
  if (Array.isArray(a) && Array.isArray(b)) return sameOutline(a[0], b[0]);
  if (!isRow(a) || !isRow(b)) return typeOf(a) === typeOf(b);
  return sameNames(a, b) &&
    Object.keys(a).every((name) => isOpaque(name) || sameOutline(a[name], b[name]));
}

/** The same for the top level alone, as different objects may hold different data below it. */
export function similarOutline(a: Row, b: Row): boolean {
  const isAlike = (x: unknown, y: unknown): boolean =>
    x === null || y === null || (typeof x === "object") === (typeof y === "object");
  return sameNames(a, b) && Object.keys(a).every((name) => isAlike(a[name], b[name]));
}

/**
 * The fields of `row` that `model` has, cut to its outline. Free-form data has no outline to keep,
 * and shows itself by coming back as it was `sent`.
 */
export function fittingFields(model: Row, row: Row, sent?: Row): Row {
  const fields = Object.keys(model).filter((name) => Object.hasOwn(row, name)).map((name) => {
    const [old, value] = [model[name], row[name]];
    const isData = typeOf(old) === typeOf(value) && !isRecord(old) && equal(value, sent?.[name]);
    const cut = isData ? value : cutTo(old, value);
    return [name, cut === MISFIT && isOpaque(name) ? value : cut];
  });
  return Object.fromEntries(fields.filter(([, value]) => value !== MISFIT));
}

function cutTo(model: unknown, value: unknown): unknown {
  if (value === undefined) return MISFIT;
  if (model == null || value === null) return value;
  if (typeOf(model) !== typeOf(value)) return MISFIT;
  if (typeof model !== "object") return value;
  const cut = Array.isArray(value)
    ? value.map((item) => cutTo((model as unknown[])[0], item))
    : mapValues(model, (inner, name) => cutTo(inner, (value as Row)[name]));
  return Object.values(cut).includes(MISFIT) ? MISFIT : cut;
}

function sameNames(a: Row, b: Row): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => Object.hasOwn(b, name));
}

function typeOf(value: unknown): string {
  return Array.isArray(value) ? "array" : typeof value;
}

function isOpaque(name: string): boolean {
  return name.startsWith("_");
}

/** Whether a value is a related object, or a list of them. */
function isRecord(value: unknown): boolean {
  const first = Array.isArray(value) ? value[0] : value;
  return isRow(first) && ["id", "pk", "uuid", "url"].some((name) => name in first);
}
