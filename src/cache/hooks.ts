import { isRow } from "../base/values.ts";
import type { Change, Changed } from "./change_log.ts";
import type { Query } from "./query.ts";
import type { HookName } from "./spec.ts";

/** The predefined hooks that each moment accepts. */
export const PREDEFINED: Record<HookName, readonly string[]> = {
  afterInsert: ["refresh", "ignore", "push", "unshift"],
  afterUpdate: ["refresh", "ignore", "replace"],
  afterDelete: ["refresh", "ignore", "remove"],
};

/** What a hook makes of a query: its new rows, or what to do with it. */
export type Verdict = unknown[] | "keep" | "refresh" | "remove";

/** A query's hook for a moment, or the default. */
export function hookOf({ spec, single }: Query, name: HookName): unknown {
  const isRemoved = name === "afterDelete" && spec.kind !== "page";
  return spec.options[name] ?? (isRemoved ? "remove" : single ? "replace" : "refresh");
}

/** A changed object as a query would hold it, if that is known. */
export function copyFor(query: Query, change: Change, object?: Changed): unknown {
  if (change.hook === "afterDelete") return object?.shapes.get("");
  return query.faithful ? object?.shapes.get(query.spec.shape) : undefined;
}

/** Replaces or removes the changed objects, whatever the hooks say. */
export function overwrite(query: Query, items: readonly unknown[], change: Change): unknown[] {
  return items.flatMap((row) => {
    const object = change.byKey.get(query.rows.keyOf(row));
    if (!object) return [row];
    if (change.hook === "afterDelete") return [];
    return [object.shapes.get(query.spec.shape) ?? object.edit?.(row) ?? row];
  });
}

/** Runs a query's hook on `items`. A function that throws is reported, and means a refresh. */
export function runHook(
  query: Query,
  items: readonly unknown[],
  change: Change,
  onError: (error: unknown) => void,
): Verdict {
  const hook = hookOf(query, change.hook);
  if (hook === "ignore") return "keep";
  try {
    if (query.single) return judgeObject(query, items[0], change, hook);
    return judgeList(query, items, change, hook);
  } catch (error) {
    onError(error);
    return "refresh";
  }
}

function judgeObject(query: Query, held: unknown, change: Change, hook: unknown): Verdict {
  const isDelete = change.hook === "afterDelete";
  if (held === undefined) return isDelete ? "keep" : "refresh";
  const copy = copyFor(query, change, change.byKey.get(query.rows.keyOf(held) ?? query.spec.key));
  if (!copy && !isDelete) return "refresh";
  if (typeof hook === "function") {
    const outcome = hook(held, copy);
    if (outcome === false) return "keep";
    if (isRow(outcome)) return [outcome];
  }
  if (isDelete) return "remove";
  return hook === "replace" ? [copy] : "refresh";
}

function judgeList(
  query: Query,
  items: readonly unknown[],
  change: Change,
  hook: unknown,
): Verdict {
  const copies = change.objects.map((object) => copyFor(query, change, object));
  if (hook === "refresh" || copies.includes(undefined)) return "refresh";
  if (typeof hook === "function") {
    const outcome = hook([...items], copies);
    if (outcome === false) return "keep";
    return Array.isArray(outcome) ? outcome : "refresh";
  }
  if (hook === "push") return [...items, ...copies];
  if (hook === "unshift") return copies.reverse().concat(items);
  // Rows without a key cannot be found, so only the server can say.
  if (query.rows.hasKeyless) return "refresh";
  const isHeld = change.objects.some(({ key }) => query.rows.get(key));
  return isHeld ? overwrite(query, items, change) : "keep";
}
