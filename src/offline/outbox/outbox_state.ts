import { type RealId, uuidsIn } from "../../url/mod.ts";
import type { Entry } from "./entry.ts";
import { tempIdsIn, withRealIds } from "./temp_id_format.ts";

/** The queue that every write is in. */
const ALL = "all";

/** One user's queued writes, with what finds them. It knows no storage and no network. */
export class OutboxState {
  /** By id, oldest first. */
  readonly entries: Map<string, Entry> = new Map();
  readonly ids: Map<string, RealId> = new Map();
  lastOrder = 0;
  /** The entries of each row, and those that refer to each temporary id. Oldest first. */
  readonly #index = new Map<string, Entry[]>();
  /** The inserts whose callers have chosen a key, by that key. */
  readonly #byChosenKey = new Map<string, Entry>();
  readonly #references = new WeakMap<Entry, string[]>();

  /** The writes to a row, or those that refer to a temporary id. */
  find(name: string): readonly Entry[] {
    return this.#index.get(name) ?? [];
  }

  /** The inserts into a folder that may have reached the server. */
  triedInsertsIn(folder: string): readonly Entry[] {
    return this.find(`tried ${folder}`);
  }

  /** A JSON value with the real ids that are known. */
  resolve<Value>(value: Value): Value {
    return withRealIds(value, (id) => this.ids.get(id));
  }

  /** The temporary ids of the inserts that a write has to wait for. */
  referencesOf(entry: Entry): string[] {
    let references = this.#references.get(entry);
    if (!references) {
      references = tempIdsIn([entry.target, entry.fields, entry.refersTo, entry.action]).filter((
        id,
      ) => id !== entry.id);
      this.#references.set(entry, references);
    }
    return references;
  }

  /** The queued inserts whose rows a write names by a key that their callers have chosen. */
  insertsNamedIn({ target, fields }: Entry): Entry[] {
    if (!this.#byChosenKey.size) return [];
    const uuids = new Set(uuidsIn(JSON.stringify([target, fields])));
    return [...uuids].flatMap((uuid) => this.#byChosenKey.get(uuid) ?? []);
  }

  /**
   * The oldest write that is not held, waits for no other, and `isDue`. One that does not `count`
   * does not even keep back the later writes to its row.
   */
  next(
    counts: (entry: Entry) => boolean = () => true,
    isDue: (entry: Entry) => boolean = () => true,
  ): Entry | undefined {
    const isBehind = this.#makeIsBehind(counts);
    for (const entry of this.entries.values()) {
      if (isBehind(entry) || entry.hold || this.referencesOf(entry).length || !isDue(entry)) {
        continue;
      }
      if (this.find(entry.row).find(counts) === entry) return entry;
    }
  }

  /** Whether a write is held or does not `count`, or waits for such a one, directly or through others. */
  isStuck(entry: Entry, counts: (entry: Entry) => boolean): boolean {
    const needed = new Set([entry]);
    const seenUpTo = new Map<string, number>();
    // One look at a row or a queue finds all that come before any of its writes.
    const addEarlier = (name: string, { order }: Entry, all: () => readonly Entry[]): void => {
      if ((seenUpTo.get(name) ?? 0) >= order) return;
      seenUpTo.set(name, order);
      for (const other of all()) if (other.order < order && counts(other)) needed.add(other);
    };
    for (const each of needed) {
      if (each.hold || !counts(each)) return true;
      addEarlier(each.row, each, () => this.find(each.row));
      const queue = this.#queueOf(each);
      if (queue) addEarlier(queue, each, () => this.#entriesIn(queue));
      for (const id of this.referencesOf(each)) needed.add(this.entries.get(id) ?? each);
    }
    return false;
  }

  /** Whether a write refers to an insert that comes after it in its scope. */
  waitsForItself(entry: Entry): boolean {
    const queue = this.#queueOf(entry);
    const inserts = this.referencesOf(entry).flatMap((id) => this.entries.get(id) ?? []);
    return !!queue && inserts.some((it) => it.order > entry.order && this.#queueOf(it) === queue);
  }

  /** Adds, replaces or removes an entry. New ones have to come in order. */
  set(id: string, entry: Entry | undefined): void {
    const old = this.entries.get(id);
    for (const name of old ? this.#namesOf(old) : []) {
      const others = this.#index.get(name)!;
      others.splice(others.indexOf(old!), 1);
      if (!others.length) this.#index.delete(name);
    }
    if (old?.chosenKey) this.#byChosenKey.delete(old.chosenKey);
    if (entry?.chosenKey) this.#byChosenKey.set(entry.chosenKey, entry);
    if (!entry) {
      this.entries.delete(id);
      return;
    }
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

  /** The writes that an entry waits for, beside those to its row: those of its scope, or for an action all. */
  #queueOf({ action, scope }: Entry): string | undefined {
    if (scope !== undefined) return `scope ${this.resolve(scope)}`;
    return action && ALL;
  }

  #entriesIn(queue: string): Entry[] {
    return [...this.entries.values()].filter((it) => queue === ALL || this.#queueOf(it) === queue);
  }

  /** Gives a test, to be asked of each entry in turn, whether an earlier one is in its queue. */
  #makeIsBehind(counts: (entry: Entry) => boolean): (entry: Entry) => boolean {
    const taken = new Set<string>();
    return (entry) => {
      const queue = this.#queueOf(entry);
      const isBehind = !!queue && taken.has(queue);
      if (counts(entry)) taken.add(ALL).add(queue ?? ALL);
      return isBehind;
    };
  }

  #namesOf(entry: Entry): string[] {
    const tried = entry.method === "POST" && entry.isTried ? [`tried ${entry.target.folder}`] : [];
    return [entry.row, ...this.referencesOf(entry), ...tried];
  }
}
