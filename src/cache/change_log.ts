import type { Key } from "../base/key.ts";
import type { RowSet } from "../base/row_set.ts";
import type { Row } from "../base/values.ts";
import type { Moment, Query } from "./query.ts";
import type { Match } from "./shape_rules.ts";
import type { HookName } from "./spec.ts";

/** Shows a write on an object; `undefined` is its deletion. */
export type Preview = (row: unknown) => unknown;

/** One object that was written, or read anew. */
export interface Changed {
  key: Key | undefined;
  /** Finds the copies that have it under an earlier key. */
  alias?: Key;
  /** The object as it is now, or as its delete named it. */
  row: Row;
  /** How `row` suits the queries of a shape. */
  match(shape: string): Match;
  /** A row of the folder's lists in a shape, to compare `row` with. */
  listedRow?(shape: string): Row | undefined;
  /** The fields that a write sent. */
  sent?: Row;
  /** The preview of an optimistic write, which must not flicker back. */
  edit?: Preview;
  /** The same for an insert. */
  draft?: Row;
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
  /** The objects by key and by alias. */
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
    if (object.alias !== undefined) this.byKey.set(object.alias, object);
  }

  /** The object that one of some rows is a copy of. */
  objectFor(rows: RowSet, row: unknown): Changed | undefined {
    return this.byKey.get(rows.keyOf(row)) ?? this.byKey.get(rows.aliasOf(row));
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

  mark({ tick, time }: Moment): Mark {
    return { tick, time, entry: this.#newest };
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

/** The copy that some rows have of a changed object. */
export function copyIn(rows: RowSet, { key, alias }: Pick<Changed, "key" | "alias">): unknown {
  return rows.get(alias) ?? rows.get(key);
}
