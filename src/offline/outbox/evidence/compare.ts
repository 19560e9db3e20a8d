// Compares values that have come by different ways: from two reads, or from a write and a read.
// Structure is always compared exactly. Only a scalar may have other spellings.
import { equal, isRow, type Row } from "../../../base/mod.ts";
import { isBlob } from "../../../http/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { isStoredFile } from "../bodies.ts";
import { pick } from "../entry.ts";

type IsSameScalar = (a: unknown, b: unknown) => boolean;

/** A URL with a query, whose path names a file and no page. */
const SIGNED_FILE = /^((?:https?:\/)?\/[^?\s]*\/[^/?\s]+\.(?!php|html?|aspx?|jsp|cgi)\w{2,5})\?/i;

/** What a row shows for a field of a write, which may name a relation otherwise than reads do. */
export function valueIn(traits: ServerTraits, row: Row, field: string): unknown {
  const readName = field in row ? undefined : traits.readNameOf?.(field);
  return readName === undefined ? row[field] : keysIn(traits, row[readName]);
}

/** A value with its key in the place of each related record. */
export function keysIn(traits: ServerTraits, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => keysIn(traits, item));
  return isRow(value) ? traits.namesOfRecord(value)[0] ?? value : value;
}

/** Of a field that is saved member by member, the members that a write has. */
export function writtenPartOf(
  traits: ServerTraits,
  field: string,
  mine: unknown,
  value: unknown,
): unknown {
  const isMerged = traits.mergesMembers?.(field) && isRow(mine) && isRow(value);
  return isMerged ? pick(value, (member) => member in mine) : value;
}

/** Whether two reads show the same value. A file's URL may be signed anew for each. */
export function isSameRead(a: unknown, b: unknown): boolean {
  if (typeof a === "string" && typeof b === "string") return unsigned(a) === unsigned(b);
  if (Array.isArray(a) && Array.isArray(b)) return isSameList(a, b, isSameRead);
  return isRow(a) && isRow(b) ? isSameRow(a, b, isSameRead) : a === b;
}

/** Whether a write has a value just as a read has shown it. A form has only text. */
export function isAsRead(
  traits: ServerTraits,
  mine: unknown,
  read: unknown,
  isForm = false,
): boolean {
  if (!isForm) return matches(traits, mine, read, (a, b) => a === b);
  return matches(traits, listedLike(read, mine), read, (a, b) => textOf(a) === textOf(b));
}

/** Whether a server's value is ours, in one of the spellings that saving gives. */
export function isSavedAs(
  traits: ServerTraits,
  mine: unknown,
  theirs: unknown,
  isForm = false,
): boolean {
  const sent = isForm ? listedLike(theirs, mine) : mine;
  return theirs !== undefined &&
    matches(traits, sent, theirs, (a, b) => isSameSpelling(traits, a, b));
}

/** Whether two lists have the same items, in any order. */
export function hasSameItems(a: unknown, b: unknown): boolean {
  return Array.isArray(a) && Array.isArray(b) && isSameSet(a, b, equal);
}

function matches(
  traits: ServerTraits,
  mine: unknown,
  theirs: unknown,
  isSame: IsSameScalar,
): boolean {
  const { texts } = traits;
  const match = (a: unknown, b: unknown): boolean => matches(traits, a, b, isSame);
  // No read shows a file's bytes.
  if (isStoredFile(mine) || isBlob(mine)) return false;
  if (texts?.isRendered(theirs)) {
    const source = texts.sourceOf(theirs);
    if (source === undefined) return equal(mine, theirs);
    return isSame(isRow(mine) ? texts.sourceOf(mine) : mine, source);
  }
  if (Array.isArray(mine) && Array.isArray(theirs)) {
    const isRelation = theirs.every(isRow) && !mine.some(isRow);
    return isRelation ? isSameSet(mine, theirs, match) : isSameList(mine, theirs, match);
  }
  if (Array.isArray(mine) || Array.isArray(theirs)) return false;
  if (isRow(mine)) return isRow(theirs) && isSameRow(mine, theirs, match);
  if (!isRow(theirs)) return isSame(mine, theirs);
  return textOf(mine) !== "" && traits.namesOfRecord(theirs).some((name) => isSame(mine, name));
}

function isSameList(a: unknown[], b: unknown[], isSame: IsSameScalar): boolean {
  return a.length === b.length && a.every((item, at) => isSame(item, b[at]));
}

/** A server lists related records in an order of its own. */
function isSameSet(a: unknown[], b: unknown[], isSame: IsSameScalar): boolean {
  return a.length === b.length && a.every((item) => b.some((other) => isSame(item, other))) &&
    b.every((other) => a.some((item) => isSame(item, other)));
}

function isSameRow(a: Row, b: Row, isSame: IsSameScalar): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length &&
    names.every((name) => name in b && isSame(a[name], b[name]));
}

/** A form cannot tell one value from a list of one. */
function listedLike(model: unknown, value: unknown): unknown {
  return Array.isArray(model) ? [value].flat() : value;
}

function isSameSpelling(traits: ServerTraits, mine: unknown, theirs: unknown): boolean {
  const [sent, stored] = [mine, theirs].map((value) => {
    const text = textOf(value).trim().replace(/\r\n/g, "\n");
    return traits.normalise?.(text) ?? text;
  }) as [string, string];
  const isTickedBox = sent === "on" && theirs === true;
  return sent === stored || isTickedBox || isSameDecimal(sent, stored) || isSameTime(sent, stored);
}

/** "1.5" is "1.50", but "007" is not "7": without a point, it may be a code. */
function isSameDecimal(sent: string, stored: string): boolean {
  const digitsOf = (text: string): string => text.includes(".") ? text.replace(/\.?0*$/, "") : text;
  return [sent, stored].every((text) => /^-?\d+(\.\d+)?$/.test(text)) &&
    digitsOf(sent) === digitsOf(stored);
}

function isSameTime(sent: string, stored: string): boolean {
  const texts = [sent, stored];
  if (texts.every((text) => /^\d\d:\d\d(:\d\d)?$/.test(text))) {
    return `${sent}:00`.slice(0, 8) === `${stored}:00`.slice(0, 8);
  }
  if (!texts.every((text) => /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/.test(text))) return false;
  // A time with no zone is taken in the server's, in which that also answers.
  const zone = /(Z|[+-]\d\d:?\d\d)$/;
  const instantOf = (text: string): number =>
    Date.parse(text.replace(" ", "T") + (zone.test(text) ? "" : zone.exec(stored)?.[0] ?? "Z"));
  return instantOf(sent) === instantOf(stored);
}

function textOf(value: unknown): string {
  return `${value ?? ""}`;
}

function unsigned(text: string): string {
  return SIGNED_FILE.exec(text)?.[1] ?? text;
}
