import type { Key, Row } from "../base/mod.ts";
import type { PendingWrite } from "./pending_write.ts";
import { type PreviewRules, valueAfter } from "./planned_write.ts";

type Edits = Map<string, { value: unknown; write: PendingWrite }>;

/**
 * One row that has unconfirmed writes, and what they add up to. It stays the same object while its
 * draft gains a key, or that key changes.
 */
export class PendingRow {
  folder: string;
  /** The keys that its writes go by. */
  readonly keys: Set<Key> = new Set();
  /** Stands for its id, where that is not its key. */
  alias: Key | undefined;
  /** What it is filed under: its keys, its alias, and the keys that it asks for. */
  readonly names: Set<Key> = new Set();
  /** The row of its insert, as that was made and with the later edits. */
  draft:
    | { inserted: Row; shown: Row; readonly rowKey: string; readonly tempId?: string }
    | undefined;
  readonly #writes: PendingWrite[] = [];
  /** The value that each field is to have, and the write that gives it. Worked out when needed. */
  #edits: Edits | undefined;
  readonly #deletes = new Set<PendingWrite>();
  /** The writes that are not queued. */
  readonly #direct = new Set<PendingWrite>();

  readonly #rules: PreviewRules;

  constructor(folder: string, rules: PreviewRules) {
    this.folder = folder;
    this.#rules = rules;
  }

  /** In the order in which they are to be sent. */
  get writes(): readonly PendingWrite[] {
    return this.#writes;
  }

  /** Its insert, until that is over. */
  get insert(): PendingWrite | undefined {
    const [first] = this.#writes;
    return first?.plan.method === "POST" ? first : undefined;
  }

  get isPending(): boolean {
    return this.#writes.some(({ state }) => state === "visible");
  }

  /** Whether watchers see it as deleted. */
  get isDeleted(): boolean {
    return this.#deletes.size > 0 && [...this.#deletes].some(({ isShown }) => isShown);
  }

  get hasQueuedDelete(): boolean {
    return [...this.#deletes].some(({ isShown, queue }) => isShown && queue);
  }

  get hasQueuedEdits(): boolean {
    return this.#writes.some(({ isShown, queue, plan }) =>
      isShown && queue && plan.hook === "afterUpdate"
    );
  }

  get hasOptimisticWrites(): boolean {
    for (const write of this.#direct) if (write.isShown) return true;
    return false;
  }

  /** The fields that watchers see as changed, if there are any. */
  get edits(): Row | undefined {
    if (!this.#edits) {
      this.#edits = new Map();
      for (const write of this.#writes) this.#fold(this.#edits, write);
    }
    return rowOf(this.#edits);
  }

  /** The fields that its queued writes change, as far as those show. */
  get queuedEdits(): Row | undefined {
    if (!this.#direct.size) return this.edits;
    const edits: Edits = new Map();
    for (const write of this.#writes) if (write.queue) this.#fold(edits, write);
    return rowOf(edits);
  }

  /** Whether an object with this alias may be this row, rather than another that has had its key. */
  fits(alias: Key | undefined): boolean {
    return alias === undefined || this.alias === undefined || alias === this.alias;
  }

  /** Adds a write that does not show yet, or that comes last. */
  add(write: PendingWrite, before?: PendingWrite): void {
    const writes = this.#writes;
    writes.splice(before ? writes.indexOf(before) : writes.length, 0, write);
    if (write.plan.method === "DELETE") this.#deletes.add(write);
    if (!write.queue) this.#direct.add(write);
    this.#fold(this.#edits, write);
  }

  /** After a first write that `isSaved`, only its own fields are dropped, so that a long outbox stays linear. */
  remove(write: PendingWrite, isSaved: boolean): void {
    const at = this.#writes.indexOf(write);
    this.#writes.splice(at, 1);
    this.#deletes.delete(write);
    this.#direct.delete(write);
    if (write.isShown && (at > 0 || !isSaved)) this.refold();
    for (const [name, edit] of this.#edits ?? []) {
      if (edit.write === write) this.#edits?.delete(name);
    }
  }

  /** Takes in that a write which did not show does now. */
  reveal(write: PendingWrite): void {
    const later = this.#writes.slice(this.#writes.lastIndexOf(write) + 1);
    if (later.some(({ isShown }) => isShown)) this.refold();
    else this.#fold(this.#edits, write);
  }

  /** Has its writes added up anew. */
  refold(): void {
    this.#edits = undefined;
  }

  #fold(edits: Edits | undefined, write: PendingWrite): void {
    const { hook, sent = {} } = write.plan;
    if (!edits || !write.isShown || hook !== "afterUpdate") return;
    for (const [name, given] of Object.entries(sent)) {
      edits.set(name, {
        value: valueAfter(this.#rules, name, edits.get(name)?.value, given),
        write,
      });
    }
  }
}

function rowOf(edits: Edits): Row | undefined {
  if (edits.size) return Object.fromEntries([...edits].map(([name, { value }]) => [name, value]));
}
