import type { URLs } from "../url/mod.ts";
import type { Cancellation } from "./cancellation.ts";
import { isWrite, type Outgoing, type Reply, type Request } from "./request.ts";
import type { Transport } from "./transport.ts";
import type { Lifetime } from "./watchdog.ts";

/** A reply, and whether the user who got it is still logged in. */
export interface UserReply extends Reply {
  isSameUser(): boolean;
}

/** What a credential adds to a request. */
export interface Signature {
  readonly token: string;
  /** It relies on cookies, which are otherwise left out. */
  readonly usesCookies: boolean;
  headers(): Record<string, string>;
}

/** What it takes to send requests. */
export interface Network {
  readonly urls: URLs;
  readonly transport: Transport;
  /** Cancelled when the source is disposed. */
  readonly lifetime: Lifetime;
  readonly options: { headers?: RequestInit["headers"]; credentials?: RequestInit["credentials"] };
  /** Headers for a write that cookies may authenticate. */
  cookieHeaders?(): Record<string, string>;
  /** Sends a request as the user. A write names its `author`, and is never sent as anyone else. */
  send(request: Request, call: Cancellation, author?: number): Promise<UserReply>;
  hasCredential(url: string): boolean;
}

/**
 * Adds headers, cookies and a credential to a request, and sends it. It starts no login. `sign`
 * gives the credential just before each try, so that it is never an old one.
 */
export function sendRequest(
  network: Network,
  request: Request,
  call: Cancellation,
  sign?: () => Signature | undefined,
): Promise<Reply> {
  return network.transport.send(request, () => outgoingOf(network, request, sign?.()), call);
}

function outgoingOf(
  { urls, options, cookieHeaders }: Network,
  request: Request,
  credential?: Signature,
): Outgoing {
  const { url, method = "GET", body } = request;
  const omitsCookies = credential && !credential.usesCookies && !request.takesCookies;
  const hasBaseOrigin = urls.hasBaseOrigin(url);
  // A raw body is not JSON, and DRF refuses a download that is asked for as JSON.
  const isJSON = typeof body === "string" && !request.raw;
  const isForm = "append" in Object(body);
  const writesByCookie = isWrite(request) && !omitsCookies && (hasBaseOrigin || credential);
  const headers: Record<string, string> = {
    accept: "application/json",
    ...isJSON && { "content-type": "application/json" },
    ...hasBaseOrigin && entriesOf(options.headers, isJSON),
    ...request.raw && { accept: "*/*" },
    ...writesByCookie && cookieHeaders?.(),
    ...credential?.headers(),
    ...entriesOf(request.headers, !isForm),
  };
  return {
    ...request.raw,
    url: urls.onWire(url),
    method,
    body,
    headers,
    credentials: request.raw?.credentials ?? options.credentials ??
      (omitsCookies ? "omit" : undefined),
    secrets: [credential?.token, ...request.secrets ?? []],
  };
}

/** The type of a form is left to `fetch`, which alone knows the boundary that it has to name. */
function entriesOf(headers: RequestInit["headers"], mayNameType: boolean): Record<string, string> {
  const entries: Record<string, string> = {};
  if (!headers) return entries;
  new Headers(headers).forEach((value, name) => {
    if (mayNameType || name !== "content-type") entries[name] = value;
  });
  return entries;
}
