import type { Key, Row } from "../base/mod.ts";
import type { PendingRow } from "./pending_row.ts";

/** The rows that watchers see for the inserts into a folder, oldest first. */
export interface Drafts {
  readonly all: readonly Row[];
  /** Those of queued inserts. */
  readonly queued: readonly Row[];
  /** The key that the caller has chosen for one, under which a list may have its row already. */
  keyOf(draft: unknown): Key | undefined;
}

/** Keeps the drafts of one folder in order. Its arrays change in place, so that a long outbox stays linear. */
export class DraftList {
  /** What each row shows, in the order of the inserts. A deleted one shows nothing. */
  readonly #shown = new Map<PendingRow, Row | undefined>();
  readonly #keys = new WeakMap<object, Key | undefined>();
  #all: Row[] = [];
  #queued: Row[] = [];
  #current: Drafts | undefined;

  /** The same object until they change, or nothing if there are none. */
  get current(): Drafts | undefined {
    if (!this.#all.length) return undefined;
    this.#current ??= {
      all: this.#all,
      queued: this.#queued,
      keyOf: (draft) => this.#keys.get(draft as Row),
    };
    return this.#current;
  }

  /** Takes in how a row looks now. */
  update(row: PendingRow): void {
    const { draft, insert } = row;
    if (!draft) return this.remove(row);
    const shown = row.isDeleted ? undefined : draft.shown;
    const [isKnown, old] = [this.#shown.has(row), this.#shown.get(row)];
    this.#shown.set(row, shown);
    if (shown === old) return;
    this.#current = undefined;
    if (shown) this.#keys.set(shown, insert?.plan.chosenKey);
    if (old) return this.#replace(old, shown);
    if (isKnown) return this.#rebuild();
    this.#all.push(draft.shown);
    if (insert?.queue) this.#queued.push(draft.shown);
  }

  remove(row: PendingRow): void {
    const old = this.#shown.get(row);
    this.#shown.delete(row);
    if (!old) return;
    this.#current = undefined;
    this.#replace(old, undefined);
  }

  #replace(old: Row, shown: Row | undefined): void {
    for (const drafts of [this.#all, this.#queued]) {
      const at = drafts.indexOf(old);
      if (at >= 0) drafts.splice(at, 1, ...shown ? [shown] : []);
    }
  }

  /** For a row whose delete has been taken back. */
  #rebuild(): void {
    this.#all = [...this.#shown.values()].filter((shown) => shown !== undefined);
    this.#queued = [...this.#shown].flatMap(([row, shown]) =>
      shown && row.insert?.queue ? [shown] : []
    );
  }
}
