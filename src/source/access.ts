import { abortError, type Cancellation } from "../http/cancellation.ts";
import { DataSourceError, statusOf } from "../http/error.ts";
import { type Outgoing, type Reply, type Request, Transport } from "../http/transport.ts";
import { Challenges } from "./challenges.ts";
import type { Core } from "./core.ts";
import type { Credential } from "./dialect.ts";
import { type Grant, Grants } from "./grants.ts";
import { isWithin } from "./urls.ts";

/** A reply, and whether the user who got it is still there. */
export interface OwnedReply extends Reply {
  isSameUser(): boolean;
}

/** Sends requests as the user, and mends or reports their refusal. */
export class Access {
  readonly transport: Transport;
  readonly challenges: Challenges;
  readonly grants: Grants = new Grants();
  /** Tokens that a server has answered with 401 or 403. */
  readonly refused: Set<string> = new Set();
  readonly #core: Core;
  readonly #renewals = new WeakMap<Credential, Promise<void>>();

  constructor(core: Core) {
    this.#core = core;
    this.transport = new Transport(core.options, core.dialect);
    this.challenges = new Challenges(core);
  }

  /** `author` is the grant under which a write was asked for. */
  async send(
    request: Request,
    call: Cancellation,
    author: Grant | undefined = this.grants.at(request.url),
  ): Promise<OwnedReply> {
    const { cache, dialect, urls } = this.#core;
    const { grants, challenges } = this;
    const { url, method } = request;
    let isRenewed = false;
    for (;;) {
      let used = grants.credentialFor(url);
      if (used?.renew && !used.token) await this.#renew(used, call);
      let token: string | undefined;
      const sentTick = cache.tick();
      const isSameUser = (): boolean => !used || used === grants.at(url)?.credential;
      try {
        const reply = await this.transport.send(request, () => {
          if (method && author?.ended) {
            throw abortError(`Cannot ${method}: the user has changed`);
          }
          author = grants.at(url);
          used = grants.credentialFor(url);
          token = used?.token;
          return this.#outgoing(request, used);
        }, call);
        if (!method && !isSameUser()) continue;
        challenges.forget(url);
        return { ...reply, isSameUser };
      } catch (error) {
        if (!(error instanceof DataSourceError)) throw error;
        if (!method && !isSameUser()) continue;
        if (token && [401, 403].includes(error.status)) this.refused.add(token);
        const needsLogin = dialect.needsLogin(error);
        if (used?.renew && !isRenewed && dialect.isExpired(error)) {
          isRenewed = true;
          if (used.token === token && !used.rejected && isSameUser()) {
            await this.#renew(used, call);
          }
          if (!used.rejected || !needsLogin) continue;
        }
        if (needsLogin) {
          const current = grants.credentialFor(url);
          if (current && (current !== used || current.token !== token)) {
            continue;
          }
          if (method && author?.ended) throw error;
          if (used) used.rejected = true;
          const scope = grants.at(url)?.scope ??
            (urls.base && isWithin(url, urls.base) ? urls.base : new URL(url).origin);
          isRenewed = false;
          if (await challenges.wait(scope, url, sentTick, call)) continue;
        }
        challenges.forget(url);
        throw error;
      }
    }
  }

  /** Sends with the given credential or none, and starts no login. */
  sendAs(
    request: Request,
    call: Cancellation,
    credential?: Credential,
  ): Promise<Reply> {
    const prepare = (): Outgoing => this.#outgoing(request, credential);
    return this.transport.send(request, prepare, call);
  }

  /** One renewal serves all, and no caller's abort may waste its token. */
  #renew(credential: Credential, call: Cancellation): Promise<void> {
    const { lifetime, session } = this.#core;
    const renewal = this.#renewals.get(credential) ??
      credential.renew!((request) => this.sendAs(request, lifetime)).then(
        () => session.announceRenewal(credential),
        (error) => {
          if (![400, 401, 403].includes(statusOf(error))) throw error;
          credential.rejected = true;
        },
      ).finally(() => this.#renewals.delete(credential));
    this.#renewals.set(credential, renewal);
    return call.race(renewal);
  }

  #outgoing(request: Request, credential?: Credential): Outgoing {
    const { dialect, options, urls } = this.#core;
    const { url, method = "GET", body } = request;
    const usesToken = credential && !credential.usesCookies;
    const isHome = !urls.base ||
      isWithin(url, /.*?\/\/[^/]*/.exec(urls.base)![0]);
    const headers: Record<string, string> = { accept: "application/json" };
    if (typeof body === "string") headers["content-type"] = "application/json";
    if (isHome && options.headers) {
      new Headers(options.headers).forEach((value, name) => {
        // Only fetch() knows the boundary that a form's type has to name.
        if (name !== "content-type" || typeof body === "string") {
          headers[name] = value;
        }
      });
    }
    const takesCookies = request.method && !usesToken && (isHome || credential);
    return {
      url: dialect.wireURL?.(url) ?? url,
      method,
      body,
      headers: {
        ...headers,
        ...takesCookies && dialect.cookieHeaders?.(),
        ...credential?.headers(),
      },
      credentials: options.credentials ?? (usesToken ? "omit" : undefined),
      secrets: [credential?.token, ...request.secrets ?? []],
    };
  }
}
