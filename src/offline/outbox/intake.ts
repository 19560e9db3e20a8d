import { type Row, SerialQueue } from "../../base/mod.ts";
import { abortError, type Cancellation, ignore, type Request } from "../../http/mod.ts";
import type { PlannedWrite } from "../../ledger/mod.ts";
import type { LedgerHandle, WritingHandles } from "../../plugin/mod.ts";
import type { QueuedAction } from "../../source/results.ts";
import type { ActionCall, Outcomes, RunningCall } from "../../write/mod.ts";
import type { OfflineContext } from "../context.ts";
import { Folders } from "../folders.ts";
import { hasPassword } from "../storage/passwords.ts";
import { type OpenUser, UNNAMED, type Users } from "../users/users.ts";
import { editsOf, type Entry, urlOf } from "./entry.ts";
import { actionEntryOf } from "./new_actions.ts";
import { entryOf, withBase, withClientKey, withEdits } from "./new_entries.ts";
import type { Arrival, Outbox } from "./outbox.ts";
import { plannedOf } from "./planned.ts";
import { merged, oldestFirst, Rows } from "./rows.ts";

/** What it needs of whoever keeps the present user's data open. */
export type OutboxUsers = Pick<
  Users<OpenUser & { outbox: Outbox | undefined; restored: Promise<void> }>,
  "changes" | "check" | "data" | "error"
>;

/** Takes the calls that have `queue: true` into the outbox of their user, in order. */
export class Intake {
  readonly #context: OfflineContext;
  readonly #ledger: LedgerHandle;
  readonly #rows: Rows;
  readonly #folders: Folders;
  readonly #users: OutboxUsers;
  readonly #calls = new SerialQueue();
  /** How many calls are on their way into the outbox, and their edits by row. */
  #arriving = 0;
  readonly #unstored = new Map<string, Row>();
  #hasWarned = false;

  constructor(context: OfflineContext, { backend, ledger }: WritingHandles, users: OutboxUsers) {
    this.#context = context;
    this.#ledger = ledger;
    this.#rows = new Rows(context.host, backend.traits);
    this.#folders = new Folders(context.host.http.urls, context.options.folders);
    this.#users = users;
  }

  /** Runs a task once the calls so far are in the outbox, or have failed. */
  afterCalls<Value>(task: () => Value | Promise<Value>): Promise<Value> {
    return this.#calls.run(task);
  }

  /** Resolves with the pending rows, once the writes are stored. */
  async queue(call: RunningCall, writes: PlannedWrite[]): Promise<Outcomes> {
    const makers = writes.map((write) => () => this.#entryOf(call, write));
    const rows = await this.#admit(makers, call.cancellation);
    for (const _ of rows) call.onSettled();
    return rows.map((value) => ({ status: "fulfilled", value }));
  }

  /** Resolves once a low-level write is stored. */
  async queueAction(call: ActionCall, request: Request): Promise<QueuedAction> {
    const entry = actionEntryOf(this.#rows, call, request, (it) => !!this.#ledger.findRow(it));
    await this.#admit([() => entry], call.cancellation);
    return { queuedAction: entry.id };
  }

  /** Fixes each write's base and place at once, since both may change before the store has answered. */
  async #admit(makers: (() => Entry)[], call: Cancellation): Promise<Row[]> {
    const { auth } = this.#context.host.writing!;
    const opening = this.#presentOutbox();
    opening.catch(ignore);
    const since = this.#rows.tick();
    const arrivals: Arrival[] = [];
    const sendNow = async (id: string): Promise<void> => {
      await this.afterCalls(ignore);
      // If it was never stored, there is nothing to wait for.
      const outbox = await opening.catch(ignore);
      await outbox?.sendNow(id);
    };
    this.#arriving++;
    try {
      for (const make of makers) arrivals.push(this.#arrive(make(), sendNow));
      const sessions = arrivals.map(({ entry }) => auth.sessions.at(urlOf(entry)));
      return await this.#calls.run(async () => {
        const outbox = await call.race(opening);
        const signed = arrivals.map(({ entry, pending }, at) => {
          const signer = sessions[at] && outbox.signers.of(sessions[at]);
          return { entry: { ...entry, signer }, pending };
        });
        return outbox.add(signed, since);
      });
    } finally {
      this.#arriving--;
      if (!this.#arriving) this.#unstored.clear();
      for (const { pending } of arrivals) {
        if (pending.state === "storing") this.#ledger.remove(pending);
      }
    }
  }

  #arrive(entry: Entry, sendNow: (id: string) => Promise<void>): Arrival {
    const { id, row } = entry;
    this.#unstored.set(row, { ...this.#unstored.get(row), ...editsOf(entry) });
    this.#warnOfPassword(entry);
    const terms = { id, sendNow: () => sendNow(id) };
    return { entry, pending: this.#ledger.addStoring(plannedOf(entry), terms) };
  }

  /** The entry of a write, with what its caller can have seen of its row. */
  #entryOf(call: RunningCall, write: PlannedWrite): Entry {
    const [ledger, rows] = [this.#ledger, this.#rows];
    const row = ledger.findRow(write);
    const { clientKey } = this.#folders.optionsOf(write.folder);
    const bare = withClientKey(rows, entryOf(rows, call, write), clientKey);
    const history = this.#users.data?.outbox?.history;
    const pending = row?.queuedEdits ?? {};
    const draft = row?.draft && { ...row.draft.inserted, ...pending };
    const copies = oldestFirst(rows.copiesOf(write));
    const confirmed = draft ?? history?.confirmedOf(bare) ?? merged(rows.traits, copies);
    const isWhole = bare.method === "PUT" && !rows.traits.savesEditsOnly;
    // One query may have a newer copy than the one that the user has seen.
    const origin = bare.method === "DELETE" ? history?.originOf(bare, pending) : undefined;
    const readFrom = (origin ?? copies.at(-1))?.readFrom;
    let entry = withBase(rows.traits, bare, { ...confirmed, ...origin?.row }, readFrom);
    if (isWhole) {
      entry = withEdits(rows.traits, entry, {
        seen: { ...pending, ...ledger.previews.withEdits(confirmed, pending) },
        pending,
        saved: history?.savedSince(bare.row, 0) ?? {},
        unstored: this.#unstored.get(bare.row) ?? {},
        oldCopyWith: (...args) => history?.oldCopyWith(bare, ...args),
      });
    }
    if (entry.method === "POST" || entry.method === "DELETE") return entry;
    return { ...entry, base: { ...entry.base, ...history?.doubtsOf(entry, confirmed, pending) } };
  }

  #warnOfPassword({ method, fields }: Entry): void {
    if (this.#hasWarned || method === "DELETE" || !hasPassword(JSON.stringify(fields))) return;
    this.#hasWarned = true;
    console.warn(
      "Abeyance: a queued write has a password, which is stored as it is until it is sent",
    );
  }

  /** The outbox of whoever is the user at this moment. */
  async #presentOutbox(): Promise<Outbox> {
    const users = this.#users;
    const { changes } = users;
    if (!users.data || typeof this.#context.options.user === "function") {
      await users.check();
      if (changes !== users.changes) throw userHasChanged();
    }
    const { outbox, restored } = users.data ?? {};
    if (!outbox) throw new TypeError(`Cannot queue a write: ${users.error?.message ?? UNNAMED}`);
    await restored;
    return outbox;
  }
}

function userHasChanged(): Error {
  return abortError("Cannot queue a write: the user has changed");
}
