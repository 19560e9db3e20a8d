// Some servers save a new row, and only then check and refuse some of its fields. The rest of such an
// insert goes to that row as an update, and discarding it deletes the row.
import { equal, isRow, type Row } from "../../../base/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { isStoredFile } from "../bodies.ts";
import { type Entry, movedTo, nameOfRow, pick } from "../entry.ts";
import type { Rows } from "../rows.ts";
import { showsField } from "./bases.ts";
import { examineRow } from "./examine_row.ts";
import type { Inquiry, Verdict } from "./inquiry.ts";

/** The fields that a row is sure to have if an insert has made it. */
export function savedFirst(traits: ServerTraits, { fields, refusedFields }: Entry): Row {
  if (!refusedFields) return fields;
  return pick(refusedFields, (name) => !isSavedLate(traits, refusedFields, name));
}

/** An insert's row, with the fields that may not have been saved. Nothing if the row has no key. */
export function leftoverOf(rows: Rows, entry: Entry, row: Row): Entry["leftover"] {
  const { traits } = rows;
  const { fields, refusedFields, target: { folder } } = entry;
  if (rows.keyOf(row, folder) === undefined) return;
  const isUnsaved = (name: string): boolean => {
    const isCorrected = !!refusedFields && !equal(refusedFields[name], fields[name]);
    const mayBeRefused = isSavedLate(traits, fields, name) && (!!refusedFields || name in row);
    // Records come back with more fields, and a list of them may be added to the old one.
    const isSettled = Array.isArray(row[name]) && row[name].some(isRow) ||
      Array.isArray(fields[name]) && !fields[name].length;
    return (isCorrected || mayBeRefused && !isSettled) && !showsField(traits, entry, row, name);
  };
  return { row, unsaved: Object.keys(fields).filter(isUnsaved) };
}

/** Examines what an insert still has to do to its row, like any update or delete of that. */
export async function examineLeftover(
  inquiry: Inquiry,
  entry: Entry,
  method: "PATCH" | "DELETE",
): Promise<Verdict> {
  const { rows } = inquiry;
  const { row, unsaved } = entry.leftover!;
  const { folder } = entry.target;
  const key = rows.keyOf(row, folder)!;
  const target = movedTo(entry.target, key, rows.urlOf(folder, key));
  const verdict = await examineRow(inquiry, {
    ...entry,
    method,
    target,
    row: nameOfRow(folder, rows.idOf(row, folder)),
    fields: pick(entry.fields, (name) => unsaved.includes(name)),
    base: row,
  });
  if ("hold" in verdict) return { hold: verdict.hold };
  return "send" in verdict ? { send: { ...verdict.send, method, target } } : verdict;
}

export function isSavedLate({ partialSaves }: ServerTraits, fields: Row, name: string): boolean {
  return !isStoredFile(fields[name]) && !!partialSaves?.isSavedLate(name, fields[name]);
}
