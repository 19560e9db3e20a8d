import type { RowSet } from "../base/row_set.ts";
import type { Spec } from "./spec.ts";

/** Rows under a spec: those of a query, or of a reply that is about to land in one. */
export interface Holding {
  readonly spec: Spec;
  readonly rows: RowSet;
  /** The rows are less than the objects that they stand for. */
  readonly isAbbreviated: boolean;
}

/** Whether it holds just what the folder does, unlike `/users/me/`. */
export function isFaithful({ spec, rows }: Holding): boolean {
  return spec.key === undefined || !!rows.get(spec.key);
}

/** The shape of its objects. An empty list goes by a row that might join it. */
export function shapeOf({ spec, rows }: Holding, newcomer?: unknown): string {
  return spec.shapeFor?.(rows.items[0] ?? newcomer) ?? spec.shape;
}

/** Whether its objects are whole ones of the folder, in this shape. */
export function hasWhole(holding: Holding, shape: string): boolean {
  return isFaithful(holding) && !holding.isAbbreviated && shapeOf(holding) === shape;
}
