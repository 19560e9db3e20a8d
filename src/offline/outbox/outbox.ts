import {
  badArgument,
  equal,
  isRow,
  type Key,
  type Row,
  type UploadProgress,
} from "../../base/mod.ts";
import { ignore, isBlob, isNativeFile, toJSON } from "../../http/mod.ts";
import { draftIdOf, type PendingWrite, type PlannedWrite } from "../../ledger/mod.ts";
import type { LedgerHandle, WritingHandles } from "../../plugin/mod.ts";
import type { UserContext } from "../user_context.ts";
import { withStoredFiles } from "./bodies.ts";
import { adopt, discard, retry } from "./decisions.ts";
import { confirmationOf } from "./delivery.ts";
import { editsOf, type Entry, nameOfRow, pick } from "./entry.ts";
import { ownPartOf } from "./evidence/bases.ts";
import { leftoverOf } from "./evidence/leftovers.ts";
import { rowNameOf } from "./new_entries.ts";
import type { OutboxState } from "./outbox_state.ts";
import { type CacheSide, type EntryChange, OutboxStore } from "./outbox_store.ts";
import { PendingEntries } from "./pending_entries.ts";
import { type QueuedWrite, viewOf } from "./queued_write.ts";
import { RowHistory } from "./row_history.ts";
import { Rows } from "./rows.ts";
import { Runner } from "./runner.ts";
import { Signers } from "./signers.ts";
import { enqueue, linked, noteEdit, rebase, resolved, ruleOut } from "./transitions.ts";
import { Views } from "./views.ts";
import { Waits } from "./waits.ts";

/** How an outbox reaches the app. */
export interface OutboxListeners {
  onChange(): void;
  /** A run is over in which this tab has had some write confirmed. */
  onRunEnd(): void;
  /** Fires `conflict`, and settles when that is decided. */
  onHeld(write: () => QueuedWrite | undefined): Promise<unknown>;
}

/** A write on its way into the outbox. */
export interface Arrival {
  entry: Entry;
  pending: PendingWrite;
}

/** One user's queued writes: joins their store, their sending, and what the app can do with them. */
export class Outbox {
  readonly store: OutboxStore;
  readonly runner: Runner;
  readonly waits: Waits;
  readonly history: RowHistory;
  readonly signers: Signers;
  readonly #context: UserContext;
  readonly #ledger: LedgerHandle;
  readonly #listeners: OutboxListeners;
  readonly #state: OutboxState;
  readonly #rows: Rows;
  readonly #pending: PendingEntries;
  readonly #views = new Views((entry) => this.#viewOf(entry));
  /** The writes whose calls have rejected. A store that had not answered may yet take them. */
  readonly #rejected = new Set<string>();

