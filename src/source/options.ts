import type { Progress, UploadProgress } from "../base/mod.ts";
import type { EventEmitterOptions } from "../emitter/event_emitter.ts";
import type { HttpOptions } from "../http/mod.ts";
import type { Params, URLOptions } from "../url/mod.ts";

/** The options that the constructor of every data source takes. */
export interface DataSourceOptions extends EventEmitterOptions, HttpOptions, URLOptions {
  /**
   * Lets requests go out from the start. By default they wait for `activate()`, with one warning.
   */
  active?: boolean;
  /** Headers for every request to the origin of `baseURL`. With no base, they go to any origin. */
  headers?: RequestInit["headers"];
  /**
   * The `credentials` mode of `fetch`. If it is unset, a request with a token or password goes
   * without cookies. A cookie login on another origin needs `"include"`.
   */
  credentials?: RequestInit["credentials"];
  /**
   * The word before the token in the `Authorization` header. By default `Bearer` for a JWT, and
   * otherwise `Token` on Django and `Basic` on WordPress.
   */
  authorizationKeyword?: string;
  /**
   * A route that answers any user who is logged in, and no visitor. An unclear 401 or 403 asks for
   * a login only if this route is refused too. On WordPress it is `users/me` by default.
   */
  userURL?: string;
  /**
   * With `false`, a request that needs a login rejects at once: set that in a server render. By
   * default it waits, though for `timeout` at most where there is no page and no listener.
   */
  waitForLogin?: boolean;
  /**
   * Milliseconds after which a query is stale. It then reloads when it is next read, or at once if
   * it is watched. By default, never.
   */
  refreshInterval?: number;
  /**
   * The `maxAge` of reads and watches, and the `after…` hooks of lists, for calls that name none.
   * `{ afterUpdate: "replace" }` spares lists a reload after each edit, if their order and filters
   * do not depend on what is edited.
   */
  defaults?: Pick<
    ListOptions<Record<string, unknown>>,
    "maxAge" | "afterInsert" | "afterUpdate" | "afterDelete"
  >;
  /**
   * Reloads watched queries that are stale or have failed when the page is visible or online again.
   * On by default.
   */
  refreshOnFocus?: boolean;
  /**
   * How many objects the cache keeps. Past that, the least recently used queries that nobody
   * watches are dropped. 100,000 by default.
   */
  maxObjects?: number;
  /**
   * Parameters of lists that only choose rows and never change them, such as `mine` in `?mine=1`.
   * Lists with these can answer `fetchOne`. The backend's usual filters need not be named.
   */
  filterParams?: readonly string[];
  /**
   * Gives the key that addresses an object in its folder, for a server that does not use `id`.
   * @param object An object that was read, or is to be written.
   * @param folderURL The absolute URL of its collection.
   * @returns The key, or `undefined` for the backend's own rule.
   */
  keyOf?(object: Record<string, unknown>, folderURL: string): unknown;
}

/** The options that every call to the server takes, in its last argument. */
export interface CallOptions {
  /**
   * Cancels the call, which rejects with the signal's reason. A request that other reads share goes
   * on until the last of them leaves.
   */
  signal?: AbortSignal;
  /**
   * Query parameters to set in the URL. A `Date` becomes ISO text, and `undefined`, `null` and `[]`
   * are left out. On Django an array repeats its name, except that `__in` and `__range` take
   * commas. On WordPress it is joined by commas.
   */
  params?: Params;
  /** Milliseconds that each try of this call may take, in the place of the source's `timeout`. */
  timeout?: number;
}

/** Options of a call that takes several requests. */
export interface ProgressOptions extends CallOptions {
  /**
   * Called with `{ loaded, total }` after each page of a list, or each object of a `…Multiple`
   * call.
   */
  onProgress?: (progress: Progress) => void;
}

/** The options that every cached read takes. */
export interface ReadOptions extends CallOptions {
  /**
   * With `false`, the call waits for fresh data. By default stale data answers at once, and reloads
   * in the background.
   */
  allowStale?: boolean;
  /**
   * Milliseconds after which cached data is stale for this caller. By default, the source's
   * `defaults.maxAge`.
   *
   * With neither, a query that is over a minute old reloads when it gets a watcher or the page is
   * back. `Infinity` turns that off.
   */
  maxAge?: number;
}

