import { asRow, isRow, type Row } from "../base/mod.ts";
import type { ServerTraits } from "../write/mod.ts";
import { readNameOf } from "./relations.ts";

/** What DRF does with writes. */
export const DJANGO_TRAITS: ServerTraits = {
  savesEditsOnly: false,
  ownKeyFields: ["uuid", "pk", "id"],
  assignedFields: ["id", "pk"],
  namesOfRecord: ({ id, pk, uuid, url, slug, name }) =>
    [id, pk, uuid, url, slug, name].filter((value) => value !== undefined),
  readNameOf,
  fileOf: (row, field) => ({ url: row[field] }),
  writableFieldsIn,
  sourceURLOf: (url) => url,
  listsWholeRows: false,
  listURLsOf: (url) => [url],
  // Waiting implements nothing.
  isRefusal: ({ status }) => status === 501,
};

/** `actions` is missing where the user may not write. */
function writableFieldsIn({ actions }: Row): string[] | undefined {
  const { PUT, PATCH, POST } = asRow(actions);
  const fields = PUT ?? PATCH ?? POST;
  if (!isRow(fields) || !Object.keys(fields).length) return;
  return Object.keys(fields).filter((name) => !asRow(fields[name]).read_only);
}
