import { badArgument } from "./arguments.ts";

/**
 * How many rows `minimum` asks for. `Infinity` means to the end, which is also the only way to
 * honour a share of an unknown total.
 */
export function wantedRows(minimum: unknown, total?: number): number {
  const [, digits, percent] = /^\s*(-?[\d.]+)\s*(%)?\s*$/.exec(String(minimum ?? 0)) ?? [];
  const amount = typeof minimum === "number" ? minimum : Number(digits);
  if (isNaN(amount)) throw badArgument("minimum", minimum, "a number or a percentage");
  const isCount = amount === 0 || (amount > 0 && !percent);
  if (isCount) return amount;
  if (total === undefined || amount >= 100) return Infinity;
  const rows = percent ? total * amount / 100 : amount;
  // A negative amount says how many rows may be missing.
  return Math.ceil(amount < 0 ? total + rows : rows);
}

/** How many of `count` objects `minimum` asks for; by default, all. */
export function wantedOf(count: number, minimum: unknown): number {
  return Math.min(wantedRows(minimum ?? "100%", count), count);
}
