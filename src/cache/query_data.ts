import type { RowSet } from "../base/mod.ts";
import type { Spec } from "./spec.ts";

/** The rows of a query, or of a reply that is about to be merged into one. */
export interface QueryData {
  readonly spec: Spec;
  readonly rows: RowSet;
  /** The rows lack fields that the objects have. */
  readonly isAbbreviated: boolean;
}

/** Whether its object has the key that was asked for, unlike that of `/users/me/`. */
export function matchesRequestedKey({ spec, rows }: QueryData): boolean {
  return spec.key === undefined || !!rows.get(spec.key);
}

/** The shape of its objects. An empty list goes by a row that might join it. */
export function shapeOf({ spec, rows }: QueryData, newcomer?: unknown): string {
  return spec.shapeFor?.(rows.items[0] ?? newcomer) ?? spec.shape;
}

/** Whether its objects are whole ones of the folder, in this shape. */
export function hasWholeObjects(data: QueryData, shape: string): boolean {
  return matchesRequestedKey(data) && !data.isAbbreviated && shapeOf(data) === shape;
}
