import { isPlain, type Row } from "../base/mod.ts";

/** Applies a `select` function to data, or with none gives the data itself. */
export type Selector = (data: unknown, select?: (data: never) => unknown) => unknown;

/** Makes a selector that gives its last result again if the new one is equal. */
export function createSelector(): Selector {
  let last: { data: unknown; select: unknown; result: unknown } | undefined;
  return (data, select) => {
    if (!select || data === undefined) return data;
    if (last?.data === data && last.select === select) return last.result;
    let result = select(data as never);
    if (last && isEqual(last.result, result, new Map())) result = last.result;
    last = { data, select, result };
    return result;
  };
}

/** Unlike a server's JSON, a result may hold dates, instances of classes, and cycles. */
function isEqual(a: unknown, b: unknown, visited: Map<unknown, unknown>): boolean {
  if (Object.is(a, b)) return true;
  // A cycle has led back to a pair that is being compared.
  if (visited.has(a) && visited.get(a) === b) return true;
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  const areArrays = Array.isArray(a) && Array.isArray(b);
  const arePlain = isPlain(a) && isPlain(b);
  if (!areArrays && !arePlain) return false;
  visited.set(a, b);
  // These include a list's `total`, which is not enumerable.
  const names = Object.getOwnPropertyNames(a);
  return names.length === Object.getOwnPropertyNames(b).length &&
    names.every((name) =>
      Object.hasOwn(b, name) && isEqual((a as Row)[name], (b as Row)[name], visited)
    );
}
