import { badArgument, BoundedMap, isRow, type Row, unproxied } from "../../base/mod.ts";
import type { LedgerHandle } from "../../plugin/mod.ts";
import type { QueuedAction } from "../../source/results.ts";
import { isUUID } from "../../url/mod.ts";
import type { UserContext } from "../user_context.ts";
import { type Entry, nameOfRow } from "./entry.ts";
import type { OutboxState } from "./outbox_state.ts";
import { errorOf } from "./queued_write.ts";
import type { Rows } from "./rows.ts";
import { isTempId, tempIdsIn } from "./temp_id_format.ts";

const MAX_OUTCOMES = 10_000;

/** How an action has left the outbox. */
interface ActionEnd {
  isDiscarded: boolean;
  reply: unknown;
}

export function isQueuedAction(value: unknown): value is QueuedAction {
  return isRow(value) && typeof value.queuedAction === "string";
}

/** Lets callers wait for the queued writes to a row. */
export class Waits {
  /** The `conflict` events that are not decided yet, by the id of their write. */
  readonly decisions: Map<string, Promise<unknown>> = new Map();
  /** How the last write to each row has ended: with the server's row, or with `null` discarded. */
  readonly outcomes: Map<string, Row | null | undefined> = new BoundedMap(MAX_OUTCOMES);
  readonly #context: UserContext;
  readonly #state: OutboxState;
  readonly #rows: Rows;
  readonly #ledger: LedgerHandle;
  /** The names of the rows that queued calls have given. */
  readonly #results = new WeakMap<object, string>();
  readonly #actionEnds = new BoundedMap<string, ActionEnd>(MAX_OUTCOMES);
  readonly #waiters = new Map<string, (() => void)[]>();

  constructor(context: UserContext, state: OutboxState, rows: Rows, ledger: LedgerHandle) {
    this.#context = context;
    this.#state = state;
    this.#rows = rows;
    this.#ledger = ledger;
  }

  /** A queued call has given an object for the row of this name. */
  noteResult(row: Row, name: string): void {
    this.#results.set(row, name);
  }

  noteEnd(actionId: string, end: ActionEnd): void {
    this.#actionEnds.set(actionId, end);
  }

  /** The writes to a row have changed. */
  wake(name: string): void {
    for (const resolve of this.#waiters.get(name) ?? []) resolve();
    this.#waiters.delete(name);
  }

  /** Some write may have become stuck, and with it those that wait for it. */
  wakeAll(): void {
    for (const name of [...this.#waiters.keys()]) this.wake(name);
  }

  /** Resolves when an entry has left the outbox. Rejects if `run` does not get it out. */
  async sent(
    id: string,
    run: Promise<unknown>,
    isRunnable: (entry: Entry) => boolean,
  ): Promise<void> {
    let isOver = false;
    const end = run.then(() => {
      isOver = true;
    });
    for (;;) {
      const entry = this.#state.entries.get(id);
      if (!entry) return;
      this.#context.scope.throwIfCancelled();
      if (isOver || this.#state.isStuck(entry, isRunnable)) {
        const { url } = entry.target;
        const message = `Cannot write yet: a queued write to ${url} has to be saved first`;
        throw new this.#context.host.Error(message, { url });
      }
      await Promise.race([end, this.#nextChangeOf(entry.row)]);
    }
  }

  /** Gives nothing if the reply was lost. */
  async replyTo(actionId: string): Promise<unknown> {
    for (;;) {
      const entry = this.#state.entries.get(actionId);
      if (!entry) break;
      if (entry.hold && !this.decisions.has(actionId)) throw this.#errorOf(entry, "run the action");
      await this.#nextChangeOf(entry.row);
    }
    const end = this.#actionEnds.get(actionId);
    if (!end) throw new Error("Cannot wait for the action: it is not in this user's outbox");
    if (end.isDiscarded) throw new Error("Cannot run the action: it is discarded");
    return end.reply;
  }

  async saved(given: object): Promise<Row> {
    if (!isRow(given)) throw badArgument("row", given, "an object");
    const row = unproxied(given);
    const tempId = this.#tempIdOf(row);
    const handedOutAs = this.#results.get(row) ?? this.#nameOfDraft(row);
    let name = this.#state.resolve(handedOutAs ?? this.#nameOf(tempId ? { id: tempId } : row));
    let wasPending = !!handedOutAs || !!tempId;
    while (this.#state.find(name).length) {
      const held = this.#state.find(name).find(({ id, hold }) => hold && !this.decisions.has(id));
      if (held) throw this.#errorOf(held, "save the row");
      await this.#nextChangeOf(name);
      name = this.#state.resolve(name);
      wasPending = true;
      if (this.outcomes.get(name) === null) break;
    }
    if (!wasPending) return row;
    const outcome = this.outcomes.get(name);
    // A reply may have had no body.
    if (outcome) return Object.keys(outcome).length ? outcome : row;
    if (outcome === null || tempIdsIn(name).length) {
      throw new Error("Cannot save the row: its write is discarded");
    }
    // It was saved by a page that is gone.
    const folder = name.split(" ")[0]!;
    const key = this.#state.ids.get(`${tempId}`)?.key ?? this.#rows.keyOf(row, folder) ?? "";
    const url = this.#rows.urlOf(folder, key);
    return (await this.#context.sender.send({ url, cause: "outbox", isItem: true })).body as Row;
  }

  #errorOf({ hold }: Entry, aim: string): Error {
    return errorOf(hold, this.#context.host.Error) ??
      new Error(`Cannot ${aim}: its write is held as ${hold?.reason}`);
  }

  /** The temporary id behind a copy of a draft, which may have the key that its caller chose instead. */
  #tempIdOf({ id }: Row): string | undefined {
    if (isTempId(id)) return id;
    if (isUUID(id)) return [...this.#state.ids].find(([, real]) => real.chosenKey === id)?.[0];
  }

  #nameOfDraft(row: Row): string | undefined {
    const origin = this.#ledger.previews.originOfDraft(row);
    return origin?.tempId && nameOfRow(origin.row.folder, origin.tempId);
  }

  #nameOf(row: Row): string {
    const { entries, ids } = this.#state;
    const nameIn = (folder: string): string => nameOfRow(folder, this.#rows.idOf(row, folder));
    const folder = ids.get(`${row.id}`)?.folder ?? this.#ledger.rowKeys.folderOf(row);
    // For a copy, only a write to a row of its id shows the folder.
    const isToIt = ({ row: name, chosenKey, target }: Entry): boolean =>
      name === nameIn(target.folder) ||
      !!chosenKey && chosenKey === this.#rows.keyOf(row, target.folder);
    if (folder !== undefined) return nameIn(folder);
    return [...entries.values()].find(isToIt)?.row ?? nameIn("");
  }

  #nextChangeOf(name: string): Promise<void> {
    const waiters = this.#waiters.get(name) ?? [];
    this.#waiters.set(name, waiters);
    return this.#context.scope.race(new Promise((resolve) => waiters.push(resolve)));
  }
}
