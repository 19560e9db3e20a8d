const MAX_SHOWN = 200;

/** Cuts text short, so that no message grows with what it is about. */
export function shorten(text: string, length: number = MAX_SHOWN): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** Names a wrong argument in a message. */
export function show(value: unknown): string {
  if (typeof value === "string") return `"${shorten(value)}"`;
  if (typeof value !== "object" || !value) return shorten(String(value));
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (ArrayBuffer.isView(value)) return `${value.byteLength} bare bytes`;
  // Only the names: the values may be private.
  return `{${shorten(Object.keys(value).join(","))}}`;
}

/** Throws unless `value` is missing, or a number of at least `least`. */
export function checkNumber(role: string, value: unknown, least: number): void {
  if (value == null) return;
  const isFit = typeof value === "number" && value >= least;
  if (!isFit) throw badArgument(role, value, `a number from ${least}`);
}

/** The error for an argument that cannot be used. */
export function badArgument(role: string, value: unknown, expected: string): TypeError {
  return new TypeError(`Cannot use ${show(value)} as ${role}: expected ${expected}`);
}

/** Returns `value`, or throws if it is no array. */
export function checkArray<Item>(role: string, value: readonly Item[]): readonly Item[] {
  if (!Array.isArray(value)) throw badArgument(role, value, "an array");
  return value;
}
