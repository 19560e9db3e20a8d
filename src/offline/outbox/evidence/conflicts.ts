// Decides what becomes of an update or a delete, given the row as the server has it now.
import { isRow, mapValues, type Row } from "../../../base/mod.ts";
import { isOpaque } from "../../../cache/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { isStoredFile } from "../bodies.ts";
import { type Baseline, editsOf, type Entry, type FieldConflict, type Hold } from "../entry.ts";
import { isSavedAs, isUnchanged, plainValueOf } from "./compare.ts";

/** What a look at the server has shown: that a write is there, is to be held, or may go. */
export type Verdict =
  | { done: Row }
  | { hold: Hold }
  | { send: Row; before?: Row; baseline?: Baseline };

export function judgeDelete(traits: ServerTraits, entry: Entry, theirs: Row): Verdict {
  const base = baseOf(entry);
  const changed = changedSince(traits, base, theirs);
  return changed.length ? conflictOf(changed, base, {}, theirs) : { send: entry.fields };
}

/**
 * For a copy whose edits are not known yet. If the row has been saved since the copy was read, each
 * field that differs may be someone else's.
 */
export function judgeCopy(traits: ServerTraits, { fields, rebased }: Entry, theirs: Row): Verdict {
  const isTime = (name: string): boolean => !!traits.isTimeOfEdit?.(name);
  const changed = changedSince(traits, { ...fields, ...rebased }, theirs);
  const clash = changed.filter((name) =>
    !isTime(name) && !isUnchanged(traits, fields[name], theirs[name])
  );
  return changed.some(isTime) && clash.length
    ? conflictOf(clash, {}, fields, theirs)
    : { send: fields, before: theirs };
}

export function judgeUpdate(traits: ServerTraits, entry: Entry, theirs: Row): Verdict {
  const { fields, edited, isTried } = entry;
  const base = baseOf(entry);
  const found: Record<FieldState, string[]> = {
    same: [],
    done: [],
    open: [],
    blind: [],
    clash: [],
  };
  for (const [name, mine] of Object.entries(editsOf(entry))) {
    const written = (value: unknown): unknown =>
      traits.savesEditsOnly && isRow(mine) && isRow(value) && !traits.isRendered?.(value)
        ? mapValues(mine, (_, member) => value[member])
        : value;
    const values = { mine, base: written(base[name]), theirs: written(theirs[name]) };
    found[stateOfField(traits, values, isTried)].push(name);
  }

  const { done, open, blind, clash } = found;
  // Of a whole body with no base, only a single difference is sure to be the caller's.
  if (edited && blind.length + open.length > 1) clash.push(...blind);
  if (clash.length) return conflictOf(clash, base, fields, theirs);
  if (!open.length && !blind.length && (done.length || isTried)) return { done: theirs };
  return { send: edited ? withTheirs(traits, entry, theirs) : fields, before: theirs };
}

/**
 * `same`: nobody changes it. `done`: it has our value already. `open`: only we change it. `blind`:
 * we change it, from a value that is not known. `clash`: someone else has changed it too.
 */
type FieldState = "same" | "done" | "open" | "blind" | "clash";

function stateOfField(
  traits: ServerTraits,
  { mine, base, theirs }: FieldConflict,
  isTried = false,
): FieldState {
  // The server does not show this field.
  if (theirs === undefined) return "open";
  if (base !== undefined && isUnchanged(traits, base, theirs)) {
    return isUnchanged(traits, mine, theirs) ? "same" : "open";
  }
  // A name says little of a file's bytes, and an object may have lost members on purpose.
  const isAlike = isTried || typeof mine !== "object" && base !== undefined
    ? isSavedAs
    : isUnchanged;
  if (isAlike(traits, mine, theirs)) return base === undefined ? "same" : "done";
  if (base !== undefined) return "clash";
  return isStoredFile(mine) ? "open" : "blind";
}

/** A whole body, in which the fields that the caller has left alone are as the server has them. */
function withTheirs(traits: ServerTraits, { fields, edited = [] }: Entry, theirs: Row): Row {
  return mapValues(fields, (mine, name) => {
    const value = theirs[name];
    if (edited.includes(name) || value === undefined || isUnchanged(traits, mine, value)) {
      return mine;
    }
    const isByKey = [mine].flat().some((item) => item !== null && !isRow(item));
    return isByKey ? plainValueOf(traits, value) : value;
  });
}

function changedSince(traits: ServerTraits, base: Row, theirs: Row): string[] {
  return Object.keys(base).filter((name) =>
    name in theirs && !isOpaque(name) && !isUnchanged(traits, base[name], theirs[name])
  );
}

function baseOf({ base, rebased }: Entry): Row {
  return { ...base, ...rebased };
}

function conflictOf(names: string[], base: Row, mine: Row, theirs: Row): Verdict {
  const conflicts = names.map((name): [string, FieldConflict] => [
    name,
    { base: base[name], mine: mine[name], theirs: theirs[name] },
  ]);
  return { hold: { reason: "changed", conflicts: Object.fromEntries(conflicts) } };
}