/** What a `watch…` method takes beside the options of the matching `fetch…` method. */
export interface WatchOptions {
  /** Milliseconds between reloads, while the query is watched and the page is visible. */
  pollInterval?: number;
}

/**
 * A function for the `afterUpdate` or `afterDelete` of one cached object. If it throws, the error
 * is reported and the query goes stale.
 * @param object The object in the cache. Do not change it.
 * @param changed The object that was saved, read anew or deleted.
 * @returns The object to cache, or `false` for no change. `true` makes the query stale, or after a
 *   delete removes it.
 */
export type ObjectHook<T> = (object: T, changed: T) => T | boolean;

/**
 * A function for the `afterInsert`, `afterUpdate` or `afterDelete` of a cached list or page. If it
 * throws, the error is reported and the query goes stale.
 *
 * Functions are compared by their source text, so an inline one makes no new query in each render.
 *
 * @example Keep a list sorted, with no request
 * ```ts
 * await api.fetchList<{ title: string }>("/todos/", {
 *   afterInsert: (rows, added) =>
 *     [...rows, ...added].sort((a, b) => a.title.localeCompare(b.title)),
 * });
 * ```
 * @param objects A new array of the rows in the cache. Do not change the rows themselves.
 * @param changed The objects that were inserted, saved, read anew or deleted.
 * @returns The rows to cache, `false` for no change, or `true` to make the query stale.
 */
export type ListHook<T> = (objects: T[], changed: T[]) => T[] | boolean;

/** The options of `fetchOne` and `watchOne`. */
export interface OneOptions<T> extends ReadOptions {
  /**
   * What happens to the cached object when it is saved, or another read brings a newer copy.
   * `"replace"`, the default, takes the new copy. `"refresh"` makes it stale, `"ignore"` leaves it,
   * and a function decides.
   */
  afterUpdate?: "refresh" | "ignore" | "replace" | ObjectHook<T>;
  /**
   * What happens to the cached object when it is deleted. `"remove"`, the default, drops it.
   * `"refresh"` makes it stale, `"ignore"` leaves it, and a function decides.
   */
  afterDelete?: "refresh" | "ignore" | "remove" | ObjectHook<T>;
}

/** The options of `fetchMultiple` and `watchMultiple`. */
export interface MultipleOptions<T> extends OneOptions<T>, ProgressOptions {
  /**
   * How many objects must be cached for the call to answer at once, with `null` for the rest: `5`,
   * `"80%"`, or all but some, as `-5` or `"-20%"`. By default, all.
   */
  minimum?: number | string;
}

/** The options of `fetchPage` and `watchPage`. Lists take them too. */
export interface PageOptions<T> extends ReadOptions {
  /**
   * With `true`, the rows never answer `fetchOne`: set it if the list shortens values but keeps
   * every field. `false` says that the rows are whole, which spares the one request that checks
   * this for each folder.
   */
  abbreviated?: boolean;
  /**
   * What happens to the cached rows when an object is inserted in their folder, whatever their
   * filters. `"refresh"`, the default, makes them stale. `"push"` adds it last, `"unshift"` adds it
   * first, `"ignore"` does nothing, and a function decides.
   */
  afterInsert?: "refresh" | "ignore" | "push" | "unshift" | ListHook<T>;
  /**
   * What happens to the cached rows when an object of their folder is saved, or another read brings
   * a newer copy. `"refresh"`, the default, makes them stale. `"replace"` puts the new copy in its
   * row's place, `"ignore"` does nothing, and a function decides.
   */
  afterUpdate?: "refresh" | "ignore" | "replace" | ListHook<T>;
  /**
   * What happens to the cached rows when an object of their folder is deleted. `"remove"`, the
   * default for a list, takes its row out. `"refresh"`, the default for a page, makes them stale.
   * `"ignore"` does nothing, and a function decides.
   */
  afterDelete?: "refresh" | "ignore" | "remove" | ListHook<T>;
}

