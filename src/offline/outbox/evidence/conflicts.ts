// Compares an update or a delete with its row as the server has it now. All of it is pure.
import { asRow, isRow, type Row } from "../../../base/mod.ts";
import { isOpaque } from "../../../cache/mod.ts";
import type { ServerTraits, TextTraits } from "../../../write/mod.ts";
import { isStoredFile } from "../bodies.ts";
import { editsOf, type Entry, type FieldConflict, type Hold } from "../entry.ts";
import { baseValueOf, isBlank, isOfSameTime, showsField } from "./bases.ts";
import {
  hasSameItems,
  isAsRead,
  isSameRead,
  isSavedAs,
  keysIn,
  valueIn,
  writtenPartOf,
} from "./compare.ts";

/** The fields in which a row is at odds with a write. They conflict if they can be written. */
export function disputedFieldsOf(traits: ServerTraits, entry: Entry, theirs: Row): string[] {
  if (entry.method === "DELETE") return changedFieldsOf(traits, entry, theirs);
  if (entry.needsOriginal) return disputedInCopy(traits, entry, theirs);

  const differing = Object.keys(guardedFieldsOf(entry)).filter((name) =>
    valueIn(traits, theirs, name) !== undefined && !hasOurValue(traits, entry, theirs, name) &&
    !mayBeEarlierTry(traits, entry, theirs, name)
  );
  const isBlind = (name: string): boolean =>
    baseValueOf(traits, entry, name) === undefined && !isStoredFile(entry.fields[name]);
  // In a whole body with no base, several differences may be edits, or an old copy.
  const isAmbiguous = !!entry.edited && differing.length > 1;
  return differing.filter((name) =>
    hasChanged(traits, entry, theirs, name) || isAmbiguous && isBlind(name)
  );
}

/** Whether a row has all that an update is to do. */
export function hasAllEdits(traits: ServerTraits, entry: Entry, theirs: Row): boolean {
  const names = Object.keys(editsOf(entry));
  const isMoved = (name: string): boolean => hasChanged(traits, entry, theirs, name);
  // In a field that has not moved, another spelling may be the very edit.
  const isThere = (name: string): boolean =>
    (isMoved(name) ? hasOurValue : hasExactValue)(traits, entry, theirs, name);
  return !entry.needsOriginal && names.every(isThere) && (!!entry.isTried || names.some(isMoved));
}

/** Whether a whole body would change nothing but the fields that its caller has edited. */
export function fitsAsWritten(traits: ServerTraits, entry: Entry, theirs: Row): boolean {
  const { fields, edited = [], encoding } = entry;
  const isKept = (name: string): boolean =>
    edited.includes(name) || isSameRead(fields[name], theirs[name]) ||
    isAsRead(traits, fields[name], valueIn(traits, theirs, name), !!encoding);
  return Object.keys(fields).every(isKept) && !changedFieldsOf(traits, entry, theirs).length;
}

/** Whether a field is known to differ from the write's base. */
export function hasChanged(traits: ServerTraits, entry: Entry, row: Row, field: string): boolean {
  const mine = entry.method === "DELETE" ? undefined : entry.fields[field];
  const [base, theirs] = [baseValueOf(traits, entry, field), valueIn(traits, row, field)];
  if (base === undefined || theirs === undefined || traits.followsSaves?.(field, row)) return false;
  const { texts } = traits;
  if (texts?.isRendered(theirs)) {
    // The base of a row that was not saved yet is as it was typed.
    if (!texts.isRendered(base)) return !isSavedAs(traits, base, theirs);
    if (isSavedAs(traits, base, theirs) && texts.sourceOf(base) !== undefined) return false;
    const readWith = field in (entry.rebased ?? {}) ? {} : entry.base ?? {};
    return isTextEdited(texts, field, [base, theirs], isOfSameTime(texts, readWith, row));
  }
  // A related record changes with other rows. What is written is its key.
  if (isByKey(mine)) return !isSameRead(keysIn(traits, base), keysIn(traits, theirs));
  if (!traits.mergesMembers?.(field) || !isRow(mine)) return !isSameRead(base, theirs);
  return Object.keys(mine).some((member) => {
    const [old, now] = [asRow(base)[member], asRow(theirs)[member]];
    return old === undefined ? !isBlank(traits, now) : !isSameRead(old, now);
  });
}

