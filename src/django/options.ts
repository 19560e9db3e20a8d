import type { DataSourceError } from "../http/mod.ts";
import type { CallOptions, DataSourceOptions } from "../source/options.ts";

/** One page of a list, as `readPage` gives it. */
export interface CustomPage {
  /** The page's rows. */
  rows: unknown[];
  /** How many rows the whole list has. */
  total?: number | null;
  /** The URL or the number of the next page, if there is one. */
  next?: string | number | null;
}

/** The options of a `DjangoDataSource`. */
export interface DjangoOptions extends DataSourceOptions {
  /** No list has whole objects, so none answers `fetchOne`. Off by default. */
  abbreviatedFolderContents?: boolean;

  /** The parameter that holds a page number. `page` by default. */
  pageParam?: string;
  /** Reads a custom envelope. `undefined` leaves it to the built-in rules. */
  readPage?(body: unknown, reply: { url: string; headers: Headers }): CustomPage | undefined;
  /**
   * Takes one object out of an envelope such as `{ data }`, in reads and in replies to writes.
   * `undefined` leaves the body as it is.
   */
  readItem?(body: unknown, request: { url: string; method: string }): unknown;
  /** Ends paths with a slash, as DRF's routers do. On by default. */
  trailingSlash?: boolean;
  /** Where an expired JWT is exchanged for a new one. */
  refreshURL?: string;
  /** Gives the CSRF token for a write. By default, the `csrftoken` cookie. */
  csrfToken?: () => string | null | undefined;
  /** Says whether a 403 asks for a login, if there is no `userURL` to ask. */
  needsLogin?: (error: DataSourceError) => boolean;
}

/** Options of `authenticate`. */
export interface DjangoLoginOptions extends CallOptions {
  /** Sends the username and password in a Basic header, as knox wants them. */
  basic?: boolean;
}
