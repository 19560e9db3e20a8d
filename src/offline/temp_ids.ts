import { isPlain } from "../base/mod.ts";
import type { RealId } from "./entry.ts";
import { randomId } from "./random_id.ts";

/** Never a number: WordPress would take `-2` for 2. In a URL, a slash comes before it. */
const TEMP_ID = /(\/?)(tmp-id-[\da-f]{20})/g;

export function newTempId(): string {
  return `tmp-id-${randomId()}`;
}

/** The temporary ids anywhere in a JSON value. */
export function tempIdsIn(value: unknown): string[] {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return [...new Set(text.match(TEMP_ID)?.map((found) => found.replace("/", "")))];
}

/** A JSON value with the real ids for those temporary ones that have one. */
export function withRealIds<Value>(value: Value, ids: ReadonlyMap<string, RealId>): Value {
  const resolve = (inner: unknown): unknown => withRealIds(inner, ids);
  if (Array.isArray(value)) return value.map(resolve) as Value;
  if (isPlain(value)) return Object.fromEntries(resolve(Object.entries(value)) as never) as Value;
  if (typeof value !== "string") return value;
  return (ids.get(value)?.id ?? value.replace(TEMP_ID, (text, slash, tempId) => {
    const real = ids.get(tempId);
    return !real ? text : slash ? `/${encodeURIComponent(real.key)}` : `${real.id}`;
  })) as Value;
}
