// The outbox's state machine. Each function says what is to change, and changes nothing itself.
//
//   enqueue ─▶ waiting ── claim ─▶ sending ── confirm ─▶ (gone from the outbox)
//               ▲  │ ▲─── release ───┘ │
//         retry │  └──── hold ─▶ held ◀┘ ── discard, or confirm with an adopted row ─▶ (gone)
//               └─────────────────┘
//
// A refusal that may have followed a save goes back to waiting, and is held once its row has been
// looked at. Discarding such an insert also goes by waiting, since its row has to be deleted.
import type { Key, Row } from "../../base/mod.ts";
import { isWithin, type RealId } from "../../url/mod.ts";
import type { ServerTraits } from "../../write/mod.ts";
import type { Endings } from "../messages.ts";
import { type Claim, type Entry, GONE, movedTo, nameOfRow } from "./entry.ts";
import { inheriting, maskedBaseOf, rebased, withSources } from "./evidence/bases.ts";
import type { OutboxState } from "./outbox_state.ts";
import { withRealIds } from "./temp_id_format.ts";

/** One step. It is stored as a whole, or not at all. */
export interface Step extends Endings {
  /** By id. `undefined` removes one. */
  entries: Map<string, Entry | undefined>;
  /** The temporary ids that it resolves. */
  ids?: Map<string, RealId>;
}

/** What a server has confirmed. */
export interface Confirmation {
  reply: Row;
  /** The part of it that is no conflict for later writes. */
  own: Row;
  /** The row as it was just before. */
  before?: Row;
  /** Nothing if the reply has no key. */
  real?: RealId;
  /** The URL that the row has now. */
  url?: string;
}

/** Adds writes, which have no temporary id that is resolved already. */
export function enqueue(state: OutboxState, added: Entry[]): Step {
  const step: Step = { entries: new Map(), outcomes: new Map() };
  const ids = new Set(added.map(({ id }) => id));
  let order = state.lastOrder;
  for (const entry of added) {
    const [first] = state.find(entry.row);
    if (entry.method === "DELETE" && first?.method === "POST" && !first.isTried) {
      // The server has never heard of this row.
      orphan(state, step, first.id);
      for (const { id } of state.find(entry.row)) remove(step, id, null);
      continue;
    }
    const isOrphan = state.referencesOf(entry).some((id) => !state.entries.has(id) && !ids.has(id));
    const isOrdered = !!entry.action || entry.scope !== undefined ||
      state.find(entry.row).at(-1)?.isOrdered;
    order++;
    step.entries.set(entry.id, { ...entry, order, isOrdered, ...isOrphan && { hold: GONE } });
  }
  return step;
}

/** Passes on how inserts have ended to the ordered writes, which a tab of an earlier release does not see. */
export function catchUp(state: OutboxState): Step | undefined {
  const isEnded = (tempId: string): boolean => !state.entries.has(tempId);
  const entries: Step["entries"] = new Map();
  for (const entry of state.entries.values()) {
    if (!entry.isOrdered || entry.hold || !state.referencesOf(entry).some(isEnded)) continue;
    const next = resolved(entry, state.ids);
    entries.set(entry.id, state.referencesOf(next).some(isEnded) ? { ...next, hold: GONE } : next);
  }
  if (entries.size) return { entries };
}

/** A new entry that waits for the inserts whose chosen keys it has, as it would for temporary ids. */
export function linked(state: OutboxState, entry: Entry): Entry {
  const inserts = state.insertsNamedIn(entry);
  if (!inserts.length) return entry;
  const { folder, key } = entry.target;
  const own = inserts.find((it) => it.chosenKey === key && it.target.folder === folder);
  return { ...entry, row: own?.row ?? entry.row, refersTo: inserts.map(({ id }) => id) };
}

/** Changes an entry, unless someone else has since it was looked at. */
export function amend(state: OutboxState, seen: Entry, change: Partial<Entry>): Step | undefined {
  if (state.entries.get(seen.id) === seen) return stepOf({ ...seen, ...change });
}

