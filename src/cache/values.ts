/** An object from a server. */
export type Row = Record<string, unknown>;

/** What tells the objects of one folder apart. */
export type Key = string | number;

/** Whether a value is an object other than an array. */
export function isRow(value: unknown): value is Row {
  return typeof value === "object" && !!value && !Array.isArray(value);
}

/** Gives `1` and `"1"` one form. Anything unfit to be a key gives nothing. */
export function toKey(value: unknown): Key | undefined {
  if (typeof value === "number") {
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined;
  }
  if (typeof value !== "string" && typeof value !== "bigint") return;
  const text = `${value}`;
  return /^(0|-?[1-9]\d*)$/.test(text) ? toKey(+text) ?? text : text;
}

/** Compares two JSON values. */
export function equal(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (!a || !b || typeof a !== "object" || typeof b !== "object") return false;
  const names = Object.keys(a);
  return Array.isArray(a) === Array.isArray(b) &&
    names.length === Object.keys(b).length &&
    names.every((name) => Object.hasOwn(b, name) && equal((a as Row)[name], (b as Row)[name]));
}

/** Whether two arrays hold the very same items. */
export function sameItems(
  a: readonly unknown[],
  b: readonly unknown[],
): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
