import type { Replacements } from "../base/row_set.ts";
import { isRow, type Row } from "../base/values.ts";
import { type Change, type Changed, copyIn } from "./change_log.ts";
import { type Holding, isFaithful, shapeOf } from "./holding.ts";
import { fittingFields, sameOutline } from "./outline.ts";

/** A changed object as one query would hold it. */
export interface Copy {
  row: Row;
  /** It is just what the server would give that query. If not, the query has to be read again. */
  isExact: boolean;
}

/** The copy of a changed object for some rows, unless too little is known to make one. */
export function copyFor(holding: Holding, change: Change, object: Changed): Copy | undefined {
  const { spec, rows } = holding;
  const { row, sent } = object;
  if (change.hook === "afterDelete") return { row, isExact: true };
  // `/users/me/` may give more than the user's own URL, so only a write to it tells.
  if (!isFaithful(holding) && object.key !== spec.key) return;
  const shape = shapeOf(holding, row);
  const match = object.match(shape);
  if (!match) return;
  const held = spec.key === undefined ? copyIn(rows, object) : rows.items[0];
  const model = held ?? rows.items[0] ?? object.listedRow?.(shape);
  if (!isRow(model)) return { row, isExact: false };
  if (sameOutline(model, row)) return { row, isExact: match === "whole" && !holding.isAbbreviated };
  const fields = fittingFields(model, row, sent);
  if (held) return { row: { ...model, ...fields }, isExact: false };
  // A new row from a slimmer serializer, or with a field of another type, could break a view.
  const isSlimmer = Object.keys(row).length < Object.keys(model).length;
  const hasMisfit = Object.keys(model).some((name) => name in row && !(name in fields));
  if (!isSlimmer && !hasMisfit) return { row: fields, isExact: false };
  // Its preview is showing already, and must not flicker away.
  return object.draft && { row: { ...object.draft, ...fields }, isExact: false };
}

/** The changed object that a holding of one object is about. */
export function objectOf({ spec, rows }: Holding, change: Change): Changed | undefined {
  return change.byKey.get(spec.key) ?? change.objectFor(rows, rows.items[0]);
}

/** What replaces or removes the changed objects, whatever the hooks say. */
export function replacementsFor(holding: Holding, change: Change): Replacements {
  const { spec, rows } = holding;
  const pairs = spec.key === undefined
    ? [...change.byKey].map(([name, object]) => [rows.get(name), object] as const)
    : [[rows.items[0], objectOf(holding, change)] as const];
  const replacements: Replacements = new Map();
  for (const [row, object] of pairs) {
    if (!row || !object) continue;
    const isDelete = change.hook === "afterDelete";
    replacements.set(
      row,
      isDelete ? undefined : copyFor(holding, change, object)?.row ?? object.edit?.(row) ?? row,
    );
  }
  return replacements;
}