/** Claims an entry, unless someone else has changed it. `before` is its row as it has just been read. */
export function claim(
  traits: ServerTraits,
  state: OutboxState,
  seen: Entry,
  change: Partial<Entry>,
  before: Row | undefined,
): Step | undefined {
  const step = amend(state, seen, change);
  if (!step) return;
  if (before) addSources(traits, state, step, seen.row, before);
  const noted = seen.method === "POST" ? undefined : noteEdit(state, seen.target.folder, seen.row);
  for (const [id, insert] of noted?.entries ?? []) step.entries.set(id, insert);
  return step;
}

/** Changes an entry that this tab is sending, unless another has taken it over. */
export function amendClaimed(
  state: OutboxState,
  id: string,
  tab: string,
  change: Partial<Entry>,
): Step | undefined {
  const entry = state.entries.get(id);
  if (entry?.claim?.tab === tab) return stepOf({ ...entry, ...change });
}

/** The milliseconds for which a claim still holds. A clock that is set back cannot lengthen that. */
export function timeLeft(claim: Claim | undefined, now: number): number {
  return claim ? Math.max(claim.lease - Math.abs(now - claim.time), 0) : 0;
}

/** Removes a write that the server has, and passes on to later ones what that has shown. */
export function confirm(
  traits: ServerTraits,
  state: OutboxState,
  id: string,
  result: Confirmation,
): Step | undefined {
  const entry = state.entries.get(id);
  if (!entry) return;
  const { reply, own, before, real, url } = result;
  const step: Step = { entries: new Map(), outcomes: new Map() };
  const isInsert = entry.method === "POST";
  if (isInsert && real) resolveReferences(state, step, entry, real);
  else if (isInsert) orphan(state, step, id);

  if (before) addSources(traits, state, step, entry.row, before);
  const next = nextOfRow(state, step, entry);
  if (next && entry.method !== "DELETE") {
    const heir = heirOf(traits, state, next, entry, own);
    const hasMoved = real && url && real.key !== next.target.key && !next.target.isSingleton;
    const target = hasMoved ? movedTo(next.target, real.key, url) : next.target;
    step.entries.set(next.id, { ...heir, target });
  }
  return remove(step, id, reply);
}

/** Lets go the writes that were held for want of their own login, if that is back. */
export function releaseSigned(
  state: OutboxState,
  isBack: (entry: Entry) => boolean,
): Step | undefined {
  const released = [...state.entries.values()].filter((it) => it.hold?.awaitsSigner && isBack(it));
  if (!released.length) return;
  return { entries: new Map(released.map((entry) => [entry.id, { ...entry, hold: undefined }])) };
}

/** Tells the first queued write to a row what an ordinary write has saved there. */
export function rebase(
  traits: ServerTraits,
  state: OutboxState,
  row: string,
  saved: Row,
): Step | undefined {
  const [first] = state.find(row);
  return first && stepOf(rebased(traits, first, saved, state.lastOrder));
}

/** Tells the inserts whose fate is open that an ordinary insert of ours has made a row. */
export function ruleOut(state: OutboxState, folder: string, id: Key): Step | undefined {
  const open = state.triedInsertsIn(folder);
  if (!open.length) return;
  return {
    entries: new Map(open.map((it) => [it.id, { ...it, ownRows: [...it.ownRows ?? [], id] }])),
  };
}

/** Tells the inserts whose fate is open that we edit a row, whose values then rule nothing out. */
export function noteEdit(state: OutboxState, folder: string, row: string): Step | undefined {
  const open = state.triedInsertsIn(folder).filter((it) => !it.editedRows?.includes(row));
  if (!open.length) return;
  const noted = open.map((it) => ({ ...it, editedRows: [...it.editedRows ?? [], row] }));
  return { entries: new Map(noted.map((it) => [it.id, it])) };
}

/** Removes a write that the server does not have. */
export function drop(traits: ServerTraits, state: OutboxState, id: string): Step | undefined {
  const entry = state.entries.get(id);
  if (!entry) return;
  const step: Step = { entries: new Map(), outcomes: new Map() };
  orphan(state, step, id);
  const next = nextOfRow(state, step, entry);
  if (next) {
    const masked = entry.method === "DELETE" || entry.action ? {} : maskedBaseOf(traits, entry);
    step.entries.set(next.id, heirOf(traits, state, next, entry, masked));
  }
  return remove(step, id, null);
}

