import type { Cache } from "./cache.ts";
import type { HookName, Query } from "./query.ts";
import { isRow, type Key } from "./values.ts";

/** The predefined hooks that each moment accepts. */
export const PREDEFINED: Record<HookName, readonly string[]> = {
  afterInsert: ["refresh", "ignore", "push", "unshift"],
  afterUpdate: ["refresh", "ignore", "replace"],
  afterDelete: ["refresh", "ignore", "remove"],
};

/** Shows a write on an object; `undefined` is its deletion. */
export type Edit = (row: unknown) => unknown;

/** Objects of one folder that were written, or read anew. */
export interface Change {
  hook: HookName;
  folder: string;
  /** The place of each object in the arrays of `shapes`. */
  keys: Map<Key | undefined, number>;
  /** The objects, in each shape that is known. */
  shapes: Map<string, unknown[]>;
  /** The previews of an optimistic write, which must not flicker back. */
  edits?: (Edit | undefined)[];
  /** When its request began. */
  since: number;
  /** Set if it comes from a read, and so concerns this query alone. */
  only?: Query;
}

/** The changed objects as a query would hold them, if that is known. */
export function rowsFor(query: Query, change: Change): unknown[] | undefined {
  if (change.hook === "afterDelete") return change.shapes.get("");
  return query.faithful ? change.shapes.get(query.spec.shape) : undefined;
}

/** Replaces or removes the changed objects, whatever the hooks say. */
export function overwrite(
  cache: Cache,
  query: Query,
  items: readonly unknown[],
  change: Change,
): unknown[] {
  const rows = change.shapes.get(query.spec.shape);
  return items.flatMap((row) => {
    const key = cache.host.keyOf(row, change.folder);
    const at = key === undefined ? key : change.keys.get(key);
    if (at === undefined) return [row];
    if (change.hook === "afterDelete") return [];
    return [rows?.[at] ?? change.edits?.[at]?.(row) ?? row];
  });
}

/**
 * Runs a query's hook on `items`. Gives the new items, `false` for no change,
 * `true` for a refresh, or `null` to remove the query.
 */
export function runHook(
  cache: Cache,
  query: Query,
  items: readonly unknown[],
  change: Change,
): unknown[] | boolean | null {
  const { single, spec } = query;
  const deleting = change.hook === "afterDelete";
  const hook = spec.options[change.hook] ??
    (deleting && spec.kind !== "page" ? "remove" : single ? "replace" : "refresh");
  if (hook === "ignore") return false;
  if (single && !items.length) return !deleting;
  const rows = rowsFor(query, change);
  if (!rows) return true;
  if (typeof hook === "function") {
    try {
      const outcome = single
        ? hook(items[0], rows[placeOf(cache, query, change)!])
        : hook([...items], [...rows]);
      if (outcome === false) return false;
      if (!single) return Array.isArray(outcome) ? outcome : true;
      if (isRow(outcome)) return [outcome];
    } catch (error) {
      cache.host.report(error);
      return true;
    }
  }
  if (single && deleting) return null;
  if (hook === "push") return [...items, ...rows];
  if (hook === "unshift") return [...rows].reverse().concat(items);
  // Rows without a key cannot be found, so only the server can say.
  if (hook !== "replace" && hook !== "remove") return true;
  if (query.rows.size < query.items.length) return true;
  return [...change.keys.keys()].some((key) => query.rows.has(key)) &&
    overwrite(cache, query, items, change);
}

/** Which of the changed objects a single query is about. */
function placeOf(
  cache: Cache,
  query: Query,
  change: Change,
): number | undefined {
  const key = cache.host.keyOf(query.items[0], change.folder);
  return change.keys.get(key ?? query.spec.key);
}
