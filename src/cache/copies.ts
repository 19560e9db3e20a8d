import type { Replacements } from "../base/mod.ts";
import type { Change, Changed } from "./change_log.ts";
import type { QueryData } from "./query_data.ts";

/** The changed object that a query for one object is about. */
export function objectOf({ spec, rows }: QueryData, change: Change): Changed | undefined {
  return change.byKey.get(spec.key) ?? change.objectFor(rows, rows.items[0]);
}

/** What replaces or removes the changed objects, whatever the hooks say. */
export function replacementsFor(data: QueryData, change: Change): Replacements {
  const { spec, rows } = data;
  const pairs = spec.key === undefined
    ? [...change.byKey].map(([name, object]) => [rows.get(name), object] as const)
    : [[rows.items[0], objectOf(data, change)] as const];
  const replacements: Replacements = new Map();
  for (const [row, object] of pairs) {
    if (!row || !object) continue;
    const isDelete = change.hook === "afterDelete";
    replacements.set(
      row,
      isDelete ? undefined : object.copyFor(data)?.row ?? object.edit?.(row) ?? row,
    );
  }
  return replacements;
}
