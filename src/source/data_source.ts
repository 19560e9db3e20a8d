import { badArgument, unproxied } from "../base/mod.ts";
import type { ReceivedChanges } from "../write/mod.ts";
import type { Backend } from "./backend.ts";
import { buildSource } from "./build_source.ts";
import { sendDelete, sendRaw, sendWrite } from "./direct_calls.ts";
import type { DataSourceEvents } from "./events.ts";
import type {
  ActionOptions,
  AuthorizeOptions,
  DataSourceOptions,
  DeleteRequestOptions,
  InsertOptions,
  RawRequestOptions,
  SendOptions,
  WriteOptions,
} from "./options.ts";
import { PARTS, type SourceParts } from "./parts.ts";
import { ReadingSource } from "./reading_source.ts";
import type { QueuedAction } from "./results.ts";
import type { WriteArguments } from "./write_arguments.ts";
import { writeMultiple, writeOne } from "./write_calls.ts";

/**
 * The methods that `DjangoDataSource` and `WordpressDataSource` share: writes, tokens, and requests
 * that bypass the cache. Reading lists, invalidation and saved state come from
 * {@linkcode ReadingSource}.
 *
 * It is exported as a type only. In the examples, `api` is a Django source with a user logged in.
 * On WordPress only the URLs differ: `/wp/v2/posts` in the place of `/todos/`. A _folder_ is such a
 * collection's URL.
 */
export abstract class BaseDataSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event },
  DeleteOptions = WriteOptions,
