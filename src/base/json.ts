import type { Row } from "./values.ts";

/** Deeper values would overflow the stack of any code that walks them. */
const MAX_DEPTH = 256;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|[-\d][-+.\de]*/gi;

/**
 * Parses JSON, with a limit on nesting. An integer that a number cannot hold exactly becomes a
 * string, since rounding it would name another row.
 */
export function parseJSON(text: string): unknown {
  const value = JSON.parse(text);
  if (!hasHugeNumber([value], 0)) return value;
  return JSON.parse(text.replace(STRING_OR_NUMBER, quoteIfHuge));
}

function quoteIfHuge(token: string): string {
  const isHugeInteger = /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
  return isHugeInteger ? `"${token}"` : token;
}

/** Visits every value, so that it also refuses any that lies too deep. */
function hasHugeNumber(parent: object, depth: number): boolean {
  if (depth > MAX_DEPTH) throw new RangeError(`JSON is nested over ${MAX_DEPTH} deep`);
  let found = false;
  if (Array.isArray(parent)) {
    for (const value of parent) {
      if (isHuge(value, depth)) found = true;
    }
  } else {
    for (const name in parent) {
      if (isHuge((parent as Row)[name], depth)) found = true;
    }
  }
  return found;
}

function isHuge(value: unknown, depth: number): boolean {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return typeof value === "object" && value !== null && hasHugeNumber(value, depth + 1);
}
