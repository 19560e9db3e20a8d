// Says where written rows belong in a list, as far as its URL tells.
import type { Row } from "../../base/mod.ts";
import type { Arrangement, Moves, Spec } from "../../cache/mod.ts";
import { allOf, type Comparator, comparatorOf, compareNumbers } from "../../filters/mod.ts";
import type { ParsedList } from "./lists.ts";

/** How many rows are looked at to tell whether ids rise or fall. */
const SAMPLE_SIZE = 20;

export function arrangementOf(
  list: ParsedList,
  spec: Spec,
  idOf: (row: Row) => unknown,
): Arrangement {
  const tests = [...list.filters.values()].map((test) => test ?? (() => undefined));
  const admits = allOf(tests);
  const sortKeys = list.ordering ? list.sortKeys : undefined;

  function place(rows: readonly unknown[], moves: Moves, hasMore: boolean): readonly unknown[] {
    const { added, edited } = moves;
    const listed = rows as readonly Row[];
    const byOrdering = sortKeys && comparatorOf(sortKeys, listed.length ? listed : added);
    const isFalling = byOrdering ? sortKeys[0]!.isDescending : doIdsFall(listed, idOf);
    const leaving = new Set<unknown>();
    let joining = tests.length ? added.filter((row) => admits(row)) : added;
    if (isFalling) joining = [...joining].reverse();

    const moved: Row[] = [];
    for (const { before, after, isListed } of edited) {
      const [passed, passes] = [admits(before), admits(after)];
      const hasMoved = !!byOrdering && byOrdering(before, after) !== 0;
      // If the server lists a row that fails our rule, that rule says nothing.
      const isOut = passes === false && passed !== false;
      if (isListed && (isOut || hasMoved)) leaving.add(after);
      const comes = isListed ? hasMoved && !isOut : passes && (passed === false || hasMoved);
      if (comes) moved.push(after);
    }
    if (!leaving.size && !joining.length && !moved.length) return rows;

    const staying = leaving.size ? listed.filter((row) => !leaving.has(row)) : listed;
    const bounds = {
      hasEarlier: list.startsLater || (spec.page ?? 1) > 1,
      // A list shows at its end what belongs further down, and a page leaves that to another.
      hasLater: hasMore && spec.kind === "page",
    };
    if (byOrdering) return merged(staying, [...joining, ...moved], byOrdering, bounds);
    const sign = isFalling ? -1 : 1;
    const byId: Comparator = (a, b) => sign * compareNumbers(idOf(a), idOf(b));
    const others = moved.length ? merged(staying, moved, byId, bounds) : staying;
    // V8 joins plain arrays much faster than one that has a list's members.
    if (isFalling) return bounds.hasEarlier ? others : joining.concat([...others]);
    return bounds.hasLater ? others : [...others].concat(joining);
  }

  return { isPlain: !tests.length && !sortKeys, place };
}

export function doIdsFall(rows: readonly Row[], idOf: (row: Row) => unknown): boolean {
  return stepsOfIds(rows.slice(0, SAMPLE_SIZE), idOf).reduce((sum, step) => sum + step, 0) < 0;
}

/** The sign of the step from each id to the next, as far as those are numbers. */
export function stepsOfIds(rows: readonly Row[], idOf: (row: Row) => unknown): number[] {
  const ids = rows.map(idOf).filter((id) => typeof id === "number");
  return ids.slice(1).map((id, at) => Math.sign(id - ids[at]!));
}

/** Sorts some rows into a list. Those that belong beyond one of its bounds are left out. */
function merged(
  list: readonly Row[],
  rows: Row[],
  compare: Comparator,
  { hasEarlier, hasLater }: { hasEarlier: boolean; hasLater: boolean },
): Row[] {
  const result: Row[] = [];
  let at = 0;
  for (const row of rows.sort(compare)) {
    for (; at < list.length && compare(list[at]!, row) <= 0; at++) result.push(list[at]!);
    const isBeyond = at === 0 && hasEarlier || at === list.length && hasLater;
    if (!isBeyond) result.push(row);
  }
  return result.concat(list.slice(at));
}