/** The options of `fetchList` and `watchList`. */
export interface ListOptions<T> extends PageOptions<T>, ProgressOptions {
  /**
   * Loads whole pages until the list has so many rows: `50`, `"100%"`, or all but some, as `-5` or
   * `"-10%"`. If the server gives no total, a share loads all. By default, one page.
   */
  minimum?: number | string;
}

/** The options of writes, and of `get`, `post`, `put`, `patch` and `delete`. */
export interface SendOptions extends CallOptions {
  /** Headers for this call. They are sent beside the source's `headers`, and win over them. */
  headers?: RequestInit["headers"];
  /**
   * URLs whose queries also go stale, with all under them, such as a second route to the same
   * table. `[]` keeps a write from making stale the cached object that its URL is under.
   */
  invalidates?: readonly string[];
  /**
   * Called with how many bytes of the body have been sent. Without `XMLHttpRequest`, or with a
   * `fetchFunc`, it is called once, at the end. A queued write has `progress` instead.
   */
  onUploadProgress?: (progress: UploadProgress) => void;
}

/** The options of `delete(url)`. It refuses any other key. */
export interface DeleteRequestOptions extends SendOptions {
  /** The request's body, as for a bulk delete: a form, a `Blob`, or a value to send as JSON. */
  body?: unknown;
}

/**
 * The options of a `post`, `put`, `patch` or `delete` that goes through the outbox of
 * `keepOffline`.
 */
export interface ActionOptions extends Omit<SendOptions, "onUploadProgress"> {
  /** Stores the request in the outbox, to be sent after every earlier queued write. */
  queue: true;
  /**
   * The fields that the request will change in the row that its URL is under. They show at once.
   */
  preview?: Record<string, unknown>;
  /**
   * Lets the request wait only for the earlier writes with this `scope` and those to its row,
   * instead of for all.
   */
  scope?: string | number;
  /** Sends the request again if its reply is lost. Set it for a request that does no harm twice. */
  idempotent?: boolean;
}

/** The options of `request`: those of `fetch` except `redirect`, and some of a source's own. */
export interface RawRequestOptions
  extends
    Omit<RequestInit, "body" | "redirect">,
    Pick<SendOptions, "params" | "timeout" | "invalidates" | "onUploadProgress"> {
  /** The request's body. Text, a form or bytes are sent as they are, and anything else as JSON. */
  body?: unknown;
}

/** The options of `insertOne`, `insertMultiple` and WordPress's `upload`. */
export interface InsertOptions extends SendOptions, ProgressOptions {
  /**
   * Shows the change to watchers at once, and takes it back if the write fails. `fetch…` calls
   * leave it out until it is confirmed. An insert shows only in the lists whose `afterInsert`
   * places it.
   */
  optimistic?: boolean;
  /**
   * Stores the write in the outbox of `keepOffline`, which sends it when it can. The call resolves
   * with the pending row, in which an insert has a temporary string as its `id`.
   */
  queue?: boolean;
  /**
   * Groups queued writes. Those with one scope are sent in order, and one that is held keeps back
   * the rest. It needs `queue`.
   */
  scope?: string | number;

  /**
   * Sends a queued insert again if its reply is lost. Set it for a server that honours an
   * `Idempotency-Key`, which you put in `headers`.
   */
  idempotent?: boolean;
}

/** The options of the `update…`, `patch…` and `delete…` methods that take objects. */
export interface WriteOptions extends Omit<InsertOptions, "idempotent"> {
  /**
   * The URL to send the write to, in the place of the one made from the folder and the object's
   * key. It is for one object only.
   */
  url?: string;
}

/** Options of `authorize`. */
export interface AuthorizeOptions extends CallOptions {
  /** The refresh token that came with the token. A Django source exchanges it at `refreshURL`. */
  refreshToken?: string;
  /**
   * Called when the token has to be renewed, as with an outside identity provider. It gives a new
   * token for the same user, or nothing if their login is over.
   */
  renew?: () => Promise<string | null | undefined> | string | null | undefined;
}
