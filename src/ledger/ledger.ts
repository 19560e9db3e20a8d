import { Listeners, type Row } from "../base/mod.ts";
import type { Cache, Query } from "../cache/mod.ts";
import { type Body, type Cancellation, ignore } from "../http/mod.ts";
import type { WriteCounter } from "../paging/mod.ts";
import type { PendingWrites, ViewBase } from "../read/mod.ts";
import { isWithin } from "../url/mod.ts";
import { draftOf } from "./drafts.ts";
import { InFlight } from "./in_flight.ts";
import { PendingFolder } from "./pending_folder.ts";
import { PendingRow } from "./pending_row.ts";
import { PendingWrite, type QueueTerms } from "./pending_write.ts";
import type { PlannedWrite, PreviewRules, WriteSummary } from "./planned_write.ts";
import { Previews } from "./previews.ts";
import { referencesOf, resolveWrite, withKey } from "./real_ids.ts";
import { RowKeys } from "./row_keys.ts";
import { waitFor, writeBefore } from "./turns.ts";

/**
 * Every write that is not confirmed: plain, optimistic and queued. It keeps their order for each
 * row, and lays them over what watchers see. The cache itself keeps only confirmed data.
 *
 * Its methods touch the queries that they concern. The caller flushes the cache when it is done.
 */
export class Ledger implements PendingWrites {
  readonly idsChanged: Listeners = new Listeners();
  readonly released: Listeners = new Listeners();
  readonly inFlight: InFlight = new InFlight();
  readonly previews: Previews;
  readonly rowKeys: RowKeys;
  readonly #cache: Cache;
  readonly #rules: PreviewRules;
  readonly #folders = new Map<string, PendingFolder>();
  readonly #rows = new Map<PendingWrite, PendingRow>();
  /** The queued inserts, by the temporary id of their row. */
  readonly #inserts = new Map<string, PendingWrite>();
  /** The writes that refer to each temporary id. */
  readonly #dependents = new Map<string, Set<PendingWrite>>();
  readonly #holds = new Set<object>();
  /** The writes that an outbox may yet bring others to go before: those that are being stored, or were made while it was read. */
  readonly #unplaced = new Set<PendingWrite>();
  /** Set while an outbox is being read. */
  #restoring: Promise<unknown> | undefined;
  #count = 0;

  constructor(cache: Cache, rules: PreviewRules) {
    this.previews = new Previews(cache, rules);
    this.rowKeys = new RowKeys(cache, this.previews);
    this.#cache = cache;
    this.#rules = rules;
    cache.userLeft.add((scopes) => {
      // The outbox knows whose its own writes are.
      for (const write of this.#rows.keys()) {
        if (!write.queue && isWithin(write.plan.folder, ...scopes)) this.setVisible(write, false);
      }
    });
  }

  // Changes.

