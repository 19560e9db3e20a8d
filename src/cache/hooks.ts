import { isRow, type Replacements } from "../base/mod.ts";
import { type Change, copyIn } from "./change_log.ts";
import { objectOf, replacementsFor } from "./copies.ts";
import { matchesRequestedKey, type QueryData } from "./query_data.ts";
import { type HookName, SavedHook, type Spec } from "./spec.ts";

/** The predefined hooks that each moment accepts. */
export const PREDEFINED: Record<HookName, readonly string[]> = {
  afterInsert: ["refresh", "ignore", "push", "unshift"],
  afterUpdate: ["refresh", "ignore", "replace"],
  afterDelete: ["refresh", "ignore", "remove"],
};

/**
 * What a hook makes of a query: its new rows or those to replace, or what to do with it. `reread`
 * is a refresh for want of a copy to show.
 */
export type HookResult =
  | { items: unknown[] | Replacements; isExact: boolean }
  | "keep"
  | "refresh"
  | "reread"
  | "remove";

/** A query's hook for a moment, or the default. One that is only a saved text means a refresh. */
export function hookOf({ kind, key, options }: Spec, name: HookName): unknown {
  const given = options[name];
  if (given !== undefined) return given instanceof SavedHook ? "refresh" : given;
  if (name === "afterDelete" && kind !== "page") return "remove";
  return key === undefined ? "refresh" : "replace";
}

/** Runs a query's hook. A function that throws is reported, and means a refresh. */
export function runHook(
  data: QueryData,
  change: Change,
  onError: (error: unknown) => void,
): HookResult {
  const hook = hookOf(data.spec, change.hook);
  if (hook === "ignore") return "keep";
  try {
    return (data.spec.key === undefined ? runListHook : runObjectHook)(data, change, hook);
  } catch (error) {
    onError(error);
    return "refresh";
  }
}

function runObjectHook(data: QueryData, change: Change, hook: unknown): HookResult {
  const isDelete = change.hook === "afterDelete";
  const [held] = data.rows.items;
  const object = objectOf(data, change);
  if (held === undefined || !object) return isDelete ? "keep" : "refresh";
  const copy = object.copyFor(data);
  if (!copy) return hook === "replace" && matchesRequestedKey(data) ? "reread" : "refresh";
  const { row, isExact } = copy;
  if (typeof hook === "function") {
    const outcome = hook(held, row);
    if (outcome === false) return "keep";
    if (isRow(outcome)) return { items: [outcome], isExact };
  }
  if (isDelete) return "remove";
  return hook === "replace" ? { items: [row], isExact } : "refresh";
}

function runListHook(data: QueryData, change: Change, hook: unknown): HookResult {
  const { rows } = data;
  const isInPlace = hook === "replace" || hook === "remove";
  // Rows without a key cannot be found, so only the server can say.
  if (hook === "refresh" || isInPlace && rows.hasKeyless) return "refresh";
  const objects = change.objects.filter((object) => !isInPlace || copyIn(rows, object));
  if (!objects.length) return "keep";
  const copies = objects.flatMap((object) => object.copyFor(data) ?? []);
  if (copies.length < objects.length) return "refresh";
  const isExact = copies.every((copy) => copy.isExact);
  if (isInPlace) return { items: replacementsFor(data, change), isExact };

  const changed = copies.map(({ row }) => row);
  if (hook === "push") return { items: [...rows.items, ...changed], isExact };
  if (typeof hook !== "function") return { items: [...changed.reverse(), ...rows.items], isExact };
  const outcome = hook([...rows.items], changed);
  if (outcome === false) return "keep";
  return Array.isArray(outcome) ? { items: outcome, isExact } : "refresh";
}
