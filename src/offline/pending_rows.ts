import { equal, type Row } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import type { PluginHost } from "../source/plugin_host.ts";
import { displayOf, type PendingDisplay } from "../source/plugin_pending.ts";
import type { PlannedWrite } from "../write/mod.ts";
import { isStoredFile } from "./bodies.ts";
import { editsOf, type Entry, nameOfRow, pick, plannedOf } from "./entry.ts";
import { type NewRow, NewRows } from "./new_rows.ts";
import type { OutboxState } from "./outbox_state.ts";
import type { EntryChange } from "./outbox_store.ts";
import { withRealIds } from "./temp_ids.ts";

/** What the queued writes to one row add up to. */
interface PendingRow {
  /** The value of each field, and the entry that gives it. */
  fields: Map<string, { value: unknown; id: string }>;
  preview?: PlannedWrite;
}

/** Shows an outbox to the source's watchers, and takes its confirmed writes into the cache. */
export class PendingRows {
  /** The temporary ids that some query has in its URL. */
  readonly queried: Set<string> = new Set();
  readonly #state: OutboxState;
  readonly #display: PendingDisplay;
  /** By the name of their row. */
  readonly #pending = new Map<string, PendingRow>();
  readonly #new = new NewRows();
  /** The names of the rows that were handed out. */
  readonly #names = new WeakMap<object, string>();
  /** The folders whose new rows have changed since watchers were last told. */
  readonly #changedFolders = new Set<string>();