export function conflictOf(traits: ServerTraits, entry: Entry, theirs: Row, names: string[]): Hold {
  const conflicts = names.map((name): [string, FieldConflict] => [name, {
    base: entry.method === "POST" ? undefined : baseValueOf(traits, entry, name),
    mine: entry.method === "DELETE" ? undefined : entry.fields[name],
    theirs: valueIn(traits, theirs, name),
  }]);
  return { reason: "changed", conflicts: Object.fromEntries(conflicts) };
}

/** Only a write that may have arrived can have been respelled. Before, "1.1" is not our "1.10". */
function hasOurValue(traits: ServerTraits, entry: Entry, row: Row, field: string): boolean {
  return (entry.isTried ? showsField : hasExactValue)(traits, entry, row, field);
}

function hasExactValue(traits: ServerTraits, entry: Entry, row: Row, field: string): boolean {
  const mine = entry.fields[field];
  const value = writtenPartOf(traits, field, mine, valueIn(traits, row, field));
  return value !== undefined && isAsRead(traits, mine, value, !!entry.encoding);
}

/**
 * Whether a field has our very items or words, in a form that cannot prove an earlier try to have
 * arrived. Sending the write again then settles it, and takes nothing away from anyone.
 */
function mayBeEarlierTry(traits: ServerTraits, entry: Entry, row: Row, field: string): boolean {
  const { texts } = traits;
  const [mine, theirs] = [entry.fields[field], valueIn(traits, row, field)];
  if (!entry.isTried) return false;
  if (!texts?.isRendered(theirs)) return hasSameItems(mine, theirs);
  return texts.sourceOf(theirs) === undefined &&
    texts.showsWords(texts.htmlOf(theirs), isRow(mine) ? texts.sourceOf(mine) : mine);
}

/** A route with no PATCH gets the whole body, which then overwrites every field. */
function guardedFieldsOf(entry: Entry): Row {
  return entry.lacksPatch ? entry.fields : editsOf(entry);
}

function changedFieldsOf(traits: ServerTraits, entry: Entry, theirs: Row): string[] {
  // A draft has a relation only under the name by which it was written.
  const writeOnly = Object.keys(entry.base ?? {}).filter((name) =>
    !(name in theirs) && baseValueOf(traits, entry, traits.readNameOf?.(name) ?? name) === undefined
  );
  return [...Object.keys(theirs), ...writeOnly].filter((name) =>
    !isOpaque(name) && hasChanged(traits, entry, theirs, name)
  );
}

/**
 * For a copy whose edits are not known yet. If the row has been saved since the copy was read, each
 * field that differs may be someone else's.
 */
function disputedInCopy(traits: ServerTraits, entry: Entry, theirs: Row): string[] {
  const { fields, rebased } = entry;
  const { texts } = traits;
  if (!texts || isOfSameTime(texts, { ...fields, ...rebased }, theirs) !== false) return [];
  const asCopied = { ...entry, base: fields };
  return changedFieldsOf(traits, asCopied, theirs).filter((name) =>
    !texts.timeFields.includes(name) && !showsField(traits, entry, theirs, name)
  );
}

/** HTML may differ with no edit, and hide one. It counts only if there is nothing else to go by. */
function isTextEdited(
  texts: TextTraits,
  field: string,
  [base, theirs]: [Row, Row],
  isOfSameTime: boolean | undefined,
): boolean {
  const [old, now] = [texts.sourceOf(base), texts.sourceOf(theirs)];
  if (old !== undefined && now !== undefined) return old !== now;
  if (isOfSameTime !== undefined && !texts.isPlain(field)) return !isOfSameTime;
  return texts.htmlOf(base) !== texts.htmlOf(theirs);
}

/** Whether a written value could name related records, as it has no object. */
function isByKey(mine: unknown): boolean {
  const items = [mine].flat();
  return items.length > 0 &&
    items.every((item) => typeof item === "string" || typeof item === "number");
}
