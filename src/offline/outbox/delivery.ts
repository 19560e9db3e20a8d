// Takes one write through the state machine: looks at the server, claims it, sends it, and stores
// what came of that.
import { asRow, type Row, startIdleTimer, type Timer } from "../../base/mod.ts";
import { ignore, type Send, statusOf } from "../../http/mod.ts";
import type { ServerTraits } from "../../write/mod.ts";
import { afterFailedRead, afterFailedSend, needsProbe, type Setback } from "./after_failure.ts";
import { type Claim, editsOf, type Entry, type Hold, pick, urlOf } from "./entry.ts";
import { forgetBaselines, noteInserted } from "./evidence/baselines.ts";
import { baseOfFound, ownPartOf, shownNameOf, showsField } from "./evidence/bases.ts";
import { examineAction, readRowOf } from "./evidence/examine_action.ts";
import { examineInsert, examineWithdrawn } from "./evidence/examine_insert.ts";
import { examineRow, hasLastingKey } from "./evidence/examine_row.ts";
import { isMissing, probe, unlessRefused } from "./evidence/failures.ts";
import type { Inquiry, Sending, Verdict } from "./evidence/inquiry.ts";
import type { OutboxState } from "./outbox_state.ts";
import type { Rows } from "./rows.ts";
import type { Run } from "./run.ts";
import {
  amend,
  amendClaimed,
  claim,
  confirm,
  type Confirmation,
  drop,
  type Step,
} from "./transitions.ts";
import { transmit } from "./transmission.ts";

/** A slower answer does not show that the network works. */
const PROBE_TIMEOUT = 5000;

/** Resolves once the entry has been confirmed, held, or changed. */
export async function deliver(run: Run, entry: Entry): Promise<void> {
  const { rows: { traits }, store } = run;
  const hold = (hold: Hold, learnt?: Partial<Entry>): Promise<unknown> =>
    store.update((it) => amend(it, entry, { ...learnt, hold }));
  if (run.signers.isInDoubt(entry)) {
    const [{ method }, url] = [entry.action ?? entry, urlOf(entry)];
    const message =
      `Cannot ${method} ${url}: it was queued with another token than is in use there`;
    await hold({ reason: "refused", error: { message, method, url }, awaitsSigner: true });
    return;
  }
  let verdict: Verdict | undefined;
  try {
    verdict = entry.isWithdrawn
      ? await examineWithdrawn(inquiryOf(run, entry), entry)
      : await examine(run, entry);
  } catch (error) {
    const change = afterFailedRead(traits, entry, await setbackOf(run, entry, error));

    if (change.failures || change.hold) await store.update((it) => amend(it, entry, change));
    if (!change.hold) throw error;
    return;
  }
  if (!verdict) await store.update((state) => drop(traits, state, entry.id));
  else if ("hold" in verdict) await hold(verdict.hold, verdict.learnt);
  else if ("done" in verdict) await confirmFound(run, entry, verdict.done);
  else await send(run, entry, verdict.send);
}

/** Confirms a write that another tab has claimed, if the server has it. That tab may be gone. */
export async function peek(run: Run, entry: Entry): Promise<void> {
  if (entry.isWithdrawn) return;
  const verdict = await unlessRefused(run.rows.traits, examine(run, entry));
  if (verdict && "done" in verdict) await confirmFound(run, entry, verdict.done);
}

/** `own` is the part of the reply that is no conflict for later writes. */
export function confirmationOf(rows: Rows, entry: Entry, reply: Row, own: Row): Confirmation {
  const { folder, url, isUnsure } = entry.target;
  const [id, key] = [rows.idOf(reply, folder), rows.keyOf(reply, folder)];
  // An action may answer with anything.
  const isOwn = entry.method === "POST" || rows.address(url).parent === folder && !isUnsure;
  if (id === undefined || key === undefined || !isOwn) return { reply, own };
  return {
    reply,
    own,
    real: { id, key, folder, chosenKey: entry.chosenKey },
    url: rows.urlOf(folder, key),
  };
}

async function setbackOf(run: Run, { target }: Entry, error: unknown): Promise<Setback> {
  if (!needsProbe(error)) return { error, isReachable: false };
  const timeout = Math.min(run.timeout, PROBE_TIMEOUT);
  const send: Send = (request) =>
    run.send({ ...request, timeout, asksNoLogin: true, once: true, skipsCache: true });
  const probeAt = (url: string): Promise<void> => probe(run.rows, send, url, target.folder);
  // A gateway may fail for one route alone.
  const answer = probeAt(run.rows.address(target.folder).url)
    .catch((error) => statusOf(error) ? probeAt(`${run.baseURL}/`) : Promise.reject(error));
  return { error, isReachable: await answer.then(() => true, () => false) };
}

function examine(run: Run, entry: Entry): Promise<Verdict> {
  const inquiry = inquiryOf(run, entry);
  if (entry.action) return examineAction(inquiry, entry, entry.action);
  return entry.method === "POST" ? examineInsert(inquiry, entry) : examineRow(inquiry, entry);
}

function inquiryOf(run: Run, entry: Entry): Inquiry {
  const { findings, rows, signers, store, userId } = run;
  const { timeout } = entry.options;
  // A key stands for one request, which is the write.
  const headers = entry.options.headers?.filter(([name]) => name !== "idempotency-key");
  const mayGo = (): boolean => signers.isPresent(entry);
  return {
    findings,
    rows,
    userId,
    state: store.state,

    send: (request) =>
      run.send({ ...request, headers, timeout, once: true, skipsCache: true }, mayGo),
  };
}

