/** What tells the objects of one folder apart. */
export type Key = string | number;

/** Gives `1` and `"1"` one form. Anything unfit to be a key gives nothing. */
export function toKey(value: unknown): Key | undefined {
  if (typeof value === "number") {
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined;
  }
  if (typeof value !== "string" && typeof value !== "bigint") return;
  const text = `${value}`;
  if (!/^(0|-?[1-9]\d*)$/.test(text)) return text;
  // An integer that a number cannot hold stays text.
  return toKey(Number(text)) ?? text;
}
