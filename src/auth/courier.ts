import type { Cancellation } from "../http/cancellation.ts";
import { fieldsOfForm } from "../http/encode.ts";
import { isWrite, type Outgoing, type Reply, type Request } from "../http/request.ts";
import type { Transport } from "../http/transport.ts";
import type { URLs } from "../url/urls.ts";
import type { Credential, Logins } from "./credential.ts";

/** The options that decide what goes with a request. */
interface CourierOptions {
  headers?: RequestInit["headers"];
  credentials?: RequestInit["credentials"];
}

/** Puts headers, cookies and a credential on a request, and sends it. It starts no login. */
export class Courier {
  readonly #transport: Transport;
  readonly #urls: URLs;
  readonly #logins: Logins;
  readonly #options: CourierOptions;

  constructor(transport: Transport, urls: URLs, logins: Logins, options: CourierOptions) {
    this.#transport = transport;
    this.#urls = urls;
    this.#logins = logins;
    this.#options = options;
  }

  /** `choose` gives the credential just before each try, so that it is never an old one. */
  send(
    request: Request,
    call: Cancellation,
    choose?: () => Credential | undefined,
  ): Promise<Reply> {
    this.#urls.noteRequest(request.url);
    return this.#transport.send(request, () => this.#outgoing(request, choose?.()), call);
  }

  #outgoing(request: Request, credential?: Credential): Outgoing {
    const { url, method = "GET", body } = request;
    const omitsCookies = credential && !credential.usesCookies && !request.takesCookies;
    const isHome = this.#urls.isHome(url);
    // A raw body is not JSON, and DRF refuses a download that is asked for as JSON.
    const isJSON = typeof body === "string" && !request.raw;
    const writesByCookie = isWrite(request) && !omitsCookies && (isHome || credential);
    const headers: Record<string, string> = {
      accept: "application/json",
      ...isJSON && { "content-type": "application/json" },
      ...isHome && entriesOf(this.#options.headers, isJSON),
      ...request.raw && { accept: "*/*" },
      ...writesByCookie && this.#logins.cookieHeaders?.(),
      ...credential?.headers(),
      ...entriesOf(request.headers, !fieldsOfForm(body)),
    };
    return {
      ...request.raw,
      url: this.#urls.onWire(url),
      method,
      body,
      headers,
      credentials: request.raw?.credentials ?? this.#options.credentials ??
        (omitsCookies ? "omit" : undefined),
      secrets: [credential?.token, ...request.secrets ?? []],
    };
  }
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
