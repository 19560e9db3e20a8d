import { clone, type UploadProgress } from "../../base/mod.ts";
import type { DataSourceError } from "../../http/mod.ts";
import { type Entry, type FieldConflict, pick, urlOf } from "./entry.ts";

/**
 * A write in the outbox, as `offline.outbox` and the `conflict` event give it. It is the same
 * object until the write changes.
 *
 * @example Correct a write that the server has refused
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { keepOffline } from "@abeyance/abeyance/offline";
 * import { assertEquals } from "@std/assert";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const offline = await keepOffline(api);
 * const note = await api.insertOne("/notes/", { title: "" }, { queue: true });
 * await offline.sync();
 * for (const write of offline.outbox.getSnapshot().data ?? []) {
 *   if (write.error?.fieldErrors.title) await write.retry({ title: "Untitled" });
 * }
 * assertEquals((await offline.saved(note)).title, "Untitled");
 * await offline.stop();
 * ```
 */
export interface QueuedWrite {
  /**
   * Identifies the write while it is in the outbox. For an insert, it is the row's temporary id.
   */
  readonly id: string;
  /** The write's HTTP method. */
  readonly method: "POST" | "PUT" | "PATCH" | "DELETE";
  /** The URL that the write goes to. */
  readonly url: string;
  /**
   * The fields that the write sends, or for a delete its object. A file shows as its `name`, `type`
   * and `size`.
   */
  readonly fields: Readonly<Record<string, unknown>>;
  /**
   * Whether the write is `waiting` to be sent, `sending`, or `held` until the app calls `retry`,
   * `adopt` or `discard`.
   */
  readonly state: "waiting" | "sending" | "held";
  /** How many bytes have gone, while this tab sends a write that has a file. */
  readonly progress?: UploadProgress;
  /**
   * Why the write is held, if it is.
   *
   * - `changed`: someone else has changed one of its fields, or the row that it deletes.
   * - `gone`: its row was deleted, or an insert that it refers to was discarded or got no id.
   * - `refused`: the server has refused it, or it has failed five times while the server could be
   *   reached.
   * - `unknown`: an insert or an action may or may not have arrived.
   */
  readonly reason?: "changed" | "gone" | "refused" | "unknown";
  /** The fields that someone else has changed, if the write is held as `changed`. */
  readonly conflicts?: Readonly<Record<string, FieldConflict>>;
  /** The error, with any `fieldErrors`, if the write is held as `refused`. */
  readonly error?: DataSourceError;
  /** The rows that an insert may have made, if it is held as `unknown`. `adopt` takes one. */
  readonly candidates?: readonly Record<string, unknown>[];
  /**
   * Sends a held write again, and overwrites the other person's changes that `conflicts` shows. An
   * insert or action that is held as `unknown` may then arrive twice.
   *
   * @param fields Values that replace or add to those of the write.
   * @param options With `force`, the write goes with no check, and overwrites later changes too.
   * @returns A promise that resolves once the decision is stored. `offline.saved` waits for the
   * server.
   * @throws {TypeError} As a rejection, if the write is not held.
   */
  retry(fields?: Record<string, unknown>, options?: { force?: boolean }): Promise<void>;
  /**
   * Says that a row on the server is the result of a held insert, so that no second one is made.
   * The insert's temporary id then stands for that row.
   *
   * @param row The server's row, with its key. It is usually one of `candidates`.
   * @returns A promise that resolves once the decision is stored.
   * @throws {TypeError} As a rejection, if the write is not a held insert, or `row` has no key.
   */
  adopt(row: object): Promise<void>;
  /**
   * Drops the write, held or not, and aborts its request if one is out. What has reached the server
   * by then stays saved. The writes that refer to an insert's temporary id are then held as `gone`.
   *
   * A refused insert that the server saved in part leaves the outbox once that row has been
   * deleted.
   *
   * @returns A promise that resolves once the decision is stored.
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
