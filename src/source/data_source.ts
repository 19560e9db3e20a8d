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

/** What every data source can do: read, write, and control access. */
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

  /** Creates an object, and resolves to it as the server has it. */
  insertOne<T = Record<string, unknown>>(
    folderURL: string,
    object: object,
    options?: InsertOptions,
  ): Promise<T> {
    return writeOne(this[PARTS], "POST", [folderURL, object, options]);
  }

  /** Creates several objects. */
  insertMultiple<T = Record<string, unknown>>(
    folderURL: string,
    objects: readonly object[],
    options?: InsertOptions,
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "POST", [folderURL, objects, options]);
  }

  /** Saves an object, and resolves to it as the server has it. */
  updateOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return writeOne(this[PARTS], "PUT", args);
  }

  /** Saves several objects. */
  updateMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "PUT", args);
  }

  /** Deletes an object, and resolves to a copy of it. */
  deleteOne<T extends object>(
    ...args: WriteArguments<T, DeleteOptions>
  ): Promise<T> {
    return writeOne(this[PARTS], "DELETE", args);
  }

  /** Deletes several objects. */
  deleteMultiple<T extends object>(
    ...args: WriteArguments<readonly T[], DeleteOptions>
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "DELETE", args);
  }

  /** Whether a row that is shown has a write that the server has not confirmed. */
  isPending(row: object): boolean {
    return this[PARTS].ledger.isPending(unproxied(row));
  }

  /** A framework's `key` for a row: the same for an optimistic insert and the server's row. */
  rowKey(row: object): string {
    return this[PARTS].ledger.rowKeys.of(unproxied(row));
  }

  /** Takes in changes from elsewhere, such as a WebSocket, as if they were confirmed writes. */
  receive(folderURL: string, changes: ReceivedChanges): void {
    const { http: { lifetime, urls }, writes } = this[PARTS];
    if (!lifetime.cancelled) writes.receive(urls.address(folderURL), changes);
  }

  /**
   * Uses a saved token for the URLs under `allowURLs`. Resolves to `false`
   * if it is empty, or a server has refused it.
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

  /** Whether a request to this URL would carry a credential. */
  isAuthorized(url = "/"): boolean {
    const { auth, http } = this[PARTS];
    return auth.hasCredential(http.urls.address(url).path);
  }

  /** Fails the requests that wait for a login: under these URLs, or all. */
  cancelAuthentication(allowURLs?: readonly string[]): void {
    const { auth, http } = this[PARTS];
    auth.challenges.end(false, allowURLs && http.urls.scopes(allowURLs));
  }

  /** Forgets the credential and the data under these URLs, with no event. */
  cancelAuthorization(denyURLs?: readonly string[]): void {
    this[PARTS].auth.logins.forget(denyURLs);
  }

  /** Queues a POST. `offline.saved()` takes the result, and gives the reply. */
  post<T = unknown>(url: string, body: unknown, options: ActionOptions): Promise<QueuedAction<T>>;
  /** Sends a POST of JSON, a form or a `Blob`, past the cache. */
  post<T = unknown>(url: string, body?: unknown, options?: SendOptions): Promise<T>;
  post(url: string, body?: unknown, options?: SendOptions): Promise<unknown> {
    return sendWrite(this[PARTS], "POST", url, body, options);
  }

  /** Queues a PUT. `offline.saved()` takes the result, and gives the reply. */
  put<T = unknown>(url: string, body: unknown, options: ActionOptions): Promise<QueuedAction<T>>;
  /** Sends a PUT, past the cache. */
  put<T = unknown>(url: string, body?: unknown, options?: SendOptions): Promise<T>;
  put(url: string, body?: unknown, options?: SendOptions): Promise<unknown> {
    return sendWrite(this[PARTS], "PUT", url, body, options);
  }

  /** Queues a PATCH. `offline.saved()` takes the result, and gives the reply. */
  patch<T = unknown>(url: string, body: unknown, options: ActionOptions): Promise<QueuedAction<T>>;
  /** Sends a PATCH, past the cache. */
  patch<T = unknown>(url: string, body?: unknown, options?: SendOptions): Promise<T>;
  patch(url: string, body?: unknown, options?: SendOptions): Promise<unknown> {
    return sendWrite(this[PARTS], "PATCH", url, body, options);
  }

  /** Queues a DELETE. `offline.saved()` takes the result, and gives the reply. */
  delete<T = null>(
    url: string,
    options: ActionOptions & DeleteRequestOptions,
  ): Promise<QueuedAction<T>>;
  /** Sends a DELETE, past the cache. An empty reply gives `null`. */
  delete<T = null>(url: string, options?: DeleteRequestOptions): Promise<T>;
  delete(url: string, options?: DeleteRequestOptions): Promise<unknown> {
    return sendDelete(this[PARTS], url, options);
  }

  /** Gives the unread `Response` of a success, with credentials, retries and errors as usual. */
  request(url: string, init?: RawRequestOptions): Promise<Response> {
    return sendRaw(this[PARTS], url, init);
  }
}
