/** An object from a server. */
export type Row = Record<string, unknown>;

/** Whether a value is an object other than an array. */
export function isRow(value: unknown): value is Row {
  return typeof value === "object" && !!value && !Array.isArray(value);
}

/** The fields of a value from outside, such as an error or a part of a reply. Only a row has any. */
export function asRow(value: unknown): Row {
  return isRow(value) ? value : {};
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
  if (a.length !== b.length) return false;
  // Not every(): this runs over a whole list at each write to it.
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Adds properties that spreads, loops and JSON do not see. */
export function attach<Target extends object>(target: Target, properties: object): Target {
  for (const [name, value] of Object.entries(properties)) {
    Object.defineProperty(target, name, { value, configurable: true });
  }
  return target;
}

/** A copy of an object, with each value mapped. */
export function mapValues(object: object, map: (value: unknown, name: string) => unknown): Row {
  return Object.fromEntries(
    Object.entries(object).map(([name, value]) => [name, map(value, name)]),
  );
}

/** Whether an object is a literal, from this realm or another, and no instance of a class. */
export function isPlain(value: unknown): value is Row {
  if (!isRow(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  // In any realm, `Object.prototype` has no prototype of its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A deep copy of a JSON value. */
export function clone<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(clone) as Value;
  return isPlain(value) ? mapValues(value, clone) as Value : value;
}

/** The object behind one of Vue's proxies, whose identity may say where it came from. */
export function unproxied<Value>(value: Value): Value {
  const raw = (value as { __v_raw?: Value } | undefined)?.__v_raw;
  return raw ? unproxied(raw) : value;
}