/** The write after this one to its row, as a step has left it. */
function nextOfRow(state: OutboxState, step: Step, entry: Entry): Entry | undefined {
  const writes = state.find(entry.row);
  const next = writes[writes.indexOf(entry) + 1];
  return next && (step.entries.get(next.id) ?? next);
}

/** The next write to a row, for which the values that an earlier one leaves are no conflict. */
function heirOf(
  traits: ServerTraits,
  state: OutboxState,
  next: Entry,
  earlier: Entry,
  values: Row,
): Entry {
  if (next.unseen?.includes(earlier.id)) return next;
  return rebased(traits, inheriting(traits, next, earlier), values, state.lastOrder);
}

function addSources(
  traits: ServerTraits,
  state: OutboxState,
  step: Step,
  name: string,
  row: Row,
): void {
  for (const stored of traits.texts ? state.find(name) : []) {
    const entry = step.entries.get(stored.id) ?? stored;
    const refined = withSources(traits, entry, row);
    if (refined !== entry) step.entries.set(entry.id, refined);
  }
}

function resolveReferences(state: OutboxState, step: Step, insert: Entry, real: RealId): void {
  const ids = new Map([[insert.id, real]]);
  step.ids = ids;
  for (const entry of state.find(insert.id)) {
    step.entries.set(entry.id, resolved(withTempId(entry, insert, real), ids));
  }
  // After a lost reply, a list may have shown the new row beside its draft.
  const toDraft = state.find(insert.row).slice(1);
  const toRow = state.find(nameOfRow(insert.target.folder, real.id));
  noteUnseen(step, toDraft, toRow);
  noteUnseen(step, toRow, toDraft);
}

function noteUnseen(step: Step, entries: readonly Entry[], others: readonly Entry[]): void {
  const unseen = others.map(({ id }) => id);
  for (const entry of unseen.length ? entries : []) {
    step.entries.set(entry.id, { ...step.entries.get(entry.id) ?? entry, unseen });
  }
}

/** If the server has taken no notice of an insert's chosen key, a write at or under that key goes by the temporary id. */
function withTempId(
  entry: Entry,
  { id, chosenKey, target: { folder } }: Entry,
  real: RealId,
): Entry {
  const { action, row, target } = entry;
  const chosen = `${folder}/${chosenKey}`;
  if (!chosenKey || real.key === chosenKey || !isWithin(target.url, chosen)) return entry;
  const moved = (text: string): string => text.replace(chosen, `${folder}/${id}`);
  const key = target.folder === folder ? id : target.key;
  const ownId = target.folder === folder && entry.fields.id === chosenKey ? { id } : {};
  return {
    ...entry,
    action: action && { ...action, url: moved(action.url) },
    row: moved(row),
    target: { ...target, url: moved(target.url), folder: moved(target.folder), key },
    fields: { ...entry.fields, ...ownId },
  };
}

/** An entry with real ids for its temporary ones. */
export function resolved(entry: Entry, ids: ReadonlyMap<string, RealId>): Entry {
  const real = ids.get(`${entry.target.key}`);
  const next = withRealIds(entry, (id) => ids.get(id));
  if (!real) return next;
  const target = { ...next.target, key: real.key };
  return { ...next, target, row: nameOfRow(target.folder, real.id) };
}

/** Holds the writes that refer to a row which will never have an id. */
function orphan(state: OutboxState, step: Step, tempId: string): void {
  for (const entry of state.find(tempId)) {
    if (!step.entries.has(entry.id)) step.entries.set(entry.id, { ...entry, hold: GONE });
  }
}

/** The step that replaces one entry. */
export function stepOf(entry: Entry): Step {
  return { entries: new Map([[entry.id, entry]]) };
}

function remove(step: Step, id: string, outcome: Row | null): Step {
  step.entries.set(id, undefined);
  step.outcomes?.set(id, outcome);
  return step;
}
