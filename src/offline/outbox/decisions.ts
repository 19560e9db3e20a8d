// The steps of the state machine that the app asks for: retry, adopt and discard.
import { mapValues, type Row } from "../../base/mod.ts";
import type { ServerTraits } from "../../write/mod.ts";
import { type Entry, GONE, type Signer } from "./entry.ts";
import { rebased } from "./evidence/bases.ts";
import type { OutboxState } from "./outbox_state.ts";
import { confirm, type Confirmation, drop, type Step, stepOf } from "./transitions.ts";

/** What the app has said to a held write. */
export interface Retrial {
  fields: Row;
  files: string[];
  signer: Signer | undefined;
  isForced: boolean;
}

/** Lets a held write go again, over the values that `shown` has as someone else's. */
export function retry(
  traits: ServerTraits,
  state: OutboxState,
  shown: Entry,
  { fields, files, signer, isForced }: Retrial,
): Step {
  const entry = withRefusedFields(traits, heldEntryOf(state, shown, "retry"));
  const theirs = mapValues(shown.hold?.conflicts ?? {}, (it) => (it as Row).theirs);
  const { leftover } = entry;
  const hasNoBody = !Object.keys(entry.fields).length;
  const next: Entry = state.resolve({
    // The app has agreed to overwrite these for this write alone.
    ...rebased(traits, entry, theirs, entry.order),
    leftover: leftover && { ...leftover, unsaved: [...leftover.unsaved, ...Object.keys(fields)] },
    ...goesAnew(shown, isForced) &&
      { isTried: false, refusedFields: undefined, leftover: undefined },
    refusal: undefined,
    signer,
    // The server can say whether it has a row of a key that the caller has chosen.
    refersTo: entry.refersTo?.filter((id) => state.entries.has(id)),
    fields: { ...entry.fields, ...fields },
    // One that had no body has one now.
    action: entry.action && hasNoBody && Object.keys(fields).length
      ? { ...entry.action, isWrapped: undefined }
      : entry.action,
    files: [...entry.files ?? [], ...files],
    edited: entry.edited && [...entry.edited, ...Object.keys(fields)],
    mayRestore: entry.mayRestore || shown.hold?.reason === "gone",
    isForced,
    isWithdrawn: undefined,
    failures: 0,
    hold: undefined,
  });
  if (state.waitsForItself(next)) {
    throw new TypeError("Cannot retry a write with the id of a row that waits for it in its scope");
  }
  const isOrphan = state.referencesOf(next).some((id) => !state.entries.has(id));
  return stepOf(isOrphan ? { ...next, hold: GONE } : next);
}

/** Whether a retry sends an insert or an action anew, without looking for what it has done. */
function goesAnew({ action, method, hold, leftover }: Entry, isForced: boolean): boolean {
  if (action) return hold?.reason === "unknown" || isForced;
  if (method !== "POST") return false;
  // A row that is known gets the rest as an update, unless it has been deleted.
  if (leftover) return hold?.reason === "gone";
  // The app has seen the candidates, and adopted none.
  return hold?.reason === "unknown" || isForced;
}

/** With a `leftover` that lacks some fields, the insert goes on, to save those to that row. */
export function adopt(
  traits: ServerTraits,
  state: OutboxState,
  shown: Entry,
  result: Confirmation,
  leftover: Entry["leftover"],
): Step | undefined {
  const entry = heldEntryOf(state, shown, "adopt a row for");
  if (!leftover?.unsaved.length) return confirm(traits, state, entry.id, result);
  return stepOf({ ...entry, leftover, isWithdrawn: undefined, hold: undefined });
}

/** A stored insert whose baseline names no list was refused with no look for its row. */
function withRefusedFields({ partialSaves }: ServerTraits, entry: Entry): Entry {
  const { baseline, fields, hold, refusedFields = fields } = entry;
  const isUnexamined = baseline && !baseline.url && hold?.error &&
    partialSaves?.mayFollow(hold.error);
  return isUnexamined ? { ...entry, refusedFields, isTried: true } : entry;
}

/** A refused insert that may have left a row behind is only withdrawn, so that the row is looked for. */
export function discard(
  traits: ServerTraits,
  state: OutboxState,
  id: string,
): Step | undefined {
  const stored = state.entries.get(id);
  if (!stored) return;
  const entry = withRefusedFields(traits, stored);

  const wasLookedFor = entry.hold && (entry.isWithdrawn || entry.hold.reason !== "refused");
  if (!entry.refusedFields || wasLookedFor) return drop(traits, state, id);
  return stepOf({ ...entry, isWithdrawn: true, failures: 0, hold: undefined, claim: undefined });
}

function heldEntryOf(state: OutboxState, { id }: Entry, action: string): Entry {
  const entry = state.entries.get(id);
  if (!entry?.hold) throw new TypeError(`Cannot ${action} a write that is not held`);
  return entry;
}
