// A serializer often shows a relation as `bed`, and takes it as a write-only `bed_id`. Likewise
// `tags` and `tag_ids`.
import { asRow, isRow, type Row } from "../base/mod.ts";

/** The field that shows what is written as another. */
export function readNameOf(field: string): string | undefined {
  if (field.endsWith("_id")) return field.replace(/_id$/, "");
  if (field.endsWith("_ids")) return field.replace(/y_ids$/, "ies").replace(/s?_ids$/, "s");
}

/** Some edits, with the relation that each write-only key among them sets. */
export function editsAsRead(row: Row, edits: Row): Row {
  let shown = edits;
  for (const [field, id] of Object.entries(edits)) {
    const name = readNameOf(field);
    if (!name || !(name in row)) continue;
    const old = row[name];
    // The row may show `bed_id` too, and `bed` may then be a label.
    if (field in row && !isRow(old)) continue;
    shown = { ...shown, [name]: relatedBy(old, id) };
  }
  return shown;
}

/** Of another record, only the id is known. */
function relatedBy(old: unknown, id: unknown): unknown {
  if (Array.isArray(old) && Array.isArray(id)) {
    const find = (each: unknown): unknown => old.find((it) => asRow(it).id === each) ?? old[0];
    return id.map((each) => relatedBy(find(each) ?? null, each));
  }
  if (id === null || !isRow(old) && old !== null) return id;
  return `${asRow(old).id}` === `${id}` ? old : { id };
}
