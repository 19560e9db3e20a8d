import type { Cancellation } from "../http/cancellation.ts";
import type { DataSourceError } from "../http/error.ts";
import type { Challenges } from "./challenges.ts";
import type { Credential, Logins } from "./credential.ts";
import { type Attempt, type Errand, hasLostAuthor } from "./errand.ts";
import type { Grants } from "./grants.ts";
import type { Renewals } from "./renewals.ts";
import type { UserCheck } from "./user_check.ts";

/** Takes up a login that a cookie has kept, and says whether there is one now. */
type Resume = (url: string, call: Cancellation) => Promise<boolean>;

/** Answers a refusal with a renewal or a login, where that is what it calls for. */
export class Recovery {
  readonly #grants: Grants;
  readonly #renewals: Renewals;
  readonly #userCheck: UserCheck;
  readonly #challenges: Challenges;
  readonly #logins: Logins;
  readonly #resume: Resume;

  constructor(
    grants: Grants,
    renewals: Renewals,
    userCheck: UserCheck,
    challenges: Challenges,
    logins: Logins,
    resume: Resume,
  ) {
    this.#grants = grants;
    this.#renewals = renewals;
    this.#userCheck = userCheck;
    this.#challenges = challenges;
    this.#logins = logins;
    this.#resume = resume;
  }

  /** Says whether to send the request again. */
  async mend(errand: Errand, attempt: Attempt, error: DataSourceError): Promise<boolean> {
    if (error.status !== 401 && error.status !== 403) return false;
    const { credential, token, tick } = attempt;
    if (
      credential && this.#logins.isExpired(error, credential) &&
      await this.#renew(errand, attempt, credential)
    ) {
      return true;
    }
    if (errand.request.asksNoLogin) return false;
    const isLoggedIn = await this.#userCheck.isLoggedIn(error, credential, tick, errand.call);
    if (isLoggedIn) return false;
    if (token) this.#grants.refused.set(token, true);
    const needsLogin = isLoggedIn === false || this.#logins.needsLogin(error);
    return needsLogin && await this.#challenge(errand, attempt);
  }

  async #renew(
    errand: Errand,
    { generation, token }: Attempt,
    credential: Credential,
  ): Promise<boolean> {
    const isPresent = credential === this.#grants.at(errand.request.url)?.credential;
    if (isPresent && credential.generation !== generation) return true;
    if (errand.hasRenewed || !isPresent) return false;
    errand.hasRenewed = true;
    if (credential.renew && !credential.rejected) {
      await this.#renewals.renew(credential, errand.call);
    }
    if (credential.generation !== generation) {
      if (token && token !== credential.token) this.#grants.refused.set(token, true);
      return true;
    }
    // Without its nonce, a request is a visitor's, which may be enough.
    const isDeadNonce = credential.isSpent && credential.usesCookies && !!token;
    if (isDeadNonce) credential.rejected = true;
    return isDeadNonce;
  }

  async #challenge(errand: Errand, { credential, generation, tick }: Attempt): Promise<boolean> {
    const { request: { url }, call } = errand;
    const current = this.#grants.credentialFor(url);
    const hasNewerToken = current && (current !== credential || current.generation !== generation);
    if (hasNewerToken) return true;
    if (hasLostAuthor(errand)) return false;
    if (credential) credential.rejected = true;
    else if (await this.#resume(url, call)) return true;
    errand.hasRenewed = false;
    return await this.#challenges.wait(url, this.#grants.at(url)?.scope, tick, call);
  }
}
