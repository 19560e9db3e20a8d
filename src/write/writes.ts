import type { Key, Row } from "../base/mod.ts";
import type { Cache, CacheContext } from "../cache/mod.ts";
import type { Reply, Send } from "../http/mod.ts";
import type { PlannedWrite, Target } from "./planned_write.ts";

/** What a server answers to one write. */
export type Answer = Pick<Reply, "status" | "body">;

/** How one backend saves objects. */
export interface Writes {
  /** An object's link to itself, if it has one. */
  linkOf(row: Row): string | undefined;
  /** Whether a body is a page of a list, and no object. */
  isPage?(body: Row): boolean;
  /** Headers for a write that cookies may authenticate. */
  cookieHeaders?(): Record<string, string>;
  send(
    writes: PlannedWrite[],
    send: Send,
    options: object,
    context: CacheContext,
  ): Promise<Answer>[];
  /** What a field will probably be once `value` is saved to it. */
  preview?(old: unknown, value: unknown): unknown;
  /** For a backend whose updates send only the fields that the caller has edited. */
  edits?: EditFinder;
  makeRenames?(cache: Cache): Renames;
}

/** Tells a caller's edits from the rest of a record. */
export interface EditFinder {
  /** Hears of each object that users may get hold of, the copy that it replaces, and its query. */
  remember(row: unknown, old?: unknown, spec?: { shape: string }): void;
  /** The user has changed, so nothing that was remembered may stay. */
  forget(): void;
  /** What to send for an object, or nothing if only the server can tell. */
  find(context: CacheContext, target: Target, object: Row): Row | undefined;
  /** Gives a write that `needsOriginal` its body. Rejects if the server cannot tell either. */
  findAtServer(context: CacheContext, write: PlannedWrite, send: Send): Promise<void>;
}

/** Follows objects whose key a write can change. */
export interface Renames {
  /** Whether the key of an object can be told by its id. */
  knows(object: Row, folder: string): boolean;
  /** The key under which the server has an object, even if the object is about to change it. */
  keyOf(object: Row, folder: string): Key | undefined;
  /** Notes the key that an object has after a write. */
  note(folder: string, oldKey: Key | undefined, row: Row): void;
  /** Throws if, for all that is known, the key now belongs to an object with another id. */
  refuseTakenKey(object: Row, folder: string, key: Key): void;
  /** Another user's objects may have the same ids. */
  forget(): void;
}
