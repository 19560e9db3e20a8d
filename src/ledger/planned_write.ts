import { isRow, type Key, type Row } from "../base/mod.ts";
import type { HookName } from "../cache/mod.ts";
import type { Body } from "../http/mod.ts";

export type WriteMethod = "POST" | "PUT" | "PATCH" | "DELETE";

/** The hook that each method of writing runs. */
export const HOOKS: Record<WriteMethod, HookName> = {
  POST: "afterInsert",
  PUT: "afterUpdate",
  PATCH: "afterUpdate",
  DELETE: "afterDelete",
};

/** Where a write goes, and where its object is in the cache. */
export interface Target {
  url: string;
  folder: string;
  /** An insert has none yet. */
  key?: Key;
  /** `url` stands alone, like `/auth/user/`, and is no member of `folder`. */
  isSingleton?: boolean;
  /** `url` names another key than the object does, so either may be the one that changes. */
  isUnsure?: boolean;
}

/** Enough of a write to tell what it makes stale. It holds none of the write's data. */
export interface WriteSummary extends Target {
  hook: HookName;
  /** Finds its object even if the key changes. */
  alias?: Key;
}

/** A write that is ready to go. It is plain data, but for a body that is a form or a file. */
export interface PlannedWrite extends WriteSummary {
  method: WriteMethod;
  /** A shallow copy of the caller's object. */
  object: Row;
  body?: Body;
  /** The fields of its body. */
  sent?: Row;
  /** Another key that it asks for, such as a new slug. */
  newKey?: Key;
  /** The UUID that the caller of an insert has chosen as the key of its row. */
  chosenKey?: string;
  /** Only the server's record can tell which of the fields the caller has edited. */
  needsOriginal?: boolean;
  /** Watchers see it before it is confirmed. */
  isPreviewed?: boolean;
}

/** What the ledger needs to know of a backend. */
export interface PreviewRules {
  /** An object's link to itself, if it has one. */
  linkOf(row: Row): string | undefined;
  /** What a field will probably be once `value` is saved to it. */
  preview?(old: unknown, value: unknown): unknown;
  /** The edits of a row by the names of its own fields, where a write may use others. */
  editsAsRead?(row: Row, edits: Row): Row;
  /** Whether an update of a field saves only the members that it has, and keeps the others. */
  mergesMembers?(field: string): boolean;
  /** Hears of each object that users may get hold of, the copy that it replaces, and its query. */
  remember?(row: unknown, old?: unknown, spec?: { shape: string; folder: string }): void;
}

/** What a field has after an update that gives it a value. */
export function valueAfter(
  rules: Pick<PreviewRules, "mergesMembers">,
  field: string,
  old: unknown,
  value: unknown,
): unknown {
  return rules.mergesMembers?.(field) && isRow(old) && isRow(value) ? { ...old, ...value } : value;
}

export function summaryOf(
  { hook, url, folder, key, alias, isSingleton, isUnsure }: WriteSummary,
): WriteSummary {
  return { hook, url, folder, key, alias, isSingleton, isUnsure };
}
