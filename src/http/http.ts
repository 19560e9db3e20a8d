import { asRow } from "../base/mod.ts";
import { type URLConventions, type URLOptions, URLs, withParam } from "../url/mod.ts";
import type { Cancellation } from "./cancellation.ts";
import { isWrite, type Outgoing, type Replies, type Reply, type Request } from "./request.ts";
import { type HttpOptions, Transport } from "./transport.ts";
import { Lifetime } from "./watchdog.ts";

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

/** Sends requests as whoever is the user. */
export interface Client {
  send(request: Request, call: Cancellation): Promise<UserReply>;
  hasCredential(url: string): boolean;
}

/** What goes with every request. */
interface RequestDefaults {
  headers?: RequestInit["headers"];
  credentials?: RequestInit["credentials"];
}

/** What requests need to know of a backend. */
export interface HttpRules {
  routes: URLConventions;
  replies: Replies;
  /** Headers for a write that cookies may authenticate. */
  cookieHeaders?(): Record<string, string>;
}

/** A source's way to the network. It starts no login. */
export class Http {
  readonly urls: URLs;
  readonly transport: Transport;
  /** Cancelled when the source is disposed. */
  readonly lifetime: Lifetime;
  readonly #defaults: RequestDefaults;
  readonly #rules: HttpRules;

  /** `addresses` is how many parsed URLs are remembered. */
  constructor(
    options: HttpOptions & URLOptions & RequestDefaults,
    rules: HttpRules,
    addresses: number,
  ) {
    this.transport = new Transport(options, rules.replies);
    this.urls = new URLs(options, rules.routes, addresses);
    this.lifetime = new Lifetime(this.transport.watchdog);
    this.#defaults = options;
    this.#rules = rules;
  }

  /** The `Authorization` in the `headers` option. */
  get fixedAuthorization(): string | undefined {
    return new Headers(this.#defaults.headers).get("authorization") ?? undefined;
  }

  /** `sign` gives the credential just before each try, so that it is never an old one. */
  send(request: Request, call: Cancellation, sign?: () => Signature | undefined): Promise<Reply> {
    return this.transport.send(request, () => this.#outgoingOf(request, sign?.()), call);
  }

  #outgoingOf(request: Request, credential?: Signature): Outgoing {
    const { urls } = this;
    const { url, method = "GET", body } = request;
    const omitsCookies = credential && !credential.usesCookies && !request.takesCookies;
    const hasBaseOrigin = urls.hasBaseOrigin(url);
    // A raw body is not JSON, and DRF refuses a download that is asked for as JSON.
    const isJSON = typeof body === "string" && !request.raw;
    const isForm = typeof body === "object" && "append" in asRow(body);
    const writesByCookie = isWrite(request) && !omitsCookies && (hasBaseOrigin || credential);
    const headers: Record<string, string> = {
      accept: "application/json",
      ...isJSON && { "content-type": "application/json" },
      ...hasBaseOrigin && entriesOf(this.#defaults.headers, isJSON),
      ...request.raw && { accept: "*/*" },
      ...writesByCookie && this.#rules.cookieHeaders?.(),
      ...credential?.headers(),
      ...entriesOf(request.headers, !isForm),
    };
    return {
      ...request.raw,
      ...request.skipsCache && { cache: "no-store" },
      url: urls.onWire(request.isUnique ? withParam(url, "_", uniqueText()) : url),
      method,
      body,
      headers,
      credentials: request.raw?.credentials ?? this.#defaults.credentials ??
        (omitsCookies ? "omit" : undefined),
      secrets: [credential?.token, ...request.secrets ?? []],
    };
  }
}

/** The client of a source that has no logins. */
export function visitorClient(http: Http): Client {
  return {
    send: async (request, call) => ({ ...await http.send(request, call), isSameUser: () => true }),
    hasCredential: () => false,
  };
}

function uniqueText(): string {
  return Math.random().toString(36).slice(2);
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
