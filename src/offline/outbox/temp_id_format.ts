// How the outbox spells temporary ids, and finds and replaces them.
import { isPlain } from "../../base/mod.ts";
import type { FindRealId } from "../../url/mod.ts";

/** A temporary id is never a number, which a server might take for a row's id. */
export const TEMP_ID_PREFIX = "tmp-id-";
const TEMP_ID = /tmp-id-[\da-f]{20}/g;

/** A temporary id, with the slash that comes before it in a path. */
const IN_PATH = /(\/?)(tmp-id-[\da-f]{20})/g;

export function isTempId(value: unknown): value is `tmp-id-${string}` {
  return typeof value === "string" && tempIdsIn(value)[0] === value;
}

/** The temporary ids anywhere in a JSON value. */
export function tempIdsIn(value: unknown): string[] {
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return text.includes(TEMP_ID_PREFIX) ? [...new Set(text.match(TEMP_ID))] : [];
}

/** A JSON value with the real ids that are known. In a path, a row goes by its key. */
export function withRealIds<Value>(value: Value, find: FindRealId): Value {
  const resolve = (inner: unknown): unknown => withRealIds(inner, find);
  if (Array.isArray(value)) return value.map(resolve) as Value;
  if (isPlain(value)) {
    const entries = Object.entries(value).map(([name, inner]) => [resolve(name), resolve(inner)]);
    return Object.fromEntries(entries);
  }
  if (typeof value !== "string") return value;
  const inText = (text: string, slash: string, id: string): string => {
    const real = find(id);
    if (!real) return text;
    return slash ? `/${encodeURIComponent(real.key)}` : `${real.id}`;
  };
  return (find(value)?.id ?? value.replace(IN_PATH, inText)) as Value;
}