  constructor(host: PluginHost, scope: Cancellation, state: OutboxState) {
    this.#state = state;
    this.#display = displayOf(host, scope, {
      newRowsIn: (folder) => this.#new.in(folder),
      isPending: (row) => {
        const name = this.nameOf(row);
        return name === undefined ? name : state.find(name).length > 0;
      },
    });
    // Later, as a change of user is not over yet.
    scope.onCancel(() =>
      queueMicrotask(() => {
        const previews = [...this.#pending.values()].flatMap(({ preview }) => preview ?? []);
        this.#display.resume(new Map());
        this.#display.publish([], previews, this.#new.folders);
      })
    );
  }

  /** The present name of a row that came from here. */
  nameOf(row: object): string | undefined {
    return withRealIds(this.#names.get(row), this.#state.ids);
  }

  /** The values that the queued writes give to a row. */
  fieldsOf(name: string): Row {
    const fields = [...this.#pending.get(name)?.fields ?? []];
    return Object.fromEntries(fields.map(([field, { value }]) => [field, value]));
  }

  draftOf(tempId: string): Row | undefined {
    const insert = this.#state.entries.get(tempId);
    return insert && this.#new.byName.get(insert.row)?.shown;
  }

  /** What a queued call gives. `confirmed` is what the server is known to have of its row. */
  resultOf({ id, row: name, method, fields }: Entry, confirmed: Row): Row {
    const row = method === "DELETE" ? { ...fields } : this.#new.byName.get(name)?.shown ??
      this.#display.withFields(
        { ...fields, ...method === "POST" ? { id } : confirmed },
        this.fieldsOf(name),
      );
    this.#names.set(row, name);
    return row;
  }

  apply(changes: EntryChange[], isOwn: boolean): void {
    const touched = new Set<string>();
    // Adding a write to its row, or confirming the first, takes no look at the others.
    const refolded = new Set<string>();
    for (const { old, entry, outcome } of changes) {
      if (old && !entry) this.#end(old, outcome, isOwn);
      // What has held it may show that the cached row is out of date.
      if (old && entry?.hold && !old.hold && entry.method !== "POST") {
        this.#display.record(plannedOf(entry));
      }
      if (old && entry && equal([old.fields, old.target], [entry.fields, entry.target])) continue;
      for (const { row } of [old ?? entry!, entry ?? old!]) {
        touched.add(row);
        if (old && !outcome) refolded.add(row);
      }
      if (entry?.method === "POST") this.#beginInsert(entry);
      if (!old) this.#fold(entry!);
    }
    for (const name of refolded) {
      this.#pending.get(name)?.fields.clear();
      this.#state.find(name).forEach((entry) => this.#fold(entry));
    }
    this.#publish(touched);
  }

  /** Lets watched queries reload, now that a run of writes is over. */
  finish(): void {
    const saved = this.#new.takeSaved((tempId) => this.#state.entries.has(tempId));
    this.#display.resume(saved);
    this.#display.publish([], [], saved.keys());
  }

  #beginInsert(insert: Entry): void {
    const { id: tempId, row: name, fields, target: { folder } } = insert;
    const sent = pick(fields, (field) => ![fields[field]].flat().some(isStoredFile));
    const draft = this.#display.draftOf({ ...plannedOf(insert), sent }, tempId);
    const { shown } = this.#new.byName.get(name) ?? {};
    this.#new.byName.set(name, { tempId, folder, draft, shown });
  }

  #fold(entry: Entry): void {
    const { id, row, method, encoding } = entry;
    const pending: PendingRow = this.#pending.get(row) ?? { fields: new Map() };
    this.#pending.set(row, pending);
    // An insert's fields are in its draft, and a form has no preview.
    if (method === "POST" || method === "DELETE" || encoding) return;
    for (const [name, value] of Object.entries(editsOf(entry))) {
      pending.fields.set(name, { value, id });
    }
  }

  #end(entry: Entry, outcome: Row | null | undefined, isOwn: boolean): void {
    const { id, row: name, method, encoding, effects } = entry;
    const { fields } = this.#pending.get(name) ?? {};
    for (const [field, giver] of fields ?? []) if (giver.id === id) fields!.delete(field);
    const added = this.#new.byName.get(name);
    if (outcome !== null) {
      const draft = method === "POST" ? added?.draft : undefined;
      const write = { ...plannedOf(entry), draft, isPreviewed: !encoding };
      this.#display.record(write, { reply: outcome, effects, isOwn });
    }
    if (!added) return;
    const real = this.#state.ids.get(added.tempId);
    if (outcome && real) {
      added.saved = method === "DELETE" ? undefined : { ...added.saved ?? added.draft, ...outcome };
    }
    if (method !== "POST") return;
    if (real) {
      const realName = nameOfRow(real.folder, real.id);
      this.#new.byName.set(realName, added).delete(name);
      this.#showNew(added, realName);
    }
    if (this.queried.has(id)) this.#display.expire(id);
  }

  /** Works out how a new row looks now. */
  #showNew(added: NewRow, name: string): void {
    const { tempId, folder, draft, saved } = added;
    const isDeleted = this.#state.find(name).at(-1)?.method === "DELETE";
    const fields = pick(this.fieldsOf(name), (field) => field !== "id");
    let shown = isDeleted
      ? undefined
      : saved ?? (this.#state.entries.has(tempId) ? draft : undefined);
    if (shown && Object.keys(fields).length) shown = this.#display.withFields(shown, fields);
    this.#new.show(added, shown);
    this.#changedFolders.add(folder);
    if (shown) this.#names.set(shown, name);
    if (shown && saved) this.#display.keepRowKey(draft, shown, folder);
    if (this.queried.has(tempId)) this.#display.setRow(folder, tempId, saved ?? shown);
  }

  #publish(names: Set<string>): void {
    const [shown, hidden]: [PlannedWrite[], PlannedWrite[]] = [[], []];
    for (const name of names) {
      const pending = this.#pending.get(name);
      const [first] = this.#state.find(name);
      const last = this.#state.find(name).at(-1);
      const added = this.#new.byName.get(name);
      if (added) this.#showNew(added, name);
      if (pending?.preview) hidden.push(pending.preview);
      if (!last || !pending) this.#pending.delete(name);
      else if (first?.method !== "POST") {
        const sent = last.method === "DELETE" ? undefined : this.fieldsOf(name);
        shown.push(pending.preview = { ...plannedOf(last), sent, isPreviewed: true });
      }
    }
    const folders = [...this.#changedFolders];
    this.#changedFolders.clear();
    this.#display.publish(shown, hidden, folders);
  }
}
