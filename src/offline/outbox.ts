import { badArgument, equal, isRow, type Row } from "../base/mod.ts";
import { ignore, isBlob, toJSON } from "../http/mod.ts";
import { type Rows, rowsOf } from "../source/plugin_rows.ts";
import { withStoredFiles } from "./bodies.ts";
import type { UserContext } from "./context.ts";
import { confirmationOf } from "./delivery.ts";
import { editsOf, type Entry, pick } from "./entry.ts";
import type { Sight } from "./new_entries.ts";
import type { OutboxState } from "./outbox_state.ts";
import { type EntryChange, OutboxStore } from "./outbox_store.ts";
import { PendingRows } from "./pending_rows.ts";
import { type QueuedWrite, viewOf } from "./queued_write.ts";
import { RowHistory } from "./row_history.ts";
import { Runner } from "./runner.ts";
import { withRealIds } from "./temp_ids.ts";
import { adopt, discard, enqueue, rebase, resolved, retry } from "./transitions.ts";
import { Waits } from "./waits.ts";

/** How an outbox reaches the app. */
export interface OutboxListeners {
  onChange(): void;
  /** Fires `conflict`, and settles when that is decided. */
  onHeld(write: () => QueuedWrite | undefined): Promise<unknown>;
}

/** One user's queued writes: joins their store, their sending, and what the app sees of them. */
export class Outbox {
  readonly store: OutboxStore;
  readonly runner: Runner;
  readonly pending: PendingRows;
  readonly rows: Rows;
  readonly waits: Waits;
  readonly #state: OutboxState;
  readonly #context: UserContext;
  readonly #listeners: OutboxListeners;
  readonly #history: RowHistory;
  readonly #views = new WeakMap<Entry, QueuedWrite>();
  readonly #list: QueuedWrite[] = [];
  #snapshot: readonly QueuedWrite[] | undefined;
  /** The writes whose calls have rejected. A store that had not answered may yet take them. */
  readonly #rejected = new Set<string>();

  constructor(context: UserContext, listeners: OutboxListeners, makeRoom: () => Promise<unknown>) {
    const { host, scope } = context;
    this.#context = context;
    this.#listeners = listeners;
    this.rows = rowsOf(host);
    this.store = new OutboxStore(
      context,
      (...args) => scope.cancelled || this.#onChange(...args),
      makeRoom,
    );
    this.#state = this.store.state;
    this.#history = new RowHistory(this.rows);
    this.pending = new PendingRows(host, scope, this.#state);
    this.waits = new Waits(context, this.#state, this.rows, this.pending);
    this.runner = new Runner(context, this.store, this.rows, () => this.pending.finish());
  }

  get writes(): readonly QueuedWrite[] {
    return this.#snapshot ??= [...this.#list];
  }

  load(cacheRestored: Promise<unknown>): Promise<void> {
    // Following the rows would slow their restoring down.
    return this.store.load(cacheRestored.then(() => this.#history.follow(this.#context.scope)));
  }

  /** What the app can see of a write's row. */
  sightOf(given: Entry): Sight {
    const entry = resolved(given, this.#state.ids);
    return {
      confirmed: this.pending.draftOf(`${entry.target.key}`) ?? this.#history.confirmedOf(entry),
      pending: this.pending.fieldsOf(entry.row),
      wasReplaced: (...args) => this.#history.wasReplaced(entry.row, ...args),
    };
  }

  /** Stores entries whose base is that of the moment `since`, and gives their pending rows. */
  async add(given: Entry[], since: number): Promise<Row[]> {
    const files = new Map<string, string>();
    let entries = given;
    try {
      entries = await Promise.all(given.map((entry) => withFilesStored(entry, files)));
      await this.store.update((state) => {
        // An earlier write to the row may have been confirmed meanwhile.
        entries = entries.map((each) => {
          const entry = resolved(each, state.ids);
          return { ...entry, rebased: this.#history.savedSince(entry.row, since) };
        });
        return enqueue(state, entries);
      }, files);
    } catch (error) {
      for (const { id } of given) this.#rejected.add(id);
      throw error;
    }
    this.runner.onQueued();
    return entries.map((entry) => this.pending.resultOf(entry, this.#history.confirmedOf(entry)));
  }

  /** Takes in what an ordinary write has saved. */
  noteReply(name: string, sent: Row, reply: Row): void {
    const saved = pick(reply, (field) => field in sent);
    this.#history.noteSaved(name, saved);
    if (this.#state.find(name).length) {
      this.store.update((it) => rebase(it, name, saved)).catch(ignore);
    }
  }

  /** Tries to send some entries now. Rejects if one is left. */
  sendNow(ids: string[]): Promise<void> {
    return this.waits.sent(ids, this.runner.run());
  }

  #onChange(changes: EntryChange[], isOwn: boolean): void {
    this.#snapshot = undefined;
    for (const { old, entry, outcome } of changes) {
      const views = entry ? [this.#viewOf(entry)] : [];
      if (old) this.#list.splice(this.#list.indexOf(this.#viewOf(old)), 1, ...views);
      else this.#list.push(...views);
      const name = withRealIds((old ?? entry!).row, this.#state.ids);
      if (!old || !entry) this.waits.outcomes.set(name, outcome);
      if (old && outcome && old.method !== "DELETE") {
        const edits = old.method === "POST" ? outcome : editsOf(old);
        this.#history.noteSaved(name, pick(outcome, (field) => field in edits));
      }
      if (entry?.hold && (isOwn || !this.store.isLoaded) && !equal(old?.hold, entry.hold)) {
        this.#announce(entry);
      }
      if (old) this.waits.wake(old.row);
      else if (this.#rejected.delete(entry!.id)) this.#discard(entry!.id).catch(ignore);
    }
    this.pending.apply(changes, isOwn);
    this.#listeners.onChange();
    if (isOwn || !this.store.isLoaded) return;
    this.runner.onOtherTab();
    if (!this.#state.next()) this.pending.finish();
  }

  #announce({ id, row }: Entry): void {
    const decision = this.#listeners.onHeld(() => {
      const entry = this.#state.entries.get(id);
      return entry?.hold && !this.#context.scope.cancelled ? this.#viewOf(entry) : undefined;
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
    const view = this.#views.get(entry) ?? viewOf(entry, this.#context.host.Error, {
      retry: async (given = {}) => {
        if (!isRow(given)) throw badArgument("fields", given, "an object");
        const files = new Map<string, string>();
        const hasFiles = entry.encoding && Object.values(given).flat().some(isBlob);
        const fields = JSON.parse(toJSON(hasFiles ? await withStoredFiles(given, files) : given));
        await this.store.update((state) => retry(state, entry, fields, [...files.keys()]), files);
        this.runner.run();
      },
      adopt: async (row) => {
        const result = isRow(row) && confirmationOf(this, entry, JSON.parse(toJSON(row)));
        if (entry.method !== "POST") {
          throw new TypeError("Cannot adopt a row for a write that is no insert");
        }
        if (!result || !result.real) throw badArgument("row", row, "an object with a key");
        await this.store.update((state) => adopt(state, entry, result));
        this.runner.run();
      },
      discard: () => this.#discard(entry.id),
    });
    this.#views.set(entry, view);
    return view;
  }

  async #discard(id: string): Promise<void> {
    await this.store.update((state) => discard(state, id, Date.now()));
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
