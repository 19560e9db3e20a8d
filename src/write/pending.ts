import type { Key } from "../base/mod.ts";
import type { PlannedWrite } from "./planned_write.ts";

/** The journal is begun anew at this length. */
const MAX_JOURNAL = 10_000;

/** The writes to one folder that are not confirmed yet. */
export class PendingWrites {
  /** The optimistic inserts, in order. */
  readonly inserts: Set<PlannedWrite> = new Set();
  /** The keys whose previews have changed, so that a long list need only look at the latest. */
  journal: Key[] = [];
  #deletes = 0;
  /** Each write, with its place in the order and the names under which it is indexed. */
  readonly #writes = new Map<PlannedWrite, { order: number; names: Key[] }>();
  readonly #byName = new Map<Key, PlannedWrite[]>();
  #count = 0;

  get writes(): PlannedWrite[] {
    return [...this.#writes.keys()];
  }

  get isEmpty(): boolean {
    return !this.#writes.size;
  }

  get hasDeletes(): boolean {
    return this.#deletes > 0;
  }

  /** The keys and aliases that have writes. */
  get names(): Iterable<Key> {
    return this.#byName.keys();
  }

  /** The writes to an object of some names, in order. */
  to(...names: (Key | undefined)[]): PlannedWrite[] {
    const writes = new Set(
      names.flatMap((name) => name === undefined ? [] : this.#byName.get(name) ?? []),
    );
    const orderOf = (write: PlannedWrite): number => this.#writes.get(write)?.order ?? 0;
    return [...writes].sort((a, b) => orderOf(a) - orderOf(b));
  }

  /** Gives the names of its object. */
  add(write: PlannedWrite): Key[] {
    const names = [write.key, write.alias].filter((name) => name !== undefined);
    this.#writes.set(write, { order: this.#count++, names });
    for (const name of names) this.#byName.set(name, [...this.#byName.get(name) ?? [], write]);
    if (write.draft) this.inserts.add(write);
    return this.#note(write, names, 1);
  }

  /** The same, or nothing if it was not there. */
  remove(write: PlannedWrite): Key[] | undefined {
    const names = this.#writes.get(write)?.names;
    if (!names) return;
    this.#writes.delete(write);
    this.inserts.delete(write);
    for (const name of names) {
      const others = this.#byName.get(name)?.filter((other) => other !== write);
      if (others?.length) this.#byName.set(name, others);
      else this.#byName.delete(name);
    }
    return this.#note(write, names, -1);
  }

  #note(write: PlannedWrite, names: Key[], step: number): Key[] {
    if (write.isPreviewed && write.hook === "afterDelete") this.#deletes += step;
    if (this.journal.length > MAX_JOURNAL) this.journal = [];
    // An insert has no name, but counts as a change.
    if (write.isPreviewed || write.draft) this.journal.push(...write.draft ? [""] : names);
    return names;
  }
}
