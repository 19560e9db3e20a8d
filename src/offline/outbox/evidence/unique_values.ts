// Finds an insert's row by a value that no other row has.
import type { Row } from "../../../base/mod.ts";
import { isUUID, withParam } from "../../../url/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import type { Entry } from "../entry.ts";
import { filteredURLOf } from "./baselines.ts";
import { unlessRefused } from "./failures.ts";
import { type Inquiry, readSource, writableFieldsOf } from "./inquiry.ts";
import { Listing } from "./listing.ts";
import { isOwnRow } from "./new_rows.ts";

/** The field with such a value: the `clientKey`, or one with a UUID that the caller chose. */
export function uniqueFieldOf(traits: ServerTraits, entry: Entry): string | undefined {
  const { fields, clientKey, chosenKey, isCopy } = entry;
  if (isCopy) return;
  return clientKey ?? traits.ownKeyFields.find((name) => isUUID(fields[name])) ??
    Object.keys(fields).find((name) => chosenKey !== undefined && fields[name] === chosenKey);
}

/** A filter or a key only says where to look. What counts is that a row holds the value. */
export async function findByValue(
  inquiry: Inquiry,
  entry: Entry,
  field: string,
): Promise<Row | undefined> {
  const { rows } = inquiry;
  const { traits } = rows;
  const { fields, refusedFields = fields, target: { url, folder } } = entry;
  const value = `${refusedFields[field]}`;
  const holdsIt = (row: Row): boolean =>
    `${row[field]}`.toLowerCase() === value.toLowerCase() && !isOwnRow(inquiry, entry, row);

  if (isUUID(value) && !traits.listsWholeRows) {
    const row = await unlessRefused(traits, readSource(inquiry, rows.urlOf(folder, value)));
    if (row && holdsIt(row)) return row;
  }
  const filtered = filteredURLOf(rows, entry);
  for (const urls of [traits.listURLsOf(url, fields), filtered ? [filtered] : []]) {
    const listing = await Listing.open(
      inquiry,
      urls.map((it) => withParam(it, field, value)),
      folder,
    );
    const row = await listing?.find(holdsIt);
    if (row) return row;
  }
}

/** What a server does with the value. One that keeps it refuses a second row with it. */
export async function treatmentOf(
  inquiry: Inquiry,
  entry: Entry,
  field: string,
): Promise<"kept" | "ignored" | "unknown"> {
  for (const { folder, key, chosenKey } of inquiry.state.ids.values()) {
    if (folder === entry.target.folder && key === chosenKey) return "kept";
  }
  const writable = await writableFieldsOf(inquiry, entry);
  if (writable) return writable.includes(field) ? "kept" : "ignored";
  return field === entry.clientKey ? "kept" : "unknown";
}
