// Takes one write through the state machine: looks at the server, claims it, sends it, and stores
// what came of that.
import { asRow, isRow, type Row, startIdleTimer, type Timer } from "../../base/mod.ts";
import {
  hasFile,
  ignore,
  type Reply,
  type Request,
  requestError,
  statusOf,
} from "../../http/mod.ts";
import type { WritesHandle } from "../../plugin/mod.ts";
import { bodyOf, withFiles } from "./bodies.ts";
import { type Claim, type Entry, type Hold, pick } from "./entry.ts";
import type { Verdict } from "./evidence/conflicts.ts";
import { examine, isFinal, isMissing, type Reading } from "./evidence/evidence.ts";
import type { OutboxState } from "./outbox_state.ts";
import type { OutboxStore } from "./outbox_store.ts";
import { plannedOf } from "./pending_entries.ts";
import type { Rows } from "./rows.ts";
import type { Signers } from "./signers.ts";
import {
  amend,
  amendClaimed,
  confirm,
  type Confirmation,
  type Step,
  timeLeft,
} from "./transitions.ts";

/** A write on which the server has failed so often is held. */
const MAX_FAILURES = 5;
const ACCEPTED = 202;

/** Thrown through a request when the run has to stop, though nothing was written. */
export class Interruption {
  /** When to go on. */
  readonly until: "now" | "later" | "login";

  constructor(until: Interruption["until"]) {
    this.until = until;
  }
}

/** What the writes of one run share. */
export interface Run extends Omit<Reading, "send"> {
  store: OutboxStore;
  signers: Signers;
  writes: WritesHandle;
  tab: string;
  /** The milliseconds for which a claim holds, unless a write has its own timeout. */
  lease: number;
  /** Sends as the outbox's user, if `mayGo` still says so at the last moment. */
  send(request: Request, mayGo?: () => boolean): Promise<Reply>;
}

/** Resolves once the entry has been confirmed, held, or changed by another tab. */
export async function deliver(run: Run, entry: Entry): Promise<void> {
  const { store } = run;
  const hold = (hold: Hold): Promise<unknown> => store.update((it) => amend(it, entry, { hold }));
  if (run.signers.isInDoubt(entry)) {
    const { method, target: { url } } = entry;
    const message =
      `Cannot ${method} ${url}: it was queued with another token than is in use there`;
    await hold({ reason: "refused", error: { message, method, url }, awaitsSigner: true });
    return;
  }
  let verdict: Verdict;
  try {
    verdict = await examine(readingOf(run, entry), entry);
  } catch (error) {
    // A gateway that cannot reach the server is like no network.
    const change = afterFailure(run, entry, error, statusOf(error) === 500);
    if (change.failures || change.hold) await store.update((it) => amend(it, entry, change));
    if (!change.hold) throw error;
    return;
  }
  if ("hold" in verdict) await hold(verdict.hold);
  else if ("done" in verdict) await confirmWith(run, entry, verdict.done);
  else await send(run, entry, verdict);
}

/** Confirms a write that another tab has claimed, if the server has it. That tab may be gone. */
export async function peek(run: Run, entry: Entry): Promise<void> {
  const verdict = await examine(readingOf(run, entry), entry).catch((error) => {
    if (!isFinal(run.rows.traits, error)) throw error;
  });
  if (verdict && "done" in verdict) await confirmWith(run, entry, verdict.done);
}

export function confirmationOf(
  rows: Rows,
  entry: Entry,
  reply: Row,
): Confirmation {
  const { folder, url, isUnsure } = entry.target;
  const [id, key] = [rows.idOf(reply, folder), rows.keyOf(reply, folder)];
  // An action may answer with anything.
  const isOwn = entry.method === "POST" || rows.address(url).parent === folder && !isUnsure;
  if (id === undefined || key === undefined || !isOwn) return { reply };
  return {
    reply,
    real: { id, key, folder, chosenKey: entry.chosenKey },
    url: rows.urlOf(folder, key),
  };
}

function confirmWith(run: Run, entry: Entry, reply: Row, before?: Row): Promise<boolean> {
  const result = { ...confirmationOf(run.rows, entry, reply), before };
  if (entry.method === "POST" && result.real) run.newest.set(entry.target.folder, result.real.id);
  return run.store.update((state) => confirm(state, entry.id, result));
}

