// "And" and "or" for tests that may not know.
import type { RowTest } from "./rules.ts";

export function allOf(tests: readonly RowTest[]): RowTest {
  if (tests.length === 1) return tests[0]!;
  return (row) => {
    let outcome: true | undefined = true;
    for (const test of tests) {
      const passes = test(row);
      if (passes === false) return false;
      if (passes === undefined) outcome = undefined;
    }
    return outcome;
  };
}

export function somePasses<Item>(
  items: readonly Item[],
  test: (item: Item) => boolean | undefined,
): boolean | undefined {
  let outcome: false | undefined = false;
  for (const item of items) {
    const passes = test(item);
    if (passes) return true;
    if (passes === undefined) outcome = undefined;
  }
  return outcome;
}

export function not(test: RowTest): RowTest {
  return (row) => {
    const passes = test(row);
    return passes === undefined ? undefined : !passes;
  };
}

/** A parameter as a whole number from `least`, its default if it is absent, or else `NaN`. */
export function countOf(text: string | null, least: number, byDefault: number): number {
  if (!text) return byDefault;
  return /^\d+$/.test(text) && +text >= least ? +text : NaN;
}
