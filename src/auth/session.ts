import type { Cancellation } from "../http/cancellation.ts";
import { statusOf } from "../http/error.ts";
import type { URLs } from "../url/urls.ts";
import type { Challenges } from "./challenges.ts";
import type { Credential } from "./credential.ts";
import type { Grants } from "./grants.ts";

/** What the app is told of a new token. */
export interface Authorization {
  token: string;
  refreshToken: string | undefined;
  allowURLs: readonly string[];
  fresh: boolean;
}

/** How a session reaches the app and the users' data. */
export interface SessionHost {
  /** Each says whether the app lets it go ahead. */
  approveLogin(authorization: Authorization): Promise<boolean>;
  approveLogout(denyURLs: readonly string[]): Promise<boolean>;
  onRenewal(authorization: Authorization): void;
  /** The user of these scopes has left. */
  dropData(scopes: string[]): void;
  /** A user has come, and may see more than a visitor did. */
  expireData(scopes: string[]): void;
  /** Ends a change of user. */
  publish(isAnnounced: boolean): void;
}

/** Logs users in and out. */
export class Session {
  readonly #urls: URLs;
  readonly #grants: Grants;
  readonly #challenges: Challenges;
  readonly #host: SessionHost;
  /** The `allowURLs` of each credential, as they were given. */
  readonly #allowURLs = new WeakMap<Credential, readonly string[]>();

  constructor(urls: URLs, grants: Grants, challenges: Challenges, host: SessionHost) {
    this.#urls = urls;
    this.#grants = grants;
    this.#challenges = challenges;
    this.#host = host;
  }

  async logIn(
    offered: Credential,
    call: Cancellation,
    fresh: boolean,
    allowURLs: readonly string[] = ["/"],
  ): Promise<boolean> {
    const scopes = this.#urls.scopes(allowURLs);
    const { token, refreshToken } = offered;
    const approval = this.#host.approveLogin({ token, refreshToken, allowURLs, fresh });
    if (!await call.race(approval)) return false;
    const credential = this.#revive(offered, scopes) ?? offered;
    this.#grants.refused.delete(token);
    this.#allowURLs.set(credential, allowURLs);
    this.#host.dropData(this.#grants.assign(scopes, credential));
    this.#host.expireData(scopes);
    this.#challenges.end(true, scopes);
    this.#host.publish(true);
    return true;
  }

  /** Lets the app save a renewed token. There is nothing to prevent. */
  announceRenewal(credential: Credential): void {
    const { token, refreshToken } = credential;
    const allowURLs = this.#allowURLs.get(credential);
    const isCurrent = (scope: string): boolean => this.#grants.credentialFor(scope) === credential;
    if (allowURLs && this.#urls.scopes(allowURLs).some(isCurrent)) {
      this.#host.onRenewal({ token, refreshToken, allowURLs, fresh: true });
    }
  }

  /** Forgets credentials and their data, with no event. */
  forget(denyURLs?: readonly string[]): void {
    this.#host.dropData(this.#grants.assign(this.#urls.scopes(denyURLs)));
    this.#host.publish(false);
  }

  /** The credential is forgotten first, whatever `tellServer` then does. */
  async logOut(
    denyURLs: readonly string[] = ["/"],
    tellServer?: () => Promise<unknown>,
  ): Promise<void> {
    const scopes = this.#urls.scopes(denyURLs);
    // Stands in until the data is gone, so that any login drops that first.
    const departed: Credential = { token: "", headers: () => ({}), rejected: true };
    this.#grants.assign(scopes, departed);
    try {
      await tellServer?.();
    } catch (error) {
      if (statusOf(error) !== 401) throw error;
    } finally {
      if (await this.#host.approveLogout(denyURLs)) {
        for (const scope of scopes) {
          const grant = this.#grants.at(scope);
          if (grant?.credential === departed) grant.credential = undefined;
        }
        this.#host.dropData(scopes);
      }
      this.#host.publish(true);
    }
  }

  /** The same token is the same user: gives their present credential, usable again. */
  #revive(offered: Credential, scopes: string[]): Credential | undefined {
    const known = scopes.map((scope) => this.#grants.at(scope)?.credential)
      .find((other) => offered.token && other?.token === offered.token);
    if (!known) return;
    known.rejected = false;
    if (offered.refreshToken && !known.refreshToken) Object.assign(known, offered);
    return known;
  }
}
