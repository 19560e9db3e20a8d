// The outbox's state machine. Each function says what is to change, and changes nothing itself.
//
//   enqueue ─▶ waiting ── claim ─▶ sending ── confirm ─▶ (gone from the outbox)
//               ▲  │ ▲─── release ───┘ │
//         retry │  └──── hold ─▶ held ◀┘ ── discard, or confirm with an adopted row ─▶ (gone)
//               └─────────────────┘
import { equal, mapValues, type Row } from "../../base/mod.ts";
import { isWithin, type RealId, withRealIds } from "../../url/mod.ts";
import { type Claim, editsOf, type Entry, nameOfRow, pick, type Signer } from "./entry.ts";
import type { OutboxState } from "./outbox_state.ts";

/** One step. It is stored as a whole, or not at all. */
export interface Step {
  /** By id. `undefined` removes one. */
  entries: Map<string, Entry | undefined>;
  /** The temporary ids that it resolves. */
  ids?: Map<string, RealId>;
  /** How the entries that it removes have ended: with the server's row, or with `null` discarded. */
  outcomes?: Map<string, Row | null>;
}

/** What a server has confirmed. */
export interface Confirmation {
  reply: Row;
  /** The row as it was just before. */
  before?: Row;
  /** Nothing if the reply has no key. */
  real?: RealId;
  /** The URL that the row has now. */
  url?: string;
}

const GONE = { reason: "gone" } as const;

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
    order++;
    step.entries.set(entry.id, { ...entry, order, ...isOrphan && { hold: GONE } });
  }
  return step;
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
  if (state.entries.get(seen.id) === seen) return replace({ ...seen, ...change });
}

/** Changes an entry that this tab is sending, unless another has taken it over. */
export function amendClaimed(
  state: OutboxState,
  id: string,
  tab: string,
  change: Partial<Entry>,
): Step | undefined {
  const entry = state.entries.get(id);
  if (entry?.claim?.tab === tab) return replace({ ...entry, ...change });
}

/** The milliseconds for which a claim still holds. A clock that is set back cannot lengthen that. */
export function timeLeft(claim: Claim | undefined, now: number): number {
  return claim ? Math.max(claim.lease - Math.abs(now - claim.time), 0) : 0;
}

/** Removes a write that the server has, and passes on to later ones what that has shown. */
export function confirm(state: OutboxState, id: string, result: Confirmation): Step | undefined {
  const entry = state.entries.get(id);
  if (!entry) return;
  const { reply, before, real, url } = result;
  const step: Step = { entries: new Map(), outcomes: new Map() };
  const isInsert = entry.method === "POST";
  if (isInsert && real) resolveReferences(state, step, entry, real);
  else if (isInsert) orphan(state, step, id);

  const next = nextOfRow(state, step, entry);
  if (next && entry.method !== "DELETE") {
    const edits = editsOf(entry);
    // Servers normalise values, and change other fields along with them.
    const isOurs = (name: string): boolean =>
      isInsert || name in edits || !!before && !equal(before[name], reply[name]);
    const rebased = { ...next.rebased, ...entry.rebased, ...pick(reply, isOurs) };
    const hasMoved = real && url && real.key !== next.target.key && !next.target.isSingleton;
    const target = hasMoved
      ? { ...next.target, key: real.key, url: url + (/\?.*/.exec(next.target.url) ?? "") }
      : next.target;
    step.entries.set(next.id, { ...next, rebased, target });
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
export function rebase(state: OutboxState, row: string, saved: Row): Step | undefined {
  const [first] = state.find(row);
  return first && replace({ ...first, rebased: { ...first.rebased, ...saved } });
}

/** Lets a held write go again, over the values that `shown` has as someone else's. */
export function retry(
  state: OutboxState,
  shown: Entry,
  { fields, files, signer }: { fields: Row; files: string[]; signer: Signer | undefined },
): Step {
  const entry = heldEntryOf(state, shown, "retry");
  const theirs = mapValues(shown.hold?.conflicts ?? {}, (it) => (it as Row).theirs);
  const next: Entry = state.resolve({
    ...entry,
    signer,
    // The server can say whether it has a row of a key that the caller has chosen.
    refersTo: entry.refersTo?.filter((id) => state.entries.has(id)),
    fields: { ...entry.fields, ...fields },
    files: [...entry.files ?? [], ...files],
    edited: entry.edited && [...entry.edited, ...Object.keys(fields)],
    rebased: { ...entry.rebased, ...theirs },
    isTried: entry.isTried && shown.hold?.reason !== "unknown",
    isRetried: true,
    failures: 0,
    hold: undefined,
  });
  const isOrphan = state.referencesOf(next).some((id) => !state.entries.has(id));
  return replace(isOrphan ? { ...next, hold: GONE } : next);
}

export function adopt(state: OutboxState, shown: Entry, result: Confirmation): Step | undefined {
  return confirm(state, heldEntryOf(state, shown, "adopt a row for").id, result);
}

export function discard(state: OutboxState, id: string, now: number): Step | undefined {
  const entry = state.entries.get(id);
  if (!entry) return;
  if (timeLeft(entry.claim, now)) throw new TypeError("Cannot discard a write that is being sent");
  const step: Step = { entries: new Map(), outcomes: new Map() };
  orphan(state, step, id);
  const next = nextOfRow(state, step, entry);
  if (next) step.entries.set(next.id, { ...next, rebased: { ...next.rebased, ...entry.rebased } });
  return remove(step, id, null);
}

function heldEntryOf(state: OutboxState, { id }: Entry, action: string): Entry {
  const entry = state.entries.get(id);
  if (!entry?.hold) throw new TypeError(`Cannot ${action} a write that is not held`);
  return entry;
}

/** The write after this one to its row, as a step has left it. */
function nextOfRow(state: OutboxState, step: Step, entry: Entry): Entry | undefined {
  const writes = state.find(entry.row);
  const next = writes[writes.indexOf(entry) + 1];
  return next && (step.entries.get(next.id) ?? next);
}

function resolveReferences(state: OutboxState, step: Step, insert: Entry, real: RealId): void {
  const ids = new Map([[insert.id, real]]);
  step.ids = ids;
  for (const entry of state.find(insert.id)) {
    step.entries.set(entry.id, resolved(withTempId(entry, insert, real), ids));
  }
}

/** If the server has taken no notice of an insert's chosen key, a write at or under that key goes by the temporary id. */
function withTempId(
  entry: Entry,
  { id, chosenKey, target: { folder } }: Entry,
  real: RealId,
): Entry {
  const { row, target } = entry;
  const chosen = `${folder}/${chosenKey}`;
  if (!chosenKey || real.key === chosenKey || !isWithin(target.url, chosen)) return entry;
  const moved = (text: string): string => text.replace(chosen, `${folder}/${id}`);
  const key = target.folder === folder ? id : target.key;
  const ownId = target.folder === folder && entry.fields.id === chosenKey ? { id } : {};
  return {
    ...entry,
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

function replace(entry: Entry): Step {
  return { entries: new Map([[entry.id, entry]]) };
}

function remove(step: Step, id: string, outcome: Row | null): Step {
  step.entries.set(id, undefined);
  step.outcomes?.set(id, outcome);
  return step;
}
