import { encodeBody } from "../http/body.ts";
import type { DataSourceEvents } from "./events.ts";
import type { AuthorizeOptions, CallOptions, WriteOptions } from "./options.ts";
import { ReadingSource } from "./reading_source.ts";

/** The arguments of a write. An object with its own URL needs no folder. */
export type WriteArguments<Given, Options = WriteOptions> =
  | [folderURL: string, given: Given, options?: Options]
  | [given: Given, options?: Options];

/** What every data source can do: read, write, and control access. */
export abstract class BaseDataSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event },
  DeleteOptions = WriteOptions,
> extends ReadingSource<Events> {
  /** Creates an object, and resolves to it as the server has it. */
  insertOne<T = Record<string, unknown>>(
    folderURL: string,
    object: object,
    options?: CallOptions,
  ): Promise<T> {
    return this.core.writer.write("POST", [folderURL, object, options]);
  }

  /** Creates several objects. */
  insertMultiple<T = Record<string, unknown>>(
    folderURL: string,
    objects: readonly object[],
    options?: CallOptions,
  ): Promise<T[]> {
    return this.core.writer.write("POST", [folderURL, objects, options], true);
  }

  /** Saves an object, and resolves to it as the server has it. */
  updateOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return this.core.writer.write("PUT", args);
  }

  /** Saves several objects. */
  updateMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return this.core.writer.write("PUT", args, true);
  }

  /** Deletes an object, and resolves to a copy of it. */
  deleteOne<T extends object>(
    ...args: WriteArguments<T, DeleteOptions>
  ): Promise<T> {
    return this.core.writer.write("DELETE", args);
  }

  /** Deletes several objects. */
  deleteMultiple<T extends object>(
    ...args: WriteArguments<readonly T[], DeleteOptions>
  ): Promise<T[]> {
    return this.core.writer.write("DELETE", args, true);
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
    const { access, dialect, session } = this.core;
    return this.core.call(async (call) => {
      if (!token || access.refused.has(token)) return false;
      const credential = dialect.credential(token, options?.refreshToken);
      return await session.logIn(credential, call, !!fresh, allowURLs);
    }, options);
  }

  /** Whether a request to this URL would carry a credential. */
  isAuthorized(url = "/"): boolean {
    const { access, urls } = this.core;
    return !!access.grants.credentialFor(urls.address(url).path);
  }

  /** Fails the requests that wait for a login: under these URLs, or all. */
  cancelAuthentication(allowURLs?: readonly string[]): void {
    const { access, urls } = this.core;
    access.challenges.end(false, allowURLs && urls.scopes(allowURLs));
  }

  /** Forgets the credential and the data under these URLs, with no event. */
  cancelAuthorization(denyURLs?: readonly string[]): void {
    this.core.session.forget(denyURLs);
  }

  /** Sends a GET, past the cache. */
  get<T = unknown>(url: string, options?: CallOptions): Promise<T> {
    return this.#send(undefined, url, undefined, options);
  }

  /** Sends a POST of JSON or `FormData`, past the cache. */
  post<T = unknown>(
    url: string,
    body?: unknown,
    options?: CallOptions,
  ): Promise<T> {
    return this.#send("POST", url, body, options);
  }

  /** Sends a PUT, past the cache. */
  put<T = unknown>(
    url: string,
    body?: unknown,
    options?: CallOptions,
  ): Promise<T> {
    return this.#send("PUT", url, body, options);
  }

  /** Sends a PATCH, past the cache. */
  patch<T = unknown>(
    url: string,
    body?: unknown,
    options?: CallOptions,
  ): Promise<T> {
    return this.#send("PATCH", url, body, options);
  }

  /** Sends a DELETE, past the cache. An empty reply gives `null`. */
  delete<T = null>(url: string, options?: CallOptions): Promise<T> {
    return this.#send("DELETE", url, undefined, options);
  }

  #send<T>(
    method: string | undefined,
    given: string,
    body: unknown,
    options?: CallOptions,
  ): Promise<T> {
    const { access, urls } = this.core;
    return this.core.call(async (call) => {
      const url = urls.resolve(given, true).href;
      const request = { method, url, body: encodeBody(body) };
      return (await access.send(request, call)).body as T;
    }, options);
  }
}
