// Compares values that have come by different ways: from two reads, or from a write and a read.
import { isRow, type Row } from "../base/mod.ts";
import { decode } from "../url/mod.ts";
import { isStoredFile } from "./bodies.ts";

/** What stands for an object where a write has a plain value: its source text, or its key. */
export function plainValueOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plainValueOf);
  return isRow(value) ? value.raw ?? value.id ?? value.pk ?? value.url ?? value : value;
}

/** Whether two values are the same, though one may show more of it than the other. */
export function isUnchanged(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) || Array.isArray(b)) {
    return Array.isArray(a) && Array.isArray(b) && a.length === b.length &&
      a.every((item, at) => isUnchanged(item, b[at]));
  }
  if (isRow(a) && isRow(b)) {
    if ("rendered" in b && "raw" in a && "raw" in b) return a.raw === b.raw;
    const names = Object.keys({ ...a, ...b });
    const common = names.filter((name) => name in a && name in b);
    // A related record or a text may come with fewer fields. Free-form data may not.
    const mayBePartial = common.includes("id") || common.includes("rendered");
    return (mayBePartial ? common : names).every((name) => isUnchanged(a[name], b[name]));
  }
  return plainValueOf(a) === plainValueOf(b);
}

/** Whether a server's value may be what it has made of ours. */
export function isSavedAs(mine: unknown, theirs: unknown): boolean {
  if (isStoredFile(mine)) {
    const stem = lettersOf(mine.name.replace(/\.\w+$/, ""));
    return lettersOf(decode(JSON.stringify(theirs))).includes(stem);
  }
  if (Array.isArray(theirs)) {
    const items = [mine].flat();
    return items.every((item) => theirs.some((other) => isSavedAs(item, other))) &&
      theirs.every((other) => items.some((item) => isSavedAs(item, other)));
  }
  if (isRow(mine)) {
    return isRow(theirs) && Object.keys(mine).every((name) => isSavedAs(mine[name], theirs[name]));
  }
  const [own, other] = [mine, plainValueOf(theirs)].map((value) => `${value ?? ""}`.trim());
  if (own === other || theirs === true && own === "on") return true;
  return isDecimal(other) && isDecimal(own) && +own! === +other! && /\./.test(own! + other) ||
    isTime(own) && isTime(other) && Date.parse(own!) === Date.parse(other!);
}

/** Whether a row has all the fields of a write that can be compared, and there are some. */
export function hasFields(row: Row, fields: Row): boolean {
  // A copy of another row brings its key along, which the server ignores.
  const names = Object.keys(fields).filter((name) =>
    isStoredFile(fields[name]) || name in row && !["id", "pk"].includes(name)
  );
  return names.length > 0 &&
    names.every((name) => isSavedAs(fields[name], name in row ? row[name] : row));
}

function isDecimal(text = ""): boolean {
  return /^-?[\d.]+$/.test(text);
}

function isTime(text = ""): boolean {
  return /^\d{4}-\d\d-\d\d[T ]\d/.test(text);
}

function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\d]/gu, "");
}