  /** Adds a write that its own call sends. Its place in the order is fixed here. */
  add(plan: PlannedWrite): PendingWrite {
    const write = this.#enter(plan, undefined, this.findRow(plan));
    if (this.#restoring) this.#unplaced.add(write);
    return write;
  }

  /** Adds a queued write as its call is made. It shows only after `setVisible`. */
  addStoring(plan: PlannedWrite, queue: QueueTerms): PendingWrite {
    const write = this.#enter(plan, queue, this.findRow(plan));
    this.#unplaced.add(write);
    return write;
  }

  /** Adds a queued write that another tab or page has stored. It shows only after `setVisible`. */
  addStored(plan: PlannedWrite, queue: QueueTerms): PendingWrite {
    if (plan.method === "POST") {
      // Its row may have been edited before the outbox was read.
      const rows = this.#folders.get(plan.folder)?.find(undefined, queue.id, plan.chosenKey);
      const row = rows?.find(({ insert }) => !insert);
      return this.#enter(plan, queue, row, row?.writes[0]);
    }
    const row = this.findRow(plan);
    const before = row && [...this.#unplaced].find((write) => this.#rows.get(write) === row);
    return this.#enter(plan, queue, row, before);
  }

  /** Gives a write other fields or another target. */
  amend(write: PendingWrite, plan: PlannedWrite): void {
    const row = this.#rows.get(write);
    if (!row) return;
    const wasShown = write.isShown;
    write.plan = plan;
    if (wasShown || write.isShown) row.refold();
    this.#file(write, row);
  }

  setVisible(write: PendingWrite, isVisible: boolean): void {
    const row = this.#rows.get(write);
    const state = isVisible ? "visible" : "hidden";
    if (!row || write.state === state) return;
    write.state = state;
    if (write.queue) this.#unplaced.delete(write);
    if (isVisible) row.reveal(write);
    else row.refold();
    this.#file(write, row);
  }

  /** Ends a write. `saved` is the server's row after it, which takes the place of an insert's draft. */
  remove(write: PendingWrite, saved?: Row): void {
    const row = this.#rows.get(write);
    if (!row) return;
    const isInsert = write === row.insert;
    const { isShown } = write;
    this.#rows.delete(write);
    this.#unplaced.delete(write);
    row.remove(write, !!saved);
    write.finish();
    if (isInsert) this.#dropDraft(row, saved);
    if (isShown) this.#redraw(row);
    if (!row.writes.length) this.#unfile(row);
    if (isInsert) this.#endInsert(write, row, saved);
    this.#forgetReferencesOf(write);
  }

  /** Takes in that the `realId` hook knows more ids than it did, as after an outbox is read. */
  refreshIds(): void {
    for (const tempId of this.#dependents.keys()) this.#resolveDependents(tempId);
    this.idsChanged.emit();
  }

  /** Until the returned function is called, watched queries do not reload for queued writes. */
  holdReloads(): () => void {
    const hold = {};
    this.#holds.add(hold);
    return () => {
      this.#holds.delete(hold);
      if (!this.isHoldingReloads) this.released.emit();
    };
  }

  // Order.

  /** An outbox is being read. Until `done`, a write that might have to follow one of its waits. */
  expectQueued(done: Promise<unknown>): void {
    const restoring = done.catch(ignore).then(() => {
      if (this.#restoring !== restoring) return;
      this.#restoring = undefined;
      for (const write of this.#unplaced) if (!write.queue) this.#unplaced.delete(write);
    });
    this.#restoring = restoring;
  }

  /** Resolves when the earlier writes to its row are over. */
  async turnOf(write: PendingWrite, call: Cancellation): Promise<void> {
    for (;;) {
      const mayFollowQueued = !write.queue && write.plan.method !== "POST";
      while (mayFollowQueued && this.#restoring) await call.race(this.#restoring);
      const row = this.#rows.get(write);
      const earlier = row && writeBefore(write, row, this.#folders.get(row.folder)!);
      if (!earlier) return;
      await call.race(waitFor(earlier));
    }
  }

  /** Has the queued inserts sent that a request refers to. Rejects if one cannot go. */
  async sendInsertsFor(request: { url: string; body?: Body }, call: Cancellation): Promise<void> {
    while (this.#restoring) await call.race(this.#restoring);
    for (const tempId of referencesOf(this.#cache.urls.tempIds, request)) {
      const insert = this.#inserts.get(tempId);
      if (insert) await call.race(waitFor(insert));
    }
  }

  // Look-ups.

  /** The row that an update or delete goes to, if it has other writes. */
  findRow(
    { folder, key, alias }: Pick<WriteSummary, "folder" | "key" | "alias">,
  ): PendingRow | undefined {
    return this.#folders.get(folder)?.find(alias, key)[0];
  }

  /** Nothing once the write is over. */
  rowOf(write: PendingWrite): PendingRow | undefined {
    return this.#rows.get(write);
  }

  /** Whether a row that was handed out has a write that is not confirmed. */
  isPending(object: object): boolean {
    const isPending = this.#rowsOf(object).some((row) => row.isPending);
    if (isPending) this.previews.mark(object);
    return isPending;
  }

  hasWritesIn(folder: string): boolean {
    return this.#folders.has(folder);
  }

  get isHoldingReloads(): boolean {
    return this.#holds.size > 0;
  }

  holdsReloadOf(query: Query): boolean {
    return this.isHoldingReloads && query.isExpired && query.cause === "outbox";
  }

  view(base: ViewBase): unknown {
    return this.previews.over(base, this.#folders.get(base.spec.folder));
  }

  queuedView(base: ViewBase): unknown {
    if (!this.#folders.size) return base.value;
    return this.previews.overQueued(base, this.#folders.get(base.spec.folder));
  }

  countWrites(path: string, call: Cancellation): WriteCounter {
    return this.inFlight.count(path, call);
  }

  /** The pending rows that an object which was handed out is a version of. */
  #rowsOf(object: object): PendingRow[] {
    const { keys, urls: { tempIds } } = this.#cache;
    const folder = this.rowKeys.folderOf(object);
    const pending = folder === undefined ? undefined : this.#folders.get(folder);
    if (!folder || !pending) return [];
    const key = keys.keyOf(object, folder);
    const draft = this.previews.originOfDraft(object);
    if (!draft) return pending.find(keys.idAliasOf?.(object, key, folder), key);
    // Once its insert is over, later writes go by the real key.
    return [draft.row, ...pending.find(undefined, tempIds.find(draft.tempId)?.key)];
  }

  #enter(
    plan: PlannedWrite,
    queue?: QueueTerms,
    known?: PendingRow,
    before?: PendingWrite,
  ): PendingWrite {
    const { tempIds } = this.#cache.urls;
    this.#count++;
    const write = new PendingWrite(plan, this.#count, queue);
    const row = known ?? new PendingRow(plan.folder, this.#rules);
    this.#rows.set(write, row);
    row.add(write, before);
    for (const tempId of referencesOf(tempIds, plan)) {
      const dependents = this.#dependents.get(tempId) ?? new Set();
      dependents.add(write);
      this.#dependents.set(tempId, dependents);
    }
    if (queue && plan.method === "POST") {
      this.#inserts.set(queue.id, write);
      if (plan.chosenKey) tempIds.addChosen(plan.chosenKey, plan.folder, queue.id);
    }
    this.#file(write, row);
    return write;
  }

  #forgetReferencesOf(write: PendingWrite): void {
    if (!this.#rows.size) this.#dependents.clear();
    if (!this.#dependents.size) return;
    for (const tempId of referencesOf(this.#cache.urls.tempIds, write.plan)) {
      this.#dependents.get(tempId)?.delete(write);
    }
  }

  /** Files a row under what one of its writes calls it, and shows that write. */
  #file(write: PendingWrite, row: PendingRow): void {
    const { plan, queue } = write;
    const { folder, key, alias, newKey, chosenKey } = plan;

    if (row.folder !== folder) {
      this.#touch(row);
      this.#unfile(row);
      row.folder = folder;
    }
    const tempId = write === row.insert ? queue?.id : undefined;
    row.alias ??= alias;
    for (const each of [key, chosenKey, tempId]) if (each !== undefined) row.keys.add(each);
    for (const name of [...row.keys, alias, newKey]) if (name !== undefined) row.names.add(name);
    const pending = this.#folders.get(folder) ?? new PendingFolder();
    this.#folders.set(folder, pending);
    pending.add(row);

    if (write === row.insert) this.#setDraft(write, row);
    if (plan.isPreviewed && write.state !== "storing") this.#redraw(row);
  }

  #setDraft({ isShown, plan, queue }: PendingWrite, row: PendingRow): void {
    const old = row.draft;
    this.#touch(row);
    row.draft = undefined;
    if (!isShown) return;
    const tempId = queue?.id;
    const inserted = draftOf(this.#cache, this.#rules, plan, tempId);
    const rowKey = old?.rowKey ?? this.rowKeys.make(plan.chosenKey ?? tempId);
    row.draft = { inserted, shown: old?.shown ?? inserted, rowKey, tempId };
  }

  #dropDraft(row: PendingRow, saved: Row | undefined): void {
    if (saved && row.draft) this.rowKeys.transfer(row.draft.rowKey, saved, row.folder);
    this.#touch(row);
    row.draft = undefined;
  }

  #unfile(row: PendingRow): void {
    const pending = this.#folders.get(row.folder);
    pending?.remove(row);
    if (pending?.isEmpty) this.#folders.delete(row.folder);
  }

  #redraw(row: PendingRow): void {
    this.previews.redraw(row);
    if (row.draft) this.rowKeys.assign(row.draft.shown, row.draft.rowKey);
    this.#folders.get(row.folder)?.noteChange(row);
    this.#touch(row);
  }

  #touch({ folder, names, draft }: PendingRow): void {
    const cache = this.#cache;
    const mayJoinLists = draft || !cache.arrangements.isEmpty;
    for (const list of mayJoinLists ? cache.index.lists(folder) : []) cache.touch(list);
    for (const name of names) {
      for (const query of cache.index.holders(folder, name)) cache.touch(query);
    }
  }

  #resolveDependents(tempId: string): void {
    if (!this.#cache.urls.tempIds.find(tempId)) return;
    for (const write of this.#dependents.get(tempId) ?? []) {
      const resolved = resolveWrite(this.#cache, write.plan);
      if (resolved !== write.plan) this.amend(write, resolved);
    }
    this.#dependents.delete(tempId);
  }

  /** The row gains its key, and the writes that refer to it their real ids. */
  #endInsert({ plan, queue }: PendingWrite, row: PendingRow, saved: Row | undefined): void {
    const cache = this.#cache;
    const key = saved && cache.keys.keyOf(saved, row.folder);
    if (queue) {
      this.#inserts.delete(queue.id);
      if (plan.chosenKey) cache.urls.tempIds.removeChosen(plan.chosenKey);
      this.#resolveDependents(queue.id);
    }
    // A server may take no notice of the key that the caller has chosen.
    for (const write of row.writes) {
      if (key !== undefined && write.plan.key !== key) {
        this.amend(write, withKey(cache.urls, write.plan, key));
      }
    }
    if (queue) this.idsChanged.emit();
  }
}
