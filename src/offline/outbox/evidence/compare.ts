// Compares values that have come by different ways: from two reads, or from a write and a read.
import { isRow, type Row } from "../../../base/mod.ts";
import { decode } from "../../../url/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { isStoredFile } from "../bodies.ts";

/** What stands for an object where a write has a plain value: its source text, or its key. */
export function plainValueOf(traits: ServerTraits, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => plainValueOf(traits, item));
  return isRow(value) ? traits.plainValueOf(value) ?? value : value;
}

/** Whether two values are the same, though one may show more of it than the other. */
export function isUnchanged(traits: ServerTraits, a: unknown, b: unknown): boolean {
  if (Array.isArray(a) || Array.isArray(b)) {
    return Array.isArray(a) && Array.isArray(b) && a.length === b.length &&
      a.every((item, at) => isUnchanged(traits, item, b[at]));
  }
  if (!isRow(a) || !isRow(b)) return plainValueOf(traits, a) === plainValueOf(traits, b);

  const sources = [a, b].map((value) => traits.sourceOf?.(value));
  if (traits.isRendered?.(b) && !sources.includes(undefined)) return sources[0] === sources[1];
  const names = Object.keys({ ...a, ...b });
  const common = names.filter((name) => name in a && name in b);
  // A related record or a text may come with fewer fields. Free-form data may not.
  const mayBePartial = common.includes("id") || traits.isRendered?.(a) && traits.isRendered(b);
  return (mayBePartial ? common : names).every((name) => isUnchanged(traits, a[name], b[name]));
}

/** Whether a server's value may be what it has made of ours. */
export function isSavedAs(traits: ServerTraits, mine: unknown, theirs: unknown): boolean {
  if (isStoredFile(mine)) {
    const stem = lettersOf(mine.name.replace(/\.\w+$/, ""));
    return lettersOf(decode(JSON.stringify(theirs))).includes(stem);
  }
  if (Array.isArray(theirs)) {
    const items = [mine].flat();
    return items.every((item) => theirs.some((other) => isSavedAs(traits, item, other))) &&
      theirs.every((other) => items.some((item) => isSavedAs(traits, item, other)));
  }
  if (isRow(mine)) {
    return isRow(theirs) &&
      Object.keys(mine).every((name) => isSavedAs(traits, mine[name], theirs[name]));
  }
  const [sent, stored] = [textOf(mine), textOf(plainValueOf(traits, theirs))];
  const isTickedBox = theirs === true && sent === "on";
  return sent === stored || isTickedBox || isSameDecimal(sent, stored) || isSameTime(sent, stored);
}

/** Whether a row has all the fields of a write that can be compared, and there are some. */
export function hasFields(traits: ServerTraits, row: Row, fields: Row): boolean {
  const names = Object.keys(fields).filter((name) =>
    isStoredFile(fields[name]) || name in row && !traits.assignedFields.includes(name)
  );
  return names.length > 0 &&
    names.every((name) => isSavedAs(traits, fields[name], name in row ? row[name] : row));
}

function textOf(value: unknown): string {
  return `${value ?? ""}`.trim();
}

/** "1.5" is "1.50", but "007" is not "7": without a point, it may be a code. */
function isSameDecimal(sent: string, stored: string): boolean {
  const texts = [sent, stored];
  return texts.every((text) => /^-?[\d.]+$/.test(text)) &&
    texts.some((text) => text.includes(".")) &&
    Number(sent) === Number(stored);
}

function isSameTime(sent: string, stored: string): boolean {
  return isTime(sent) && isTime(stored) && Date.parse(sent) === Date.parse(stored);
}

function isTime(text: string): boolean {
  return /^\d{4}-\d\d-\d\d[T ]\d/.test(text);
}

function lettersOf(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\d]/gu, "");
}
