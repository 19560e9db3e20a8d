import type { Cause } from "../base/mod.ts";
import type { ErrorDetails } from "./error.ts";

/** A string is JSON. The others name their own type. */
export type Body = string | FormData | URLSearchParams | Blob;

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** What to send. */
export interface Request {
  /** GET by default. */
  method?: string;
  url: string;
  body?: Body;
  /** `read` or `write` by default, as its method says. */
  cause?: Cause;
  /** The caller's own, which win over all others. */
  headers?: RequestInit["headers"];
  /** Milliseconds for one try, instead of the source's. */
  timeout?: number;
  /** Gives the `fetch` for this request, given the source's `fetchFunc`. */
  fetchFor?(fetchFunc: Fetch | undefined): Fetch;
  /** The reply is one object, which may come in an envelope. */
  isItem?: boolean;
  /** The reply is plain text. */
  text?: boolean;
  /** Goes to `fetch` as well, and makes the reply's body the unread `Response`. */
  raw?: RequestInit;
  /** The server has to answer, and not the HTTP cache. */
  skipsCache?: boolean;
  /** Its URL gets a parameter that no earlier one had, so that no service worker has a reply for it. */
  isUnique?: boolean;
  /** The request is never tried again. */
  once?: boolean;
  /** Cookies go with it even if a token does. */
  takesCookies?: boolean;
  /** A 401 or 403 rejects, and raises no `authentication` event. */
  asksNoLogin?: boolean;
  /** Text in the body to keep out of error messages. */
  secrets?: (string | undefined)[];
}

/** One try, as it goes on the wire. */
export interface Outgoing extends RequestInit {
  url: string;
  /** Text to keep out of error messages. */
  secrets: (string | undefined)[];
}

/** A successful reply. */
export interface Reply {
  url: string;
  status: number;
  headers: Headers;
  body: unknown;
}

/** Sends one request. */
export type Send = (request: Request) => Promise<Reply>;

/** What a reply says went wrong. */
export interface Failure extends ErrorDetails {
  /** For the error's message. It may name fields and codes. */
  summary?: string;
}

/** How to read one backend's replies. */
export interface Replies {
  /** Parses a body, or throws the reason why it cannot. */
  parse(text: string, request: Request): unknown;
  /** Takes one object out of its envelope. `undefined` leaves the body as it is. */
  unwrap?(body: unknown, request: { url: string; method: string }): unknown;
  /** Describes a failure. A `status` in the answer overrides the reply's. */
  explain(body: unknown, ok: boolean, headers?: Headers): Failure | undefined;
}

/** Whether a request may change something on the server. */
export function isWrite({ method = "GET" }: Request): boolean {
  return !["GET", "HEAD", "OPTIONS"].includes(method);
}
