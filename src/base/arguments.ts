/** Names a wrong argument in a message. */
export function show(value: unknown): string {
  if (typeof value === "string") return `"${value}"`;
  // Only the names: the values may be private.
  return typeof value === "object" && value ? `{${Object.keys(value)}}` : String(value);
}

/** The error for an argument of no use. */
export function badArgument(role: string, value: unknown, expected: string): TypeError {
  return new TypeError(`Cannot use ${show(value)} as ${role}: expected ${expected}`);
}

/** Returns `value`, or throws if it is no array. */
export function checkArray<Item>(role: string, value: readonly Item[]): readonly Item[] {
  if (!Array.isArray(value)) throw badArgument(role, value, "an array");
  return value;
}
