import type { Entry, RealId } from "./entry.ts";
import { tempIdsIn } from "./temp_ids.ts";

/** One user's queued writes, with what finds them. It knows no storage and no network. */
export class OutboxState {
  /** By id, oldest first. */
  readonly entries: Map<string, Entry> = new Map();
  readonly ids: Map<string, RealId> = new Map();
  lastOrder = 0;
  /** The entries of each row, and those that refer to each temporary id. Oldest first. */
  readonly #index = new Map<string, Entry[]>();
  readonly #references = new WeakMap<Entry, string[]>();

  /** The writes to a row, or those that refer to a temporary id. */
  find(name: string): readonly Entry[] {
    return this.#index.get(name) ?? [];
  }

  /** The temporary ids of the inserts that a write has to wait for. */
  referencesOf(entry: Entry): string[] {
    let references = this.#references.get(entry);
    if (!references) {
      references = tempIdsIn([entry.target, entry.fields]).filter((id) => id !== entry.id);
      this.#references.set(entry, references);
    }
    return references;
  }

  /** The oldest write that is not held, and waits for no other. */
  next(): Entry | undefined {
    for (const entry of this.entries.values()) {
      const isFirst = this.find(entry.row)[0] === entry;
      if (!entry.hold && isFirst && !this.referencesOf(entry).length) return entry;
    }
  }

  /** Whether a write is held, or waits for one that is. */
  isStuck(entry: Entry | undefined): boolean {
    if (!entry) return false;
    return this.find(entry.row).some(({ order, hold }) => hold && order <= entry.order) ||
      this.referencesOf(entry).some((id) => this.isStuck(this.entries.get(id)));
  }

  /** Adds, replaces or removes an entry. New ones have to come in order. */
  set(id: string, entry: Entry | undefined): void {
    const old = this.entries.get(id);
    for (const name of old ? this.#namesOf(old) : []) {
      const others = this.#index.get(name)!;
      others.splice(others.indexOf(old!), 1);
      if (!others.length) this.#index.delete(name);
    }
    if (!entry) return void this.entries.delete(id);
    this.entries.set(id, entry);
    this.lastOrder = Math.max(this.lastOrder, entry.order);
    for (const name of this.#namesOf(entry)) {
      const others = this.#index.get(name) ?? [];
      const isLast = entry.order >= (others.at(-1)?.order ?? 0);
      const at = isLast ? others.length : others.findIndex(({ order }) => order > entry.order);
      others.splice(at, 0, entry);
      this.#index.set(name, others);
    }
  }

  #namesOf(entry: Entry): string[] {
    return [entry.row, ...this.referencesOf(entry)];
  }
}
