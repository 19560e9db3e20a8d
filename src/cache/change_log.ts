import type { Key, Row, RowSet, StaleReason } from "../base/mod.ts";
import type { Moment, Query } from "./query.ts";
import type { QueryData } from "./query_data.ts";
import type { HookName } from "./spec.ts";

/** A changed object as one query would hold it. */
export interface Copy {
  row: Row;
  /** It is just what the server would give that query. If not, the query has to be read again. */
  isExact: boolean;
}

/** One object that was written, or read anew. */
export interface Changed {
  key: Key | undefined;
  /** Finds the copies that have it under an earlier key. */
  alias?: Key;
  /** The object as it is now, or as its delete named it. */
  row: Row;
  /** Gives nothing if too little is known to make a copy for these rows. */
  copyFor(data: QueryData): Copy | undefined;
  /** Shows an optimistic write on a row, so that it does not flicker back. `undefined` deletes. */
  edit?(row: unknown): unknown;
  /** For a queued insert: how lists have shown it, with the reply's fields. */
  shown?: Row;
  /** For an update: a copy from before it, if one was cached. */
  before?: Row;
}

/** Objects of one folder that were written, or read anew. */
export class Change {
  readonly hook: HookName;
  readonly folder: string;
  /** When its request began. */
  readonly since: number;
  /** Set if it comes from a read, and so concerns this query alone. */
  readonly only: Query | undefined;
  /** For the queries that it makes stale. */
  readonly reason: StaleReason;
  readonly objects: Changed[] = [];

  /** The objects by key and by alias. */
  readonly byKey: Map<Key | undefined, Changed> = new Map();

  constructor(hook: HookName, folder: string, since: number, reason: StaleReason, only?: Query) {
    this.reason = reason;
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
export interface Checkpoint extends Moment {
  entry: Entry;
}

/** Keeps each change for as long as a request that began before it is out. */
export class ChangeLog {
  #newest: Entry = {};

  checkpoint({ tick, time }: Moment): Checkpoint {
    return { tick, time, entry: this.#newest };
  }

  add(change: Change): void {
    this.#newest.next = { change };
    this.#newest = this.#newest.next;
  }

  /** The changes to a folder since a checkpoint. */
  since({ entry }: Checkpoint, folder: string): Change[] {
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