  constructor(
    context: UserContext,
    writing: WritingHandles,
    listeners: OutboxListeners,
    cache: CacheSide,
  ) {
    const { host, scope } = context;
    const { backend, ledger, writes } = writing;
    const rows = new Rows(host, backend.traits);
    const signers = new Signers(context);
    const store = new OutboxStore(context, cache);
    scope.onCancel(store.changed.add((changes, isOwn) => this.#onChange(changes, isOwn)));
    const pending = new PendingEntries(
      context,
      writing,
      store,
      signers,
      (id) => this.sendNow(id),
    );
    this.store = store;
    this.signers = signers;
    this.history = new RowHistory(rows);
    this.waits = new Waits(context, store.state, rows, ledger);
    const onProgress = (id: string, progress: UploadProgress): void => {
      this.#views.noteProgress(id, progress);
      listeners.onChange();
    };
    this.runner = new Runner(context, { onProgress, store, rows, signers, writes }, {
      async waitForTurn(id): Promise<void> {
        const write = pending.of(id);
        if (write) await ledger.turnOf(write, scope);
      },
      onRunEnd(): void {
        const hasConfirmed = pending.isInRun;
        pending.endRun();
        if (hasConfirmed) listeners.onRunEnd();
      },
    });
    this.#context = context;
    this.#ledger = ledger;
    this.#listeners = listeners;
    this.#state = store.state;
    this.#rows = rows;
    this.#pending = pending;
    host.on("reply", (write, reply) => this.#noteReply(write, reply), scope);
    host.on("session", () => this.waits.wakeAll(), scope);
  }

  get writes(): readonly QueuedWrite[] {
    return this.#views.all;
  }

  load(cacheRestored: Promise<unknown>): Promise<void> {
    // Following the rows would slow their restoring down.
    return this.store.load(cacheRestored.then(() => this.history.follow(this.#context)));
  }

  /** Stores entries whose base is that of the moment `since`, and gives their pending rows. */
  async add(arrivals: Arrival[], since: number): Promise<Row[]> {
    const files = new Map<string, string>();
    let entries: Entry[] = [];
    for (const { entry, pending } of arrivals) this.#pending.expect(entry.id, pending);
    try {
      const given = await Promise.all(arrivals.map(({ entry }) => withFilesStored(entry, files)));
      await this.store.update((state) => {
        // An earlier write to the row may have been confirmed meanwhile.
        entries = given.map((each) => {
          const entry = linked(state, resolved(each, state.ids));
          return { ...entry, rebased: this.history.savedSince(entry.row, since) };
        });
        return enqueue(state, entries);
      }, files);
    } catch (error) {
      for (const { entry } of arrivals) this.#rejected.add(entry.id);
      throw error;
    } finally {
      for (const { entry: { id } } of arrivals) {
        if (!this.#state.entries.has(id)) this.#pending.forget(id);
      }
    }
    this.runner.onQueued();
    return entries.map((entry) => this.#resultOf(entry));
  }

  /** Tries to send an entry now. Resolves once it has left, and rejects if it cannot go. */
  sendNow(id: string): Promise<void> {
    return this.waits.sent(id, this.runner.run(), (entry) => this.signers.isRunnable(entry));
  }

  /** What a queued call gives: its row as it will be. */
  #resultOf(entry: Entry): Row {
    const { id, method, fields, chosenKey, target: { folder } } = entry;
    const write = this.#pending.of(id);
    const pendingRow = write && this.#ledger.rowOf(write);
    const { draft, edits = {} } = pendingRow ?? {};
    const { previews } = this.#ledger;
    let row: Row;
    if (method === "DELETE") row = previews.make(fields, {}, folder);
    else if (draft) row = draft.shown;
    else if (method === "POST") {
      row = previews.make({ ...fields, id: draftIdOf(fields, chosenKey, id) }, {}, folder);
    } else row = previews.make({ ...fields, ...this.history.confirmedOf(entry) }, edits, folder);
    this.waits.noteResult(row, entry.row);
    return row;
  }

  /** Takes in what a write that was not queued has saved. */
  #noteReply(write: PlannedWrite, reply: Row): void {
    const { folder, method, sent = {} } = write;
    const isInsert = method === "POST";
    const name = isInsert
      ? nameOfRow(folder, this.#rows.idOf(reply, folder))
      : rowNameOf(this.#rows, write);
    const { traits } = this.#rows;
    const saved = isInsert ? reply : ownPartOf(traits, sent, reply);
    if (isInsert) this.#noteInsert(folder, this.#rows.idOf(reply, folder));
    else if (this.#state.triedInsertsIn(folder).length) {
      this.store.update((state) => noteEdit(state, folder, name)).catch(ignore);
    }
    this.history.noteSaved(name, saved);
    if (this.#state.find(name).length) {
      this.store.update((it) => rebase(traits, it, name, saved)).catch(ignore);
    }
  }

  #noteInsert(folder: string, id: Key | undefined): void {
    this.runner.onOtherInsert();
    if (id === undefined || !this.#state.entries.size) return;
    this.store.update((state) => ruleOut(state, folder, id)).catch(ignore);
  }

  #onChange(changes: EntryChange[], isOwn: boolean): void {
    for (const change of changes) this.#noteChange(change, isOwn);
    this.#pending.apply(changes, isOwn);
    this.#listeners.onChange();
    if (isOwn || !this.store.isLoaded) return;
    this.runner.onOtherTab();
    if (!this.#state.next()) this.#pending.endRun();
  }

  #noteChange(change: EntryChange, isOwn: boolean): void {
    const { old, entry, outcome, reply } = change;
    this.#views.noteChange(change);
    if (old?.action && !entry) this.waits.noteEnd(old.id, { isDiscarded: outcome === null, reply });
    const name = this.#state.resolve((old ?? entry!).row);
    // An action with no preview does not read its row, so `saved` has to.
    const isRowUnknown = old?.action && outcome &&
      this.#rows.idOf(outcome, old.target.folder) === undefined;
    if (!old || !entry) this.waits.outcomes.set(name, isRowUnknown ? undefined : outcome);
    if (old && outcome && old.method !== "DELETE") {
      const isInsert = old.method === "POST";
      const saved = isInsert ? outcome : ownPartOf(this.#rows.traits, editsOf(old), outcome);
      this.history.noteSaved(name, saved);
    }
    if (entry?.hold && (isOwn || !this.store.isLoaded) && !equal(old?.hold, entry.hold)) {
      this.#announce(entry);
    }
    if (entry?.hold) this.waits.wakeAll();
    else if (old) this.waits.wake(old.row);
    if (!old && entry && this.#rejected.has(entry.id)) {
      this.#rejected.delete(entry.id);
      this.#discard(entry.id).catch(ignore);
    }
  }

  #announce({ id, row }: Entry): void {
    const decision = this.#listeners.onHeld(() => {
      const view = this.#views.get(id);
      return view?.state === "held" && !this.#context.scope.cancelled ? view : undefined;
    })
      // A listener may have begun a step without waiting for it.
      .then(() =>
        this.store.afterSteps(() => {
          if (this.waits.decisions.get(id) === decision) this.waits.decisions.delete(id);
          this.waits.wake(row);
        })
      );
    this.waits.decisions.set(id, decision);
  }

  #viewOf(entry: Entry): QueuedWrite {
    return viewOf(entry, this.#context.host.Error, {
      retry: (fields = {}, options = {}) => this.#retry(entry, fields, options),
      adopt: (row) => this.#adopt(entry, row),
      discard: () => this.#discard(entry.id),
    });
  }

  async #retry(entry: Entry, given: unknown, options: unknown): Promise<void> {
    if (!isRow(given)) throw badArgument("fields", given, "an object");
    if (!isRow(options)) throw badArgument("options", options, "an object");
    const files = new Map<string, string>();
    const hasFiles = entry.encoding &&
      Object.values(given).flat().some((value) => isBlob(value) || isNativeFile(value));
    const fields = JSON.parse(toJSON(hasFiles ? await withStoredFiles(given, files) : given));
    // The app was asked whether the present login may sign it.
    const signer = this.signers.isInDoubt(entry) ? this.signers.at(entry.target.url) : entry.signer;
    const change = { fields, files: [...files.keys()], signer, isForced: options.force === true };
    await this.store.update((state) => retry(this.#rows.traits, state, entry, change), files);
    this.runner.run();
  }

  async #adopt(entry: Entry, row: unknown): Promise<void> {
    if (entry.method !== "POST") {
      throw new TypeError("Cannot adopt a row for a write that is no insert");
    }
    const reply = isRow(row) && JSON.parse(toJSON(row));
    const { folder } = entry.target;
    // The edits of its draft have not seen what we have saved to that row under its own id.
    const saved = this.history.savedSince(nameOfRow(folder, this.#rows.idOf(reply, folder)), 0);
    const own = reply && pick(reply, (name) => !(name in saved));
    const result = reply && confirmationOf(this.#rows, entry, reply, own);
    if (!result || !result.real) throw badArgument("row", row, "an object with a key");
    const isUnplaced = entry.refusedFields && !entry.leftover;
    const leftover = isUnplaced ? leftoverOf(this.#rows, entry, reply) : undefined;
    await this.store.update((state) => adopt(this.#rows.traits, state, entry, result, leftover));
    this.runner.run();
  }

  async #discard(id: string): Promise<void> {
    await this.store.update((state) => discard(this.#rows.traits, state, id));
    this.runner.run();
  }
}

async function withFilesStored(entry: Entry, all: Map<string, string>): Promise<Entry> {
  if (!entry.encoding) return entry;
  const files = new Map<string, string>();
  const fields = await withStoredFiles(entry.fields, files);
  for (const file of files) all.set(...file);
  return { ...entry, fields, files: [...files.keys()] };
}
