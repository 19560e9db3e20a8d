import type { Cancellation } from "../http/cancellation.ts";
import { isWrite, type Outgoing, type Reply, type Request } from "../http/request.ts";
import type { Transport } from "../http/transport.ts";
import type { URLs } from "../url/urls.ts";
import type { Credential, Logins } from "./credential.ts";

/** The options that decide what goes with a request. */
interface CourierOptions {
  headers?: HeadersInit;
  credentials?: RequestCredentials;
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
    return this.#transport.send(request, () => this.#outgoing(request, choose?.()), call);
  }

  #outgoing(request: Request, credential?: Credential): Outgoing {
    const { url, method = "GET", body } = request;
    const usesToken = credential && !credential.usesCookies;
    const isHome = this.#urls.isHome(url);
    const headers: Record<string, string> = { accept: "application/json" };
    if (typeof body === "string") headers["content-type"] = "application/json";
    if (isHome && this.#options.headers) {
      new Headers(this.#options.headers).forEach((value, name) => {
        // Only fetch() knows the boundary that a form's type has to name.
        if (name !== "content-type" || typeof body === "string") headers[name] = value;
      });
    }
    const writesByCookie = isWrite(request) && !usesToken && (isHome || credential);
    return {
      url: this.#urls.onWire(url),
      method,
      body,
      headers: {
        ...headers,
        ...writesByCookie && this.#logins.cookieHeaders?.(),
        ...credential?.headers(),
      },
      credentials: this.#options.credentials ?? (usesToken ? "omit" : undefined),
      secrets: [credential?.token, ...request.secrets ?? []],
    };
  }
}
