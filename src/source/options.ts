import type { Progress, UploadProgress } from "../base/mod.ts";
import type { EventEmitterOptions } from "../emitter/event_emitter.ts";
import type { HttpOptions } from "../http/mod.ts";
import type { Params, URLOptions } from "../url/mod.ts";

/** The options that every data source takes. */
export interface DataSourceOptions extends EventEmitterOptions, HttpOptions, URLOptions {
  /** Starts the source activated. Off by default. */
  active?: boolean;
  /** Sent with every request to the origin of `baseURL`. */
  headers?: RequestInit["headers"];
  /** Passed to `fetch`. By default, a request with a token has no cookies. */
  credentials?: RequestInit["credentials"];
  /** Goes before a token. By default the backend's own word, or `Bearer` for a JWT. */
  authorizationKeyword?: string;
  /** Answers only a user who is logged in, and so settles a doubtful 401 or 403. */
  userURL?: string;
  /**
   * With `false`, a request that needs a login rejects at once: set that in a server render. By
   * default it waits, though for `timeout` at most where there is no page and no listener.
   */
  waitForLogin?: boolean;
  /** Milliseconds after which a query is stale. By default, never. */
  refreshInterval?: number;
  /** The `maxAge` of reads and watches, and the hooks of lists, where a call names none. */
  defaults?: Pick<
    ListOptions<Record<string, unknown>>,
    "maxAge" | "afterInsert" | "afterUpdate" | "afterDelete"
  >;
  /** Refreshes stale watched queries when the page is back. On by default. */
  refreshOnFocus?: boolean;
  /** How many objects the cache keeps. 100,000 by default. */
  maxObjects?: number;
  /** Parameters of lists that only filter rows, beside those that the backend is known to have. */
  filterParams?: readonly string[];
  /** Gives an object's key; `undefined` leaves that to the backend's rule. */
  keyOf?(object: Record<string, unknown>, folderURL: string): unknown;
}

/** The last argument of every async call. */
export interface CallOptions {
  /** Cancels this call. It rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Set in the URL: arrays as the backend spells them, and a `Date` as ISO text. */
  params?: Params;
  /** Milliseconds for each try, instead of the source's. */
  timeout?: number;
}

/** Options of a call that takes several requests. */
export interface ProgressOptions extends CallOptions {
  /** Called after each page of a list, or each object of a `…Multiple` call. */
  onProgress?: (progress: Progress) => void;
}

/** Options of every read. */
export interface ReadOptions extends CallOptions {
  /** `false` waits for fresh data instead of answering with stale data. */
  allowStale?: boolean;
  /** Milliseconds after which data is stale for this caller. */
  maxAge?: number;
}

/** What a watch takes beside the options of its read. Its `signal` ends its subscriptions. */
export interface WatchOptions {
  /** Milliseconds between loads, while the page is visible. */
  pollInterval?: number;
}

/** Gives the new object, `false` for no change, or `true` to let it go. */
export type ObjectHook<T> = (object: T, changed: T) => T | boolean;

/** Gives the new list, `false` for no change, or `true` for a refresh. */
export type ListHook<T> = (objects: T[], changed: T[]) => T[] | boolean;

/** Options of a read of one object. */
export interface OneOptions<T> extends ReadOptions {
  /** Runs when the object is saved or read anew. `"replace"` by default. */
  afterUpdate?: "refresh" | "ignore" | "replace" | ObjectHook<T>;
  /** Runs when the object is deleted. `"remove"` by default. */
  afterDelete?: "refresh" | "ignore" | "remove" | ObjectHook<T>;
}

/** Options of a read of several objects. */
export interface MultipleOptions<T> extends OneOptions<T>, ProgressOptions {
  /** Answers at once, with `null` for the rest, if so many are cached. */
  minimum?: number | string;
}

/** Options of a read of one page. */
export interface PageOptions<T> extends ReadOptions {
  /** The rows lack properties, and so must not answer `fetchOne`. */
  abbreviated?: boolean;
  /** Runs when objects are inserted in the folder. `"refresh"` by default. */
  afterInsert?: "refresh" | "ignore" | "push" | "unshift" | ListHook<T>;
  /** Runs when objects are saved or read anew. `"refresh"` by default. */
  afterUpdate?: "refresh" | "ignore" | "replace" | ListHook<T>;
  /** Runs on deletes: `"remove"` for a list, `"refresh"` for a page. */
  afterDelete?: "refresh" | "ignore" | "remove" | ListHook<T>;
}

/** Options of a read of a list. */
export interface ListOptions<T> extends PageOptions<T>, ProgressOptions {
  /** Rows to load: `50`, `"100%"`, or all but some, as `-5` or `"-10%"`. */
  minimum?: number | string;
}

/** Options of writes and of the low-level calls. */
export interface SendOptions extends CallOptions {
  /** Sent beside the source's, and win over them. */
  headers?: RequestInit["headers"];
  /** URLs whose queries go stale too, with all under them. */
  invalidates?: readonly string[];
  /**
   * Hears how many bytes of the body have been sent. Where the host cannot tell, as with a
   * `fetchFunc`, it is called once, at the end. A queued write has `progress` instead.
   */
  onUploadProgress?: (progress: UploadProgress) => void;
}

/** Options of the low-level `delete`. */
export interface DeleteRequestOptions extends SendOptions {
  /** The request's body. */
  body?: unknown;
}

/** Options of a low-level write that goes through the outbox of `keepOffline`. */
export interface ActionOptions extends Omit<SendOptions, "onUploadProgress"> {
  /** Stores the request, to be sent after every earlier queued write. */
  queue: true;
  /** The fields that it will change in the row that its URL is under. They show at once. */
  preview?: Record<string, unknown>;
  /** It then waits only for the earlier writes with the same `scope`, and those to its row. */
  scope?: string | number;
  /** If the reply is lost, it is simply sent again. For a request that does no harm twice. */
  idempotent?: boolean;
}

/** Options of `request`: those of `fetch`, and those of the low-level calls. */
export interface RawRequestOptions
  extends
    Omit<RequestInit, "body" | "redirect">,
    Pick<SendOptions, "params" | "timeout" | "invalidates" | "onUploadProgress"> {
  /** Text, a form or bytes as they are, or anything else as JSON. */
  body?: unknown;
}

/** Options of an insert. */
export interface InsertOptions extends SendOptions, ProgressOptions {
  /** Shows the change to watchers at once, and takes it back on failure. */
  optimistic?: boolean;
  /**
   * Stores the write in the outbox of `keepOffline`, which sends it when it can. The call resolves
   * with the pending row, in which an insert has a temporary string as its `id`.
   */
  queue?: boolean;
  /** With `queue`: writes with the same scope go in order, and a held one keeps back the rest. */
  scope?: string | number;

  /**
   * With `queue`: if the reply is lost, it is simply sent again. For a server that honours an
   * `Idempotency-Key`, which you put in `headers`.
   */
  idempotent?: boolean;
}

/** Options of an update, patch or delete. */
export interface WriteOptions extends Omit<InsertOptions, "idempotent"> {
  /** Exactly where the write goes. */
  url?: string;
}

/** Options of `authorize`. */
export interface AuthorizeOptions extends CallOptions {
  /** The refresh token that came with the token. */
  refreshToken?: string;
  /** Gives a new token for the same user, or nothing if their login is over. */
  renew?: () => Promise<string | null | undefined> | string | null | undefined;
}
