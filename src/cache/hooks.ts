import type { Replacements } from "../base/row_set.ts";
import { isRow } from "../base/values.ts";
import { type Change, copyIn } from "./change_log.ts";
import { copyFor, objectOf, replacementsFor } from "./copies.ts";
import { type Holding, isFaithful } from "./holding.ts";
import type { HookName, Spec } from "./spec.ts";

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
export type Verdict =
  | { items: unknown[] | Replacements; isExact: boolean }
  | "keep"
  | "refresh"
  | "reread"
  | "remove";

/** A query's hook for a moment, or the default. */
export function hookOf({ kind, key, options }: Spec, name: HookName): unknown {
  const isRemoved = name === "afterDelete" && kind !== "page";
  return options[name] ?? (isRemoved ? "remove" : key === undefined ? "refresh" : "replace");
}

/** Runs a query's hook. A function that throws is reported, and means a refresh. */
export function runHook(
  holding: Holding,
  change: Change,
  onError: (error: unknown) => void,
): Verdict {
  const hook = hookOf(holding.spec, change.hook);
  if (hook === "ignore") return "keep";
  try {
    return (holding.spec.key === undefined ? judgeList : judgeObject)(holding, change, hook);
  } catch (error) {
    onError(error);
    return "refresh";
  }
}

function judgeObject(holding: Holding, change: Change, hook: unknown): Verdict {
  const isDelete = change.hook === "afterDelete";
  const [held] = holding.rows.items;
  const object = objectOf(holding, change);
  if (held === undefined || !object) return isDelete ? "keep" : "refresh";
  const copy = copyFor(holding, change, object);
  if (!copy) return hook === "replace" && isFaithful(holding) ? "reread" : "refresh";
  const { row, isExact } = copy;
  if (typeof hook === "function") {
    const outcome = hook(held, row);
    if (outcome === false) return "keep";
    if (isRow(outcome)) return { items: [outcome], isExact };
  }
  if (isDelete) return "remove";
  return hook === "replace" ? { items: [row], isExact } : "refresh";
}

function judgeList(holding: Holding, change: Change, hook: unknown): Verdict {
  const { rows } = holding;
  const isInPlace = hook === "replace" || hook === "remove";
  // Rows without a key cannot be found, so only the server can say.
  if (hook === "refresh" || isInPlace && rows.hasKeyless) return "refresh";
  const objects = change.objects.filter((object) => !isInPlace || copyIn(rows, object));
  if (!objects.length) return "keep";
  const copies = objects.flatMap((object) => copyFor(holding, change, object) ?? []);
  if (copies.length < objects.length) return "refresh";
  const isExact = copies.every((copy) => copy.isExact);
  if (isInPlace) return { items: replacementsFor(holding, change), isExact };

  const changed = copies.map(({ row }) => row);
  if (hook === "push") return { items: [...rows.items, ...changed], isExact };
  if (typeof hook !== "function") return { items: [...changed.reverse(), ...rows.items], isExact };
  const outcome = hook([...rows.items], changed);
  if (outcome === false) return "keep";
  return Array.isArray(outcome) ? { items: outcome, isExact } : "refresh";
}
