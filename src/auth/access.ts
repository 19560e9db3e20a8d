import { abortError, type Cancellation } from "../http/cancellation.ts";
import { DataSourceError } from "../http/error.ts";
import { isWrite, type Reply, type Request } from "../http/request.ts";
import type { Challenges } from "./challenges.ts";
import type { Courier } from "./courier.ts";
import type { Credential, Logins } from "./credential.ts";
import type { Grant, Grants } from "./grants.ts";
import type { Renewals } from "./renewals.ts";

/** A reply, and whether the user who got it is still there. */
export interface OwnedReply extends Reply {
  isSameUser(): boolean;
}

/** One request, on its way through renewals and logins. */
interface Errand {
  readonly request: Request;
  readonly call: Cancellation;
  /** The grant under which it was asked for, or last sent. */
  author: Grant | undefined;
  hasRenewed: boolean;
}

/** What one sending of a request carried. */
interface Attempt {
  /** Its place in the order of challenges. */
  readonly tick: number;
  credential: Credential | undefined;
  token?: string;
}

/** Sends requests as the user, and mends or reports their refusal. */
export class Access {
  readonly #courier: Courier;
  readonly #grants: Grants;
  readonly #renewals: Renewals;
  readonly #challenges: Challenges;
  readonly #logins: Logins;

  constructor(
    courier: Courier,
    grants: Grants,
    renewals: Renewals,
    challenges: Challenges,
    logins: Logins,
  ) {
    this.#courier = courier;
    this.#grants = grants;
    this.#renewals = renewals;
    this.#challenges = challenges;
    this.#logins = logins;
  }

  /** Who is at a URL now. A write that names them is never sent as their successor. */
  authorAt(url: string): Grant | undefined {
    return this.#grants.at(url);
  }

  hasCredential(url: string): boolean {
    return !!this.#grants.credentialFor(url);
  }

  async send(
    request: Request,
    call: Cancellation,
    author: Grant | undefined = this.authorAt(request.url),
  ): Promise<OwnedReply> {
    // Its refusal would say nothing of the user.
    if (request.headers && new Headers(request.headers).has("authorization")) {
      return { ...await this.#courier.send(request, call), isSameUser: () => false };
    }
    const errand: Errand = { request, call, author, hasRenewed: false };
    for (;;) {
      const credential = this.#grants.credentialFor(request.url);
      if (credential?.renew && !credential.token) await this.#renewals.renew(credential, call);
      const attempt: Attempt = { tick: this.#challenges.tick(), credential };
      const isSameUser = (): boolean => this.#isSameUser(errand, attempt);
      // A read is repeated for the new user. A write has happened, or not, as the old one.
      const isVoid = (): boolean => !isWrite(request) && !isSameUser();
      try {
        const reply = await this.#courier.send(request, call, () => this.#sign(errand, attempt));
        if (isVoid()) continue;
        this.#challenges.forget(request.url);
        return { ...reply, isSameUser };
      } catch (error) {
        if (!(error instanceof DataSourceError)) throw error;
        if (isVoid() || await this.#mend(errand, attempt, error)) continue;
        this.#challenges.forget(request.url);
        throw error;
      }
    }
  }

  /** Picks the credential at the last moment, and notes it. */
  #sign(errand: Errand, attempt: Attempt): Credential | undefined {
    const { method, url } = errand.request;
    if (hasLostAuthor(errand)) throw abortError(`Cannot ${method}: the user has changed`);
    errand.author = this.#grants.at(url);
    attempt.credential = this.#grants.credentialFor(url);
    attempt.token = attempt.credential?.token;
    return attempt.credential;
  }

  #isSameUser({ request }: Errand, { credential }: Attempt): boolean {
    return !credential || credential === this.#grants.at(request.url)?.credential;
  }

  /** Answers a refusal with a renewal or a login. Says whether to send again. */
  async #mend(errand: Errand, attempt: Attempt, error: DataSourceError): Promise<boolean> {
    const { credential, token } = attempt;
    if (token && [401, 403].includes(error.status)) this.#grants.refused.add(token);
    const needsLogin = !errand.request.asksNoLogin && this.#logins.needsLogin(error);
    if (credential?.renew && !errand.hasRenewed && this.#logins.isExpired(error)) {
      errand.hasRenewed = true;
      const isFirstToNotice = credential.token === token && !credential.rejected;
      if (isFirstToNotice && this.#isSameUser(errand, attempt)) {
        await this.#renewals.renew(credential, errand.call);
      }
      if (!credential.rejected || !needsLogin) return true;
    }
    return needsLogin && await this.#challenge(errand, attempt);
  }

  async #challenge(errand: Errand, { credential, token, tick }: Attempt): Promise<boolean> {
    const { request: { url }, call } = errand;
    const current = this.#grants.credentialFor(url);
    const hasNewerToken = current && (current !== credential || current.token !== token);
    if (hasNewerToken) return true;
    if (hasLostAuthor(errand)) return false;
    if (credential) credential.rejected = true;
    errand.hasRenewed = false;
    return await this.#challenges.wait(url, this.#grants.at(url)?.scope, tick, call);
  }
}

function hasLostAuthor({ request, author }: Errand): boolean {
  return isWrite(request) && !!author?.ended;
}
