import type { Key } from "../base/key.ts";
import type { Moment, Query } from "./query.ts";
import type { HookName } from "./spec.ts";

/** Shows a write on an object; `undefined` is its deletion. */
export type Edit = (row: unknown) => unknown;

/** One object that was written, or read anew. */
export interface Changed {
  key: Key | undefined;
  /** The object, in each shape that is known. */
  shapes: Map<string, unknown>;
  /** The preview of an optimistic write, which must not flicker back. */
  edit?: Edit;
}

/** Objects of one folder that were written, or read anew. */
export class Change {
  readonly hook: HookName;
  readonly folder: string;
  /** When its request began. */
  readonly since: number;
  /** Set if it comes from a read, and so concerns this query alone. */
  readonly only: Query | undefined;
  readonly objects: Changed[] = [];
  readonly byKey: Map<Key | undefined, Changed> = new Map();

  constructor(hook: HookName, folder: string, since: number, only?: Query) {
    this.hook = hook;
    this.folder = folder;
    this.since = since;
    this.only = only;
  }

  /** Whether it shifts rows between pages. */
  get moves(): boolean {
    return this.hook !== "afterUpdate";
  }

  add(object: Changed): void {
    this.objects.push(object);
    if (object.key !== undefined) this.byKey.set(object.key, object);
  }
}

/** A link in the log. Whoever holds one can see every later change. */
interface Entry {
  next?: Entry & { change: Change };
}

/** The moment at which a request began. */
export interface Mark extends Moment {
  entry: Entry;
}

/** Keeps each change for as long as a request that began before it is out. */
export class ChangeLog {
  #newest: Entry = {};

  mark(tick: number): Mark {
    return { tick, time: Date.now(), entry: this.#newest };
  }

  add(change: Change): void {
    this.#newest.next = { change };
    this.#newest = this.#newest.next;
  }

  /** The changes to a folder since a mark. */
  since({ entry }: Mark, folder: string): Change[] {
    const changes = [];
    for (let at = entry.next; at; at = at.next) {
      if (at.change.folder === folder) changes.push(at.change);
    }
    return changes;
  }
}
