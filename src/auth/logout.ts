import type { Cancellation } from "../http/cancellation.ts";
import { type DataSourceError, statusOf } from "../http/error.ts";
import type { Request } from "../http/request.ts";
import type { Courier } from "./courier.ts";
import type { Credential, Logins, Tokens } from "./credential.ts";
import type { Renewals } from "./renewals.ts";
import type { UserCheck } from "./user_check.ts";

/** Ends a login at its server. */
export class Logouts {
  readonly #courier: Courier;
  readonly #renewals: Renewals;
  readonly #userCheck: UserCheck;
  readonly #logins: Logins;

  constructor(courier: Courier, renewals: Renewals, userCheck: UserCheck, logins: Logins) {
    this.#courier = courier;
    this.#renewals = renewals;
    this.#userCheck = userCheck;
    this.#logins = logins;
  }

  /** Rejects unless the server has ended the login, or it was over already. */
  async tellServer(
    credential: Credential,
    requestFor: (tokens: Tokens) => Request,
    call: Cancellation,
  ): Promise<void> {
    const { generation } = credential;
    const send = (isSigned = true): Promise<DataSourceError | undefined> =>
      this.#courier
        .send({ ...requestFor(credential.tokens), takesCookies: true }, call, () =>
          isSigned ? credential : undefined)
        .then(() =>
          undefined, (error) =>
          [401, 403].includes(statusOf(error)) ? error : Promise.reject(error));

    // A renewal that is under way is spending the refresh token that the logout would name.
    if (credential.isDue || this.#renewals.isRunning(credential)) {
      await this.#renewals.prepare(credential, call);
    }
    let refusal = await send();
    if (!refusal) return;
    const isExpired = this.#logins.isExpired(refusal, credential);
    if (isExpired && credential.renew && credential.generation === generation) {
      await this.#renewals.renew(credential, call);
      if (!credential.isSpent) refusal = await send();
    }
    if (!refusal || isExpired && credential.isSpent) return;
    if (credential.generation !== generation) throw refusal;

    const { refreshToken, hasRefreshCookie } = credential.tokens;
    if (isExpired && (refreshToken || hasRefreshCookie)) {
      // The refresh token outlives the expired one, and may be enough by itself.
      refusal = await send(false);
      if (!refusal || refreshToken && refusal.code === "token_not_valid") return;
      throw refusal;
    }
    const isLoggedIn = await this.#userCheck.isLoggedIn(refusal, credential, Infinity, call);
    if (isLoggedIn ?? !isExpired) throw refusal;
  }
}