> extends ReadingSource<Events> {
  /** @internal */
  declare readonly [PARTS]: SourceParts;

  /** @internal */
  constructor(options: DataSourceOptions, backend: Backend) {
    super(options, (emitter) => buildSource(emitter, options, backend));
  }

  /**
   * Creates an object with a POST. The folder's cached lists go stale, unless their `afterInsert`
   * places the new row.
   *
   * @example Create an object
   * ```ts
   * const todo = await api.insertOne<{ id: number }>("/todos/", { title: "Sow peas" });
   * console.log(todo.id);
   * ```
   * @param folderURL The collection's URL.
   * @param object The new object's fields. Use `FormData` to send a file.
   * @param options Options such as `optimistic`, `queue`, `invalidates` and `signal`.
   * @returns The object as the server has it. With `queue`, the pending row, which has a temporary
   *   `id`.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If JSON cannot hold a value of the body, such as a `Map` or `NaN`.
   */
  insertOne<T = Record<string, unknown>>(
    folderURL: string,
    object: object,
    options?: InsertOptions,
  ): Promise<T> {
    return writeOne(this[PARTS], "POST", [folderURL, object, options]);
  }

  /**
   * Creates several objects in one folder. It is not atomic: some may be created while others fail.
   * Django gets a POST for each, and WordPress batches of 25 where the route allows.
   *
   * @example Create two objects
   * ```ts
   * const todos = await api.insertMultiple("/todos/", [{ title: "Sow" }, { title: "Water" }]);
   * ```
   * @param folderURL The collection's URL.
   * @param objects The fields of each new object.
   * @param options Options such as `optimistic`, `queue`, and `onProgress`, which is called after
   *   each object.
   * @returns The objects as the server has them, in the order given.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   */
  insertMultiple<T = Record<string, unknown>>(
    folderURL: string,
    objects: readonly object[],
    options?: InsertOptions,
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "POST", [folderURL, objects, options]);
  }

  /**
   * Saves an object at its key in a folder, and updates the cache from the reply. Writes to one
   * object go out in the order of their calls.
   *
   * @example Save a changed object
   * ```ts
   * await api.updateOne("/todos/", { id: 1, title: "Sow peas", done: true });
   * ```
   * @param args `folderURL, object, options?`. Leave out the folder if the object has its own URL:
   *   `url` on Django, `_links` on WordPress.
   * @returns The object as the server has it.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If there is no key to address the object by, or an argument is invalid.
   */
  updateOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return writeOne(this[PARTS], "PUT", args);
  }

  /**
   * Saves several objects, and updates the cache from the replies. It is not atomic: some may be
   * saved while others fail. Django gets a PUT for each, and WordPress batches of 25 where the
   * route allows.
   *
   * @example Mark a page of rows as done
   * ```ts
   * const todos = await api.fetchPage("/todos/", 1);
   * await api.updateMultiple("/todos/", todos.map((todo) => ({ ...todo, done: true })));
   * ```
   * @param args `folderURL, objects, options?`. Leave out the folder if each object has its own
   *   URL: `url` on Django, `_links` on WordPress.
   * @returns The objects as the server has them, in the order given.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   * @throws {TypeError} If the `url` option is given for more than one object.
   */
  updateMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "PUT", args);
  }

  /**
   * Deletes an object. By default it is removed from cached lists, and cached pages go stale.
   *
   * On WordPress a post goes to the trash unless `force` is set. Terms, users and media need
   * `force`, and users `reassign` too.
   *
   * @example Delete by key
   * ```ts
   * await api.deleteOne("/todos/", { id: 1 });
   * ```
   * @param args `folderURL, object, options?`. Leave out the folder if the object has its own URL:
   *   `url` on Django, `_links` on WordPress.
   * @returns A copy of the object that was given.
   * @throws {DataSourceError} If the request fails.
   * @throws {TypeError} If there is no key to address the object by, or an argument is invalid.
   */
  deleteOne<T extends object>(
    ...args: WriteArguments<T, DeleteOptions>
  ): Promise<T> {
    return writeOne(this[PARTS], "DELETE", args);
  }

  /**
   * Deletes several objects. It is not atomic: some may be deleted while others fail. By default
   * they are removed from cached lists, and cached pages go stale.
   *
   * @example Delete two objects by key
   * ```ts
   * await api.deleteMultiple("/todos/", [{ id: 1 }, { id: 2 }]);
   * ```
   * @param args `folderURL, objects, options?`. Leave out the folder if each object has its own
   *   URL: `url` on Django, `_links` on WordPress.
   * @returns Copies of the objects that were given, in their order.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   * @throws {TypeError} If the `url` option is given for more than one object.
   */
  deleteMultiple<T extends object>(
    ...args: WriteArguments<readonly T[], DeleteOptions>
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "DELETE", args);
  }

  /**
   * Says whether a row shows an optimistic or queued write that the server has not confirmed. Ask
   * it while you render: watchers then hear of the confirmation, even if it changes no field.
   *
   * @example Mark unsaved rows
   * ```ts
   * const todos = await api.watchList("/todos/").ready();
   * const labels = todos.map((todo) => api.isPending(todo) ? "Saving…" : todo.title);
   * ```
   * @param row A row as a live query gave it, not a copy.
   * @returns `true` while a write to the row is unconfirmed.
   */
  isPending(row: object): boolean {
    return this[PARTS].ledger.isPending(unproxied(row));
  }

  /**
   * Gives a `key` for a row in React, Vue and the like. It stays the same when the server's row
   * takes the place of an optimistic or queued insert, so the component keeps its state.
   *
   * @example Key the rows of a list
   * ```ts
   * const todos = await api.watchList("/todos/").ready();
   * const items = todos.map((todo) => ({ key: api.rowKey(todo), label: todo.title }));
   * ```
   * @param row A row as a live query gave it, not a copy.
   * @returns A string that tells the row from the others of its folder.
   * @throws {TypeError} If `row` is not an object.
   */
  rowKey(row: object): string {
    return this[PARTS].ledger.rowKeys.of(unproxied(row));
  }

  /**
   * Applies changes that were made elsewhere, such as those from a WebSocket, as if they were this
   * source's confirmed writes. Each query's `after…` hooks run, and nothing is written to the
   * server.
   *
   * @example Apply a message from a socket
   * ```ts
   * api.receive("/todos/", { updated: [{ id: 1, done: true }], deleted: [2] });
   * ```
   * @param folderURL The URL of the collection that has changed.
   * @param changes The `inserted`, `updated` and `deleted` objects. An updated object may be
   *   partial, and a deleted one may be just its key.
   * @throws {TypeError} If `changes` has any other field, or an updated or deleted object has no
   *   key. No change is applied then.
   */
  receive(folderURL: string, changes: ReceivedChanges): void {
    const { http: { lifetime, urls }, writes } = this[PARTS];
    if (!lifetime.cancelled) writes.receive(urls.address(folderURL), changes);
  }

  /**
   * Logs in with a token that the app has saved. The token is not checked with the server.
   *
   * It fires `authorization`, and then the requests that wait for a login go on. A new token counts
   * as a new user, so the previous user's data is dropped.
   *
   * @example Resume a login
   * ```ts
   * const saved = sessionStorage.getItem("token");
   * if (!await api.authorize(saved)) console.log("Please log in");
   * ```
   * @param token The token, with no `Token` or `Bearer` before it.
   * @param allowURLs The token is sent only at or under these URLs. By default, all of `baseURL`.
   * @param fresh Whether a server has just issued the token. The `authorization` event repeats
   *   this.
   * @param options A `refreshToken`, or a `renew` function, for when the token expires.
   * @returns `false` if the token is empty, a server has refused it before, or a listener has
   *   prevented `authorization`. Otherwise `true`.
   * @throws {TypeError} If `allowURLs` is not an array of URLs, or `renew` is not a function.
   */
  authorize(
    token: string | null | undefined,
    allowURLs?: readonly string[],
    fresh?: boolean,
    options?: AuthorizeOptions,
  ): Promise<boolean> {
    const { auth, http, optionNames } = this[PARTS];
    optionNames.check("authorize", options);
    return http.lifetime.run(
      async (call) => {
        if (!token || auth.sessions.isRefusedToken(token)) return false;
        const { refreshToken, renew } = options ?? {};
        if (renew != null && typeof renew !== "function") {
          throw badArgument("renew", renew, "a function");
        }
        const session = auth.newSession({ token, refreshToken });
        session.ownRenew = renew && (async (tokens) => {
          const renewed = await renew();
          return renewed ? { ...tokens, token: renewed } : undefined;
        });
        return await auth.logins.logIn(session, call, { allowURLs, fresh: !!fresh });
      },
      options?.signal,
      "login",
    );
  }

  /**
   * Says whether a request to a URL would carry a credential. It does not ask the server whether
   * that is still valid.
   *
   * @example Choose a button
   * ```ts
   * const label = api.isAuthorized() ? "Log out" : "Log in";
   * ```
   * @param url The URL to ask about. By default, `baseURL`.
   * @returns Whether the source has a usable login for that URL.
   */
  isAuthorized(url = "/"): boolean {
    const { auth, http } = this[PARTS];
    return auth.hasCredential(http.urls.address(url).path);
  }

  /**
   * Gives up on a login that the server has asked for. The requests that wait for it reject with
   * the error that the server gave them, usually a 401.
   *
   * @example Stop waiting when the user closes the login form
   * ```ts
   * const onClose = () => api.cancelAuthentication();
   * ```
   * @param allowURLs Only the logins that were asked for at or under these URLs are given up. By
   *   default, all.
   */
  cancelAuthentication(allowURLs?: readonly string[]): void {
    const { auth, http } = this[PARTS];
    auth.challenges.end(false, allowURLs && http.urls.scopes(allowURLs));
  }

  /**
   * Forgets a credential, and drops the data that is cached under its URLs. It tells the server
   * nothing, and fires no `deauthorization`. To log a user out, call `revokeAuthorization`.
   *
   * @example Forget the login
   * ```ts
   * api.cancelAuthorization();
   * console.log(api.isAuthorized()); // false
   * ```
   * @param denyURLs The credential and the data go at and under these URLs. By default, all of
   *   `baseURL`.
   */
  cancelAuthorization(denyURLs?: readonly string[]): void {
    this[PARTS].auth.logins.forget(denyURLs);
  }

  /**
   * Stores a POST in the outbox of `keepOffline`, which sends it when it can, after the earlier
   * queued writes.
   *
   * @example Queue an action, and show its effect at once
   * ```ts
   * import { keepOffline } from "@abeyance/abeyance/offline";
   *
   * const offline = await keepOffline(api, { user: "demo" });
   * const preview = { done: true };
   * const action = await api.post("/todos/1/finish/", {}, { queue: true, preview });
   * console.log(await offline.saved(action));
   * await offline.stop();
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options `queue: true`, and such options as `preview`, `scope` and `idempotent`.
   * @returns A handle to the stored request. Give it to `offline.saved()` to get the server's
   *   reply.
   * @throws {TypeError} If the source has no `keepOffline`, or nothing names the user who is logged
   *   in.
   */
  post<T = unknown>(url: string, body: unknown, options: ActionOptions): Promise<QueuedAction<T>>;
  /**
   * Sends a POST to any URL, such as that of an action or a search. To create an object, use
   * `insertOne`.
   *
   * The reply is not cached. If the URL is at or under a cached object, that object and its
   * folder's lists go stale. Name anything else that changes in `invalidates`.
   *
   * @example Call an action
   * ```ts
   * const todo = await api.post<{ done: boolean }>("/todos/1/finish/");
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options Options such as `params`, `headers`, `invalidates` and `signal`.
   * @returns The reply's JSON, or `null` if the reply is empty.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If JSON cannot hold a value of the body, such as a `Map` or `NaN`.
   */
  post<T = unknown>(url: string, body?: unknown, options?: SendOptions): Promise<T>;
  /**
   * Sends a POST to any URL, and does not cache the reply. With `queue: true`, it stores the
   * request in the outbox of `keepOffline` instead.
   *
   * @example Send it now
   * ```ts
   * await api.post("/todos/1/finish/");
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options Options such as `params`, `headers`, `invalidates` and `queue`.
   * @returns The reply's JSON, or `null` if it is empty. With `queue`, a handle for
   *   `offline.saved()`.
   * @throws {DataSourceError} If the request fails.
   */
  post(url: string, body?: unknown, options?: SendOptions): Promise<unknown> {
    return sendWrite(this[PARTS], "POST", url, body, options);
  }

  /**
   * Stores a PUT in the outbox of `keepOffline`, which sends it when it can, after the earlier
   * queued writes.
   *
   * @example Queue a PUT that does no harm twice
   * ```ts
   * import { keepOffline } from "@abeyance/abeyance/offline";
   *
   * const offline = await keepOffline(api, { user: "demo" });
   * const action = await api.put("/todos/1/", { title: "Sow" }, { queue: true, idempotent: true });
   * console.log(await offline.saved(action));
   * await offline.stop();
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options `queue: true`, and such options as `preview`, `scope` and `idempotent`.
   * @returns A handle to the stored request. Give it to `offline.saved()` to get the server's
   *   reply.
   * @throws {TypeError} If the source has no `keepOffline`, or nothing names the user who is logged
   *   in.
   */
  put<T = unknown>(url: string, body: unknown, options: ActionOptions): Promise<QueuedAction<T>>;
  /**
   * Sends a PUT to any URL. To save an object and cache the reply, use `updateOne`.
   *
   * The reply is not cached. If the URL is at or under a cached object, that object and its
   * folder's lists go stale. Name anything else that changes in `invalidates`.
   *
   * @example Replace an object
   * ```ts
   * await api.put("/todos/1/", { title: "Sow peas", done: false });
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options Options such as `params`, `headers`, `invalidates` and `signal`.
   * @returns The reply's JSON, or `null` if the reply is empty.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If JSON cannot hold a value of the body, such as a `Map` or `NaN`.
   */
  put<T = unknown>(url: string, body?: unknown, options?: SendOptions): Promise<T>;
  /**
   * Sends a PUT to any URL, and does not cache the reply. With `queue: true`, it stores the request
   * in the outbox of `keepOffline` instead.
   *
   * @example Send it now
   * ```ts
   * await api.put("/todos/1/", { title: "Sow peas", done: false });
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options Options such as `params`, `headers`, `invalidates` and `queue`.
   * @returns The reply's JSON, or `null` if it is empty. With `queue`, a handle for
   *   `offline.saved()`.
   * @throws {DataSourceError} If the request fails.
   */
  put(url: string, body?: unknown, options?: SendOptions): Promise<unknown> {
    return sendWrite(this[PARTS], "PUT", url, body, options);
  }

  /**
   * Stores a PATCH in the outbox of `keepOffline`, which sends it when it can, after the earlier
   * queued writes.
   *
   * @example Queue a PATCH
   * ```ts
   * import { keepOffline } from "@abeyance/abeyance/offline";
   *
   * const offline = await keepOffline(api, { user: "demo" });
   * const action = await api.patch("/todos/1/", { done: true }, { queue: true });
   * console.log(await offline.saved(action));
   * await offline.stop();
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options `queue: true`, and such options as `preview`, `scope` and `idempotent`.
   * @returns A handle to the stored request. Give it to `offline.saved()` to get the server's
   *   reply.
   * @throws {TypeError} If the source has no `keepOffline`, or nothing names the user who is logged
   *   in.
   */
  patch<T = unknown>(url: string, body: unknown, options: ActionOptions): Promise<QueuedAction<T>>;
  /**
   * Sends a PATCH to any URL.
   *
   * The reply is not cached. If the URL is at or under a cached object, that object and its
   * folder's lists go stale. Name anything else that changes in `invalidates`.
   *
   * @example Change one field, and refresh a second route that shows it
   * ```ts
   * await api.patch("/todos/1/", { done: true }, { invalidates: ["/my-todos/"] });
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options Options such as `params`, `headers`, `invalidates` and `signal`.
   * @returns The reply's JSON, or `null` if the reply is empty.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If JSON cannot hold a value of the body, such as a `Map` or `NaN`.
   */
  patch<T = unknown>(url: string, body?: unknown, options?: SendOptions): Promise<T>;
  /**
   * Sends a PATCH to any URL, and does not cache the reply. With `queue: true`, it stores the
   * request in the outbox of `keepOffline` instead.
   *
   * @example Send it now
   * ```ts
   * await api.patch("/todos/1/", { done: true });
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param body `FormData`, `URLSearchParams` or a `Blob` is sent as it is, and anything else as
   *   JSON.
   * @param options Options such as `params`, `headers`, `invalidates` and `queue`.
   * @returns The reply's JSON, or `null` if it is empty. With `queue`, a handle for
   *   `offline.saved()`.
   * @throws {DataSourceError} If the request fails.
   */
  patch(url: string, body?: unknown, options?: SendOptions): Promise<unknown> {
    return sendWrite(this[PARTS], "PATCH", url, body, options);
  }

  /**
   * Stores a DELETE in the outbox of `keepOffline`, which sends it when it can, after the earlier
   * queued writes.
   *
   * @example Queue a DELETE
   * ```ts
   * import { keepOffline } from "@abeyance/abeyance/offline";
   *
   * const offline = await keepOffline(api, { user: "demo" });
   * await offline.saved(await api.delete("/todos/1/", { queue: true }));
   * await offline.stop();
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param options `queue: true`, and such options as `body`, `scope` and `idempotent`.
   * @returns A handle to the stored request. Give it to `offline.saved()` to get the server's
   *   reply.
   * @throws {TypeError} If the source has no `keepOffline`, nothing names the user who is logged
   *   in, or `options` has an unknown key.
   */
  delete<T = null>(
    url: string,
    options: ActionOptions & DeleteRequestOptions,
  ): Promise<QueuedAction<T>>;
  /**
   * Sends a DELETE to any URL. To delete an object and remove it from cached lists, use
   * `deleteOne`.
   *
   * The reply is not cached. If the URL is at or under a cached object, that object and its
   * folder's lists go stale. Name anything else that changes in `invalidates`.
   *
   * @example Delete by URL
   * ```ts
   * await api.delete("/todos/1/");
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param options Options such as `body`, `params`, `invalidates` and `signal`.
   * @returns The reply's JSON, or `null` if the reply is empty.
   * @throws {DataSourceError} If the request fails.
   * @throws {TypeError} If `options` has an unknown key. A body goes in `{ body }`, so that a bulk
   *   delete is never sent without it.
   */
  delete<T = null>(url: string, options?: DeleteRequestOptions): Promise<T>;
  /**
   * Sends a DELETE to any URL, and does not cache the reply. With `queue: true`, it stores the
   * request in the outbox of `keepOffline` instead.
   *
   * @example Send it now
   * ```ts
   * await api.delete("/todos/1/");
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param options Options such as `body`, `params`, `invalidates` and `queue`.
   * @returns The reply's JSON, or `null` if it is empty. With `queue`, a handle for
   *   `offline.saved()`.
   * @throws {DataSourceError} If the request fails.
   */
  delete(url: string, options?: DeleteRequestOptions): Promise<unknown> {
    return sendDelete(this[PARTS], url, options);
  }

  /**
   * Sends any request, and gives the `Response` unread: for a download, a stream, or the headers.
   *
   * Credentials, retries and errors work as for other calls, and `timeout` covers the wait for the
   * headers. The reply is not cached.
   *
   * @example Download a reply as a `Blob`
   * ```ts
   * const response = await api.request("/todos/", { params: { done: true } });
   * console.log(response.headers.get("content-type"), (await response.blob()).size);
   * ```
   * @param url An absolute URL, or one relative to `baseURL`.
   * @param init The options of `fetch` except `redirect`, and `params`, `timeout`, `invalidates`
   *   and `onUploadProgress`.
   * @returns The response, if it is a success.
   * @throws {DataSourceError} If the request fails. Unlike `fetch`, it rejects for an HTTP error
   *   too.
   */
  request(url: string, init?: RawRequestOptions): Promise<Response> {
    return sendRaw(this[PARTS], url, init);
  }
}
