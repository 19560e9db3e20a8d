import { clone, type UploadProgress } from "../../base/mod.ts";
import type { DataSourceError } from "../../http/mod.ts";
import { type Entry, type FieldConflict, pick, urlOf } from "./entry.ts";

/** A write in the outbox. It is the same object until the write changes. */
export interface QueuedWrite {
  /** Stays the same. For an insert, it is the row's temporary id. */
  readonly id: string;
  /** What it does, in HTTP's terms. */
  readonly method: "POST" | "PUT" | "PATCH" | "DELETE";
  /** Where it goes. */
  readonly url: string;
  /** What it sends, or for a delete its object. A file shows as its `name`, `type` and `size`. */
  readonly fields: Readonly<Record<string, unknown>>;
  /** One that is `held` waits for `retry`, `adopt` or `discard`. */
  readonly state: "waiting" | "sending" | "held";
  /** While this tab sends a write with a file: how many bytes have gone. */
  readonly progress?: UploadProgress;
  /** Why it is held. */
  readonly reason?: "changed" | "gone" | "refused" | "unknown";
  /** With `changed`: the fields that someone else has changed. */
  readonly conflicts?: Readonly<Record<string, FieldConflict>>;
  /** With `refused`: what the server said. */
  readonly error?: DataSourceError;
  /** With `unknown`: the rows that the insert may have made. */
  readonly candidates?: readonly Record<string, unknown>[];
  /**
   * Sends a held write again, with these fields replaced, over the values shown as `theirs`. With
   * `force` it goes with no check, over anything.
   */
  retry(fields?: Record<string, unknown>, options?: { force?: boolean }): Promise<void>;
  /** Says that this row is the result of a held insert. */
  adopt(row: object): Promise<void>;
  /**
   * Drops it, and aborts its request if one is out. The writes that refer to its row's temporary id are then held as `gone`. A refused
   * insert that was saved in part leaves the outbox once its row has been deleted.
   */
  discard(): Promise<void>;
}

export function viewOf(
  entry: Entry,
  ErrorClass: typeof DataSourceError,
  commands: Pick<QueuedWrite, "retry" | "adopt" | "discard">,
): QueuedWrite {
  const { id, action, fields, hold, claim } = entry;
  const { method } = action ?? entry;
  const unheld = claim ? "sending" : "waiting";
  const state = hold ? "held" : unheld;
  const details = pick({ ...hold }, (name) => ["reason", "conflicts", "candidates"].includes(name));
  const error = errorOf(hold, ErrorClass);
  return {
    id,
    method,
    url: urlOf(entry),
    fields: clone(fields),
    state,
    ...details,
    ...error && { error },
    ...commands,
  };
}

export function errorOf(
  hold: Entry["hold"],
  ErrorClass: typeof DataSourceError,
): DataSourceError | undefined {
  return hold?.error && new ErrorClass(`${hold.error.message}`, hold.error);
}
