// Decides what has become of an insert that may or may not have reached the server.
import type { Key, Row } from "../../../base/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import type { Baseline, Entry } from "../entry.ts";
import { hasFields } from "./compare.ts";
import type { Verdict } from "./conflicts.ts";

const MAX_CANDIDATES = 20;

/** What a list holds now. */
export interface Listing {
  /** Its rows by key, in order, as far as they were read. */
  rows: Map<Key, Row>;
  first: Baseline;
  /** It was read as far as a new row could be. */
  isEnough: boolean;
}

/** The sign of the steps from each key to the next, if they are numbers that all rise or all fall. */
export function directionOf(keys: Key[]): number | undefined {
  const [first, ...others] = keys.slice(1).map((key, at) =>
    Math.sign((key as number) - (keys[at] as number))
  );
  return first && others.every((sign) => sign === first) ? first : undefined;
}

/** Whether a list with this direction begins with its newest row. */
export function isNewestFirst(direction: number | undefined): boolean {
  return direction !== undefined && direction < 0;
}

/** `lacksOwnKey` says that no row has the key which the client chose, so others' rows do not count. */
export function judgeInsert(
  traits: ServerTraits,
  { fields }: Entry,
  baseline: Baseline,
  listing: Listing,
  lacksOwnKey: boolean,
): Verdict {
  const { rows, first, isEnough } = listing;
  const { added, unsure } = newKeysOf(baseline, listing);
  const rowsOf = (keys: Key[]): Row[] => keys.map((key) => rows.get(key)!);
  const matching = (keys: Key[]): Row[] =>
    rowsOf(keys).filter((row) => hasFields(traits, row, fields));
  const [found, alike] = [matching(added), matching(unsure)];
  if (found.length === 1) return { done: found[0]! };

  const hasNews = added.length > 0 || (first.total ?? 0) > (baseline.total ?? Infinity);
  if (isEnough && !found.length && !alike.length && (lacksOwnKey || !hasNews)) {
    return { send: fields, baseline };
  }
  const candidates = [found, alike, rowsOf(added)].find(({ length }) => length) ?? [];
  return { hold: { reason: "unknown", candidates: candidates.slice(-MAX_CANDIDATES) } };
}

/** The keys that are sure to be new, and those that may be. */
function newKeysOf(baseline: Baseline, { rows, first }: Listing): { added: Key[]; unsure: Key[] } {
  const old = new Set(baseline.keys);
  const keys = [...rows.keys()];
  const unseen = keys.filter((key) => !old.has(key));
  if (!baseline.hasMore) return { added: unseen, unsure: [] };

  if (keys.some((key) => typeof key !== "number")) {
    // Such a row has come onto the first page ahead of one that was there.
    const ahead = first.keys.slice(0, first.keys.map((key) => old.has(key)).lastIndexOf(true) + 1);
    const isAhead = (key: Key): boolean => ahead.includes(key);
    return { added: unseen.filter(isAhead), unsure: unseen.filter((key) => !isAhead(key)) };
  }
  // Ids only grow, so a new row has a higher one than any that was there.
  const highest = Math.max(...baseline.keys as number[]);
  const higher = (unseen as number[]).filter((key) => key > highest).sort((a, b) => a - b);
  if (baseline.direction && baseline.direction === directionOf(keys)) {
    return { added: higher, unsure: [] };
  }
  // The list has another order, but no more rows than its old total can be old.
  const cut = Math.max(higher.length - Math.max(keys.length - (baseline.total ?? Infinity), 0), 0);
  return { added: higher.slice(cut), unsure: higher.slice(0, cut) };
}
