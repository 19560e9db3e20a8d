import type { Key, Row } from "../base/mod.ts";
import type { Cache } from "../cache/mod.ts";
import type { Reply, Send } from "../http/mod.ts";
import type { PlannedWrite, PreviewRules, Target } from "../ledger/mod.ts";

/** What a server answers to one write. */
export type Answer = Pick<Reply, "status" | "body">;

/** How one backend saves objects. */
export interface WriteRules extends PreviewRules {
  /** Whether a body is a page of a list, and no object. */
  isPage?(body: Row): boolean;
  send(writes: PlannedWrite[], send: Send, options: object, cache: Cache): Promise<Answer>[];
  /** For a backend whose updates send only the fields that the caller has edited. */
  edits?: EditFinder;
  /** Whether an object may still be there after a delete that has had this reply. */
  outlivesDelete?(write: Partial<PlannedWrite>, reply: unknown): boolean;
  /** Whether part of a write may have been saved before this refusal. */
  maySaveInPart?(error: unknown): boolean;
  makeRenames?(cache: Cache): Renames;
}

/** Tells a caller's edits from the rest of a record. */
export interface EditFinder {
  /** The user has changed, so nothing that was remembered may stay. */
  forget(): void;
  /** What to send for an object, or nothing if only the server can tell. */
  find(cache: Cache, target: Target, object: Row): Row | undefined;
  /** Gives a write that `needsOriginal` its body. Rejects if the server cannot tell either. */
  findAtServer(cache: Cache, write: PlannedWrite, send: Send): Promise<void>;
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
