import { sameItems } from "../base/mod.ts";

/** How many arrays are remembered that begin with one object. */
const MAX_RECENT = 8;

/** Gives the same array for the same objects. */
export class StableArrays {
  readonly #recent = new WeakMap<object, unknown[][]>();

  of(values: unknown[]): unknown[] {
    const first = values.find((value): value is object => typeof value === "object" && !!value);
    const recent = this.#recent.get(first ?? this) ?? [];
    const known = recent.find((group) => sameItems(group, values));
    if (!known) this.#recent.set(first ?? this, [values, ...recent].slice(0, MAX_RECENT));
    return known ?? values;
  }
}
