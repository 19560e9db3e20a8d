import { Listeners, type RowSet } from "../base/mod.ts";
import type { Query, Spec } from "../cache/mod.ts";
import { type Cancellation, type DataSourceError, requestError } from "../http/mod.ts";
import { NO_WRITES, type WriteCounter } from "../paging/mod.ts";
import type { PageInfo } from "../url/mod.ts";

/** The confirmed data that a view is laid over: a query's, or a local answer's. */
export interface ViewBase {
  readonly spec: Spec;
  readonly rows: RowSet;
  /** What a read of it returns. */
  readonly value: unknown;
  readonly pageInfo: PageInfo | undefined;
  /** The rows of queued writes are in their places already. */
  readonly hasQueuedWrites?: boolean;
}

/** What reads and watchers need of the ledger of unconfirmed writes. */
export interface PendingWrites {
  /** A row has got its real id, or will never get one. */
  readonly idsChanged: Listeners;
  /** The reloads that were held back may go. */
  readonly released: Listeners;
  /** The value as it will be if all writes succeed. A deleted object is `undefined`. */
  view(base: ViewBase): unknown;
  /** The value with only the queued writes, which is what a read gives. */
  queuedView(base: ViewBase): unknown;
  /** Counts the writes around a list until `call` ends, those that are out now included. */
  countWrites(path: string, call: Cancellation): WriteCounter;
  /** Whether a stale query is to wait for the end of a run of writes. */
  holdsReloadOf(query: Query): boolean;
}

/** The error of a read whose object an unconfirmed write deletes. */
export function deletedError(spec: Spec): DataSourceError {
  return requestError(spec, "the object is deleted", { status: 404 });
}

/** For a source that cannot write. */
export function noPendingWrites(): PendingWrites {
  return {
    idsChanged: new Listeners(),
    released: new Listeners(),
    view: ({ value }) => value,
    queuedView: ({ value }) => value,
    countWrites: () => NO_WRITES,
    holdsReloadOf: () => false,
  };
}
