import type { DataSourceError } from "../http/mod.ts";
import type { CallOptions, DataSourceOptions } from "../source/options.ts";

/** One page of a list, as the `readPage` option gives it. */
export interface CustomPage {
  /** The page's rows. */
  rows: unknown[];
  /** How many rows the whole list has, if the server says. */
  total?: number | null;
  /** The URL or the number of the next page, if there is one. */
  next?: string | number | null;
}

/** The options of a `DjangoDataSource` or a `DjangoReader`. */
export interface DjangoOptions extends DataSourceOptions {
  /**
   * Whether the rows of lists are shorter than their details. With `true`, no list answers
   * `fetchOne`. With `false`, all do. By default, one detail of each folder is requested to find
   * out.
   */
  abbreviatedFolderContents?: boolean;

  /** The parameter that holds a page number. `page` by default. */
  pageParam?: string;
  /**
   * Reads a page out of an envelope that the built-in rules do not know.
   *
   * @example Read rows from under `shelf`
   * ```ts
   * import { DjangoDataSource } from "@abeyance/abeyance/django";
   *
   * type Shelf = { books: object[]; size: number; then: number | null };
   *
   * new DjangoDataSource({
   *   readPage(body) {
   *     const { shelf } = body as { shelf?: Shelf };
   *     return shelf && { rows: shelf.books, total: shelf.size, next: shelf.then };
   *   },
   * });
   * ```
   * @param body The reply's JSON.
   * @param reply The URL that was read, and the reply's headers.
   * @returns The page, or `undefined` to leave this reply to the built-in rules.
   */
  readPage?(body: unknown, reply: { url: string; headers: Headers }): CustomPage | undefined;
  /**
   * Takes one object out of an envelope such as `{ data }`, in reads and in replies to writes. It
   * does not apply to `get`, `post` and the other calls that bypass the cache.
   * @param body The reply's JSON.
   * @param request The URL and method of the request.
   * @returns The object, or `undefined` to leave the body as it is.
   */
  readItem?(body: unknown, request: { url: string; method: string }): unknown;
  /** Ends paths with a slash, as DRF's routers do. On by default. */
  trailingSlash?: boolean;
  /**
   * Where a JWT is exchanged for a new one, when a request finds it refused or within 30 s of its
   * end. All requests share that renewal, and it fires `authorization`.
   */
  refreshURL?: string;
  /**
   * Gives the token for the `X-CSRFToken` header. It is called at each write. By default, the
   * `csrftoken` cookie is read.
   */
  csrfToken?: () => string | null | undefined;
  /**
   * Says whether a 403 asks for a login, since DRF also answers 403 to a user who lacks a
   * permission. Use it if there is no `userURL` to tell them apart.
   */
  needsLogin?: (error: DataSourceError) => boolean;
}

/** The options of a Django source's `authenticate`. */
export interface DjangoLoginOptions extends CallOptions {
  /** Sends the username and password in a Basic header, as knox wants them. */
  basic?: boolean;
}
