// A write's base is what its user knew of the row. This keeps it up to date with our own writes.
import { mapValues, type Row } from "../../../base/mod.ts";
import { valueAfter } from "../../../ledger/mod.ts";
import type { ServerTraits, TextTraits } from "../../../write/mod.ts";
import { isStoredFile } from "../bodies.ts";
import { editsOf, type Entry, pick } from "../entry.ts";
import { hasSameItems, isSameRead, isSavedAs, valueIn, writtenPartOf } from "./compare.ts";

/** The value that a write takes a field to have, or `undefined` if that is not known. */
export function baseValueOf(traits: ServerTraits, entry: Entry, field: string): unknown {
  const [read, newer] = [entry.base, entry.rebased].map((row = {}) => valueIn(traits, row, field));
  return newer === undefined ? read : valueAfter(traits, field, read, newer);
}

/** What a reply shows of our own doing: what was sent, and what changed with it since `before`. */
export function ownPartOf(traits: ServerTraits, sent: Row, reply: Row, before?: Row): Row {
  const names = Object.keys(sent).map((name) => shownNameOf(traits, reply, name));
  const own: Row = {};
  for (const [name, value] of Object.entries(reply)) {
    if (names.includes(name)) own[name] = writtenPartOf(traits, name, sent[name], value);
    else if (before && name in before && isDerived(traits, before[name], value)) own[name] = value;
  }
  return own;
}

/**
 * The base of later writes to a row that an insert has made unseen. Someone may have edited it since:
 * a field that we have not sent is taken to have been blank, as `null`.
 */
export function baseOfFound(traits: ServerTraits, entry: Entry, row: Row): Row {
  const { fields } = entry;
  const sent = new Map(Object.keys(fields).map((it) => [shownNameOf(traits, row, it), it]));
  const isOwn = (name: string): boolean => {
    const field = sent.get(name);
    return field === undefined || isStoredFile(fields[field]) ||
      showsField(traits, entry, row, field);
  };
  const mayBeEdit = (value: unknown, name: string): boolean =>
    !sent.has(name) && !traits.assignedFields.includes(name) && !isBlank(traits, value) &&
    !traits.isUnedited?.(row);
  return mapValues(pick(row, isOwn), (value, name) => mayBeEdit(value, name) ? null : value);
}

/** Whether a value has nothing that anyone could lose. */
export function isBlank(traits: ServerTraits, value: unknown): boolean {
  const { texts } = traits;
  if (texts?.isRendered(value)) return !(texts.sourceOf(value) ?? texts.htmlOf(value));
  if (typeof value !== "object" || !value) return !value;
  return Object.values(value).every((member) => isBlank(traits, member));
}

/** Whether a row has the value that a write gives a field. */
export function showsField(
  traits: ServerTraits,
  { fields, encoding }: Pick<Entry, "fields" | "encoding">,
  row: Row,
  name: string,
): boolean {
  const theirs = writtenPartOf(traits, name, fields[name], valueIn(traits, row, name));
  const isUnordered = Array.isArray(theirs) && traits.isUnordered?.(theirs);
  return isSavedAs(traits, fields[name], theirs, !!encoding) ||
    !!isUnordered && hasSameItems(fields[name], theirs);
}

/** The name under which a row shows a field of a write. */
export function shownNameOf(traits: ServerTraits, row: Row, field: string): string {
  return field in row ? field : traits.readNameOf?.(field) ?? field;
}

/** Marks some values as no conflict, for a write and for later ones whose order is `upTo` at most. */
export function rebased(traits: ServerTraits, entry: Entry, values: Row, upTo: number): Entry {
  const laid = mapValues(values, (value, name) => {
    return valueAfter(traits, name, entry.rebased?.[name], value);
  });
  const orders = Object.fromEntries(Object.keys(values).map((name) => [name, upTo]));
  return {
    ...entry,
    rebased: { ...entry.rebased, ...laid },
    rebasedUpTo: { ...entry.rebasedUpTo, ...orders },
  };
}

/** The next write to a row, with what the one before has learnt since the next was queued. */
export function inheriting(traits: ServerTraits, next: Entry, earlier: Entry): Entry {
  let heir = next;
  for (const [name, value] of Object.entries(earlier.rebased ?? {})) {
    const upTo = earlier.rebasedUpTo?.[name] ?? next.order;
    if (upTo >= next.order) heir = rebased(traits, heir, { [name]: value }, upTo);
  }
  return heir;
}

/**
 * What the later writes to a row take the fields of a discarded one to have. Its edits have hidden
 * any newer values from their user. `null` stands for a text that can no longer be compared.
 */
export function maskedBaseOf(traits: ServerTraits, entry: Entry): Row {
  const { texts } = traits;
  const masked: Row = {};
  for (const [field, mine] of Object.entries(editsOf(entry))) {
    const name = shownNameOf(traits, entry.base ?? {}, field);
    const value = writtenPartOf(traits, name, mine, baseValueOf(traits, entry, name));
    const needsTime = texts?.isRendered(value) && texts.sourceOf(value) === undefined &&
      !texts.isPlain(name);
    if (value !== undefined) masked[name] = needsTime ? null : value;
  }
  return masked;
}

/**
 * Gives a write the sources of the texts that it knows only as HTML, if a row is of the same time of
 * edit. Our own next write moves that time, and it could then no longer stand in for them.
 */
export function withSources({ texts }: ServerTraits, entry: Entry, row: Row): Entry {
  const { base = {} } = entry;
  if (!texts || isOfSameTime(texts, base, row) !== true) return entry;
  const hasSource = (value: unknown): boolean =>
    texts.isRendered(value) && texts.sourceOf(value) !== undefined;
  const sources = pick(
    row,
    (name) => texts.isRendered(base[name]) && !hasSource(base[name]) && hasSource(row[name]),
  );
  return Object.keys(sources).length ? { ...entry, base: { ...base, ...sources } } : entry;
}

/** Nothing if one of two rows has no time of edit. */
export function isOfSameTime({ timeFields }: TextTraits, a: Row, b: Row): boolean | undefined {
  const field = timeFields.find((name) => a[name] && b[name]);
  return field === undefined ? undefined : a[field] === b[field];
}

/** A save may filter every text of a row, and that makes no one else's text ours. */
function isDerived(traits: ServerTraits, before: unknown, after: unknown): boolean {
  if (traits.texts?.isRendered(after)) return false;
  return !isSameRead(before, after) && !isSavedAs(traits, before, after);
}
