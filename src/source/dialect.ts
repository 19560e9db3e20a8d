import type { Spec, Stride } from "../cache/query.ts";
import type { Key, Row } from "../cache/values.ts";
import type { Cancellation } from "../http/cancellation.ts";
import type { DataSourceError } from "../http/error.ts";
import type { Reply, ReplyFormat, Request } from "../http/transport.ts";
import type { URLConventions } from "./urls.ts";

/** Sends one request. */
export type Send = (request: Request) => Promise<Reply>;

/** Proof of who the user is. */
export interface Credential {
  token: string;
  refreshToken?: string;
  /** The headers that carry `token`. */
  headers(): Record<string, string>;
  /** It relies on cookies, which otherwise stay home. */
  usesCookies?: boolean;
  /** Replaces an expired or missing token. A 4xx error means it is over. */
  renew?(send: Send): Promise<void>;
  /** It is no longer sent, but its user's data may still be cached. */
  rejected?: boolean;
}

/** One page of a list. */
export interface Page {
  rows: unknown[];
  total?: number;
  next?: string;
  stride?: Stride;
  /** The server took no notice of the page number, and gave the first. */
  ignored?: boolean;
}

/** One write. `object` is a copy made at the time of the call. */
export interface Write extends Request {
  method: "POST" | "PUT" | "PATCH" | "DELETE";
  object: Row;
}

/**
 * All that the core has to know about one kind of server.
 *
 * @internal
 */
export interface Dialect extends ReplyFormat, URLConventions {
  /** The form that a normalised URL has on the wire. */
  wireURL?(url: string): string;
  /** The parameters that change what an object looks like. */
  shapeParams: readonly string[];
  /** No list has whole objects. */
  abbreviated?: boolean;
  keyOf(row: Row, folder: string): unknown;
  aliasOf?(row: unknown): Key | undefined;
  /** An object's own URL. */
  linkOf(row: Row): unknown;

  pageParam: string;
  /** Asks for the largest pages, when many rows are wanted. */
  bulkURL?(url: string, wanted: number): string;
  /** Gives nothing if the reply is no list. */
  readPage(reply: Reply, previous?: Page): Page | undefined;
  isPastEnd(error: DataSourceError): boolean;
  /** Serves a query of the kind `lookup`. */
  lookUp?(spec: Spec, cancellation: Cancellation): Promise<unknown>;

  /** What to send for an object, given its cached copies. */
  writable?(object: Row, copies: unknown[]): Row;
  /** Sends writes, and gives each one's reply body. */
  write(writes: Write[], send: Send, options: object): Promise<unknown>[];
  /** A write's reply in each shape that can be told from it. */
  shapesOf?(row: Row): Record<string, Row>;
  /** What a field will probably be once `value` is saved to it. */
  preview?(old: unknown, value: unknown): unknown;

  /** `isBearer` is set when a login reply has said so. */
  credential(
    token: string,
    refreshToken?: string,
    isBearer?: boolean,
  ): Credential;
  /** Headers for a write that cookies may authenticate. */
  cookieHeaders?(): Record<string, string>;
  isExpired(error: DataSourceError): boolean;
  needsLogin(error: DataSourceError): boolean;
  /** A challenge waits for a login even if nobody listens for it. */
  waitsUnheard?: boolean;
}