/** For a write that a read has shown to be there. Others may have edited the row since. */
async function confirmFound({ rows, store }: Run, entry: Entry, row: Row): Promise<void> {
  const { traits } = rows;
  const own = entry.method === "POST"
    ? baseOfFound(traits, entry, row)
    : ownPartOf(traits, editsOf(entry), row);
  const result = confirmationOf(rows, entry, row, own);
  await store.update((state) => confirm(traits, state, entry.id, result));
}

async function confirmSent(run: Run, entry: Entry, sending: Sending, reply: Row): Promise<void> {
  const { findings, rows, store } = run;
  const { traits } = rows;
  const { before, baseline, target } = sending;
  if (entry.method === "POST" && target) return await confirmFound(run, entry, reply);
  const own = entry.method === "POST" ? reply : ownPartOf(traits, editsOf(entry), reply, before);
  const result = { ...confirmationOf(rows, entry, reply, own), before };
  if (baseline && result.real) noteInserted(findings, baseline, result.real.id);
  else if (entry.method === "POST") forgetBaselines(findings, entry);
  const { clientKey } = entry;
  if (clientKey && result.real && !showsField(traits, entry, reply, clientKey)) {
    const reason = "the server does not keep and show it, so an insert may be doubled";
    run.report(
      new TypeError(`Cannot use ${clientKey} as the clientKey of ${entry.target.url}: ${reason}`),
    );
  }
  await store.update((state) => confirm(traits, state, entry.id, result));
}

/** The reply may be anything, so the row is read again to learn what its preview has become. */
async function confirmAction(
  run: Run,
  entry: Entry,
  { before }: Sending,
  reply: unknown,
): Promise<void> {
  const { rows: { traits }, store } = run;
  const preview = editsOf(entry);
  const read = before && await readRowOf(inquiryOf(run, entry), entry).catch(ignore);
  const row = read ?? preview;
  const result = { reply: row, own: ownPartOf(traits, preview, row, before) };
  await store.update((state) => {
    const step = confirm(traits, state, entry.id, result);
    return step && { ...step, replies: new Map([[entry.id, reply]]) };
  });
}

async function send(run: Run, entry: Entry, sending: Sending): Promise<void> {
  const { rows: { traits }, store } = run;
  const isClaimed = await store.update((state) => {
    if (run.next() !== entry) return;
    return claim(traits, state, entry, claimedFor(run, entry, sending), sending.before);
  });
  if (!isClaimed) return;

  const stopRenewing = renewClaim(run, entry);
  let reply: unknown = entry.fields;
  try {
    reply = await transmit(run, entry, sending).finally(stopRenewing);
  } catch (error) {
    const isDeletedAlready = isMissing(traits, error) && isDoneIfMissing(traits, entry);
    if (!isDeletedAlready) return await release(run, entry, sending, error);
    if (entry.action) reply = null;
  }
  if (entry.isWithdrawn) await store.update((state) => drop(traits, state, entry.id));
  else if (entry.action) await confirmAction(run, entry, sending, reply);
  else await confirmSent(run, entry, sending, reply as Row);
}

function isDoneIfMissing(traits: ServerTraits, entry: Entry): boolean {
  if (entry.action) return entry.action.method === "DELETE" && !!entry.isTried;
  return entry.method === "DELETE" && hasLastingKey(traits, entry);
}

/** What is stored before a write is sent, for whoever has to find out what became of it. */
function claimedFor(run: Run, entry: Entry, sending: Sending): Partial<Entry> {
  const { fields, before, baseline, target } = sending;
  const claimed = { claim: claimOf(run, entry), claims: (entry.claims ?? 0) + 1, isTried: true };
  if (entry.method === "POST") {
    return target
      ? claimed
      : { ...claimed, baseline, refusedFields: undefined, isUnplaceable: undefined };
  }
  const valuesIn = (row: Row, written: Row): Row => {
    const names = Object.keys(written).map((name) => shownNameOf(run.rows.traits, row, name));
    return pick(row, (name) => names.includes(name));
  };
  if (entry.action) {
    return { ...claimed, base: before && valuesIn(before, editsOf(entry)) };
  }
  // A field that was not cached gets its base now, so that a second try can notice another's edit.
  const base = { ...valuesIn(before ?? {}, fields), ...entry.base };
  return { ...claimed, base, target: target ?? entry.target };
}

function claimOf({ tab, lease }: Run, { options }: Entry): Claim {
  return { tab, lease: options.timeout ?? lease, time: Date.now() };
}

/** A file, or a wait for a rate limit, may outlast a claim. Gives what stops renewing it. */
function renewClaim(run: Run, entry: Entry): () => void {
  const renew = (state: OutboxState): Step | undefined =>
    amendClaimed(state, entry.id, run.tab, { claim: claimOf(run, entry) });
  const schedule = (): Timer =>
    startIdleTimer(() => {
      run.store.update(renew).catch(ignore);
      timer = schedule();
    }, claimOf(run, entry).lease / 2);
  let timer = schedule();
  return () => clearTimeout(timer);
}

/** Gives up the claim on a write that has failed. Throws the error again, unless the run can go on. */
async function release(run: Run, entry: Entry, sending: Sending, error: unknown): Promise<void> {
  const { findings, rows, store, tab } = run;
  // The source is disposed, and its request may still arrive. The claim is left to run out.
  if (asRow(error).name === "AbortError") throw error;
  const change = afterFailedSend(rows.traits, entry, sending, await setbackOf(run, entry, error));
  // The row that it may have made is not to be taken for that of a later insert.
  if (entry.method === "POST" && change.isTried) forgetBaselines(findings, entry);
  await store.update((it) => amendClaimed(it, entry.id, tab, { ...change, claim: undefined }));
  if (!change.hold && !change.refusal && !change.lacksPatch) throw error;
}
