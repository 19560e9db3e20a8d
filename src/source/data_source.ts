import { checkArray } from "../base/arguments.ts";
import { encodeBody } from "../http/body.ts";
import { unwrap } from "../http/outcomes.ts";
import type { Write } from "../write/writes.ts";
import type { DataSourceEvents } from "./events.ts";
import type { AuthorizeOptions, CallOptions, WriteOptions } from "./options.ts";
import { PARTS } from "./parts.ts";
import { ReadingSource } from "./reading_source.ts";
import { parseWriteArguments, type WriteArguments } from "./write_arguments.ts";

/** Methods for the backends' classes, under names that no user's subclass has. */
export const WRITE_ONE: unique symbol = Symbol();
export const WRITE_MULTIPLE: unique symbol = Symbol();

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
    return this[WRITE_ONE]("POST", [folderURL, object, options]);
  }

  /** Creates several objects. */
  insertMultiple<T = Record<string, unknown>>(
    folderURL: string,
    objects: readonly object[],
    options?: CallOptions,
  ): Promise<T[]> {
    return this[WRITE_MULTIPLE]("POST", [folderURL, objects, options]);
  }

  /** Saves an object, and resolves to it as the server has it. */
  updateOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return this[WRITE_ONE]("PUT", args);
  }

  /** Saves several objects. */
  updateMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return this[WRITE_MULTIPLE]("PUT", args);
  }

  /** Deletes an object, and resolves to a copy of it. */
  deleteOne<T extends object>(
    ...args: WriteArguments<T, DeleteOptions>
  ): Promise<T> {
    return this[WRITE_ONE]("DELETE", args);
  }

  /** Deletes several objects. */
  deleteMultiple<T extends object>(
    ...args: WriteArguments<readonly T[], DeleteOptions>
  ): Promise<T[]> {
    return this[WRITE_MULTIPLE]("DELETE", args);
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
    const { grants, logins, session } = this[PARTS];
    return this[PARTS].lifetime.run(async (call) => {
      if (!token || grants.refused.has(token)) return false;
      const credential = logins.credential(token, options?.refreshToken);
      return await session.logIn(credential, call, !!fresh, allowURLs);
    }, options?.signal);
  }

  /** Whether a request to this URL would carry a credential. */
  isAuthorized(url = "/"): boolean {
    const { access, urls } = this[PARTS];
    return access.hasCredential(urls.address(url).path);
  }

  /** Fails the requests that wait for a login: under these URLs, or all. */
  cancelAuthentication(allowURLs?: readonly string[]): void {
    const { challenges, urls } = this[PARTS];
    challenges.end(false, allowURLs && urls.scopes(allowURLs));
  }

  /** Forgets the credential and the data under these URLs, with no event. */
  cancelAuthorization(denyURLs?: readonly string[]): void {
    this[PARTS].session.forget(denyURLs);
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

  /** @internal */
  protected async [WRITE_ONE]<T>(method: Write["method"], args: unknown[]): Promise<T> {
    const [outcome] = await this.#write(method, args, (object) => [object]);
    if (outcome?.status === "rejected") throw outcome.reason;
    return outcome?.value as T;
  }

  /** @internal */
  protected async [WRITE_MULTIPLE]<T>(method: Write["method"], args: unknown[]): Promise<T[]> {
    const objectsOf = (given: unknown): readonly unknown[] =>
      checkArray("objects", given as unknown[]);
    return unwrap(await this.#write(method, args, objectsOf)) as T[];
  }

  #write(
    method: Write["method"],
    args: unknown[],
    objectsOf: (given: unknown) => readonly unknown[],
  ): Promise<PromiseSettledResult<unknown>[]> {
    const { planner, urls, writer } = this[PARTS];
    const { folderURL, given, options } = parseWriteArguments(args, method === "POST");
    const folder = folderURL === undefined ? undefined : urls.address(folderURL);
    const jobs = objectsOf(given).map((it) => planner.plan(method, folder, it, options.optimistic));
    return this[PARTS].lifetime.run((call) => writer.run(jobs, options, call), options.signal);
  }

  #send<T>(
    method: string | undefined,
    given: string,
    body: unknown,
    options?: CallOptions,
  ): Promise<T> {
    const { access, urls } = this[PARTS];
    return this[PARTS].lifetime.run(async (call) => {
      const url = urls.resolve(given, true).href;
      const request = { method, url, body: encodeBody(body) };
      return (await access.send(request, call)).body as T;
    }, options?.signal);
  }
}