async function send(
  run: Run,
  entry: Entry,
  { send: fields, before, baseline }: Extract<Verdict, { send: Row }>,
): Promise<void> {
  const claims = (entry.claims ?? 0) + 1;
  // A field that was not cached gets its base now, so that a second try can notice another's edit.
  const base = before ? { ...pick(before, (name) => name in fields), ...entry.base } : entry.base;
  const isClaimed = await run.store.update((state) => {
    const change = { claim: claimOf(run, entry), claims, isTried: true, base, baseline };
    return state.next((it) => run.signers.isRunnable(it)) === entry
      ? amend(state, entry, change)
      : undefined;
  });
  if (!isClaimed) return;

  const stopRenewing = renewClaim(run, entry);
  let reply = entry.fields;
  try {
    reply = await transmit(run, entry, fields).finally(stopRenewing);
  } catch (error) {
    const isDeletedAlready = entry.method === "DELETE" && isMissing(run.rows.traits, error);
    if (!isDeletedAlready) return await release(run, entry, error);
  }
  await confirmWith(run, entry, reply, before);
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

/** Gives up the claim on a write that has failed. Throws the error again, unless that holds the write. */
async function release(run: Run, entry: Entry, error: unknown): Promise<void> {
  const { rows, store, tab } = run;
  // The source is disposed, and its request may still arrive. The claim is left to run out.
  if (asRow(error).name === "AbortError") throw error;
  const status = statusOf(error);
  const isUnsent = error instanceof Interruption || isFinal(rows.traits, error) || status === 429;
  const hasServerFailed = status > 0 && status !== 408 && status !== 429;
  const change = afterFailure(run, entry, error, hasServerFailed);
  const isTried = entry.isTried || !isUnsent;
  await store.update((it) =>
    amendClaimed(it, entry.id, tab, { ...change, isTried, claim: undefined })
  );
  if (!change.hold) throw error;
}

async function transmit(run: Run, entry: Entry, fields: Row): Promise<Row> {
  const { store, tab } = run;
  const { id, method, encoding, options } = entry;
  const content = encoding ? withFiles(fields, (id) => store.readFile(id)) : fields;
  const body = method === "DELETE" ? undefined : bodyOf(content, encoding);
  const timeout = options.timeout ?? (hasFile(body) ? Infinity : undefined);
  // A tab that was frozen may find that another has taken its write over.
  const mayGo = (): boolean => {
    const { claim } = store.state.entries.get(id) ?? {};
    return claim?.tab === tab && timeLeft(claim, Date.now()) > 0 && run.signers.isPresent(entry);
  };
  const { status, body: reply } = await run.writes.transmit(
    { ...plannedOf(entry), sent: fields, body },
    (request) => run.send({ ...request, headers: options.headers, timeout }, mayGo),
    options,
  );
  if (method === "DELETE") return fields;
  // That is the reply of a job, and not the row.
  if (status === ACCEPTED) return {};
  if (isRow(reply)) return reply;
  if (status === 200) {
    throw requestError({ method, ...entry.target }, "the reply is no object", { status });
  }
  return {};
}

function readingOf(run: Run, entry: Entry): Reading {
  const { headers, timeout } = entry.options;
  const mayGo = (): boolean => run.signers.isPresent(entry);
  return {
    ...run,
    send: (request) => run.send({ ...request, headers, timeout, once: true }, mayGo),
  };
}

/** What an error does to an entry. With `counts`, the server has failed on this very write. */
function afterFailure(
  { rows: { traits } }: Run,
  entry: Entry,
  error: unknown,
  counts: boolean,
): Partial<Entry> {
  if (error instanceof Interruption) return {};
  if (isMissing(traits, error) && entry.method !== "POST") return { hold: { reason: "gone" } };
  const failures = (entry.failures ?? 0) + 1;
  const isRefused = isFinal(traits, error) || error instanceof TypeError ||
    counts && failures >= MAX_FAILURES;
  if (!isRefused) return counts ? { failures } : {};
  const { message, body } = asRow(error);
  // A page of HTML may be long, and a debug page may show the request's headers.
  const isKept = (name: string): boolean =>
    name !== "cause" && (name !== "body" || typeof body !== "string");
  return { hold: { reason: "refused", error: { ...pick(asRow(error), isKept), message } } };
}
