import type { Cancellation } from "../http/cancellation.ts";
import type { URLs } from "../url/urls.ts";
import type { Challenges } from "./challenges.ts";
import { Credential, type Scheme } from "./credential.ts";
import type { Grant, Grants } from "./grants.ts";

/** What the app is told of a new token. */
export interface Authorization {
  token: string;
  refreshToken: string | undefined;
  allowURLs: readonly string[];
  fresh: boolean;
  /** The body of the login's reply, if it has just come. */
  reply: unknown;
}

/** How a login came about. */
export interface LoginTerms {
  allowURLs?: readonly string[];
  fresh: boolean;
  reply?: unknown;
  /** It takes up the login that the cookies had all along. */
  isResumed?: boolean;
  /** Another tab has made it, and need not be told. */
  isRemote?: boolean;
}

/** How a session reaches the app and the users' data. */
export interface SessionHost {
  /** Each says whether the app lets it go ahead. */
  approveLogin(authorization: Authorization): Promise<boolean>;
  approveLogout(denyURLs: readonly string[]): Promise<boolean>;
  onRenewal(authorization: Authorization): void;
  onLogin(credential: Credential, terms: LoginTerms): void;
  /** The user of these scopes has left. */
  dropData(scopes: string[]): void;
  /** A user has come, and may see more than a visitor did. */
  expireData(scopes: string[]): void;
  /** Ends a change of user. */
  publish(isAnnounced: boolean): void;
}

/** What a logout does beyond this source. */
interface LogoutSteps {
  tellServer?(): Promise<void>;
  /** The server has had its say, and nobody has logged in since. */
  onEnded?(): void;
}

const NO_SCHEME: Scheme = { headers: () => ({}) };

/** Logs users in and out. */
export class Session {
  readonly #urls: URLs;
  readonly #grants: Grants;
  readonly #challenges: Challenges;
  readonly #host: SessionHost;
  /** The credentials that are in use or being logged out, and their `allowURLs` as given. */
  readonly #logins = new Map<Credential, readonly string[]>();

  constructor(urls: URLs, grants: Grants, challenges: Challenges, host: SessionHost) {
    this.#urls = urls;
    this.#grants = grants;
    this.#challenges = challenges;
    this.#host = host;
  }

  get logins(): ReadonlyMap<Credential, readonly string[]> {
    return this.#logins;
  }

  async logIn(offered: Credential, call: Cancellation, terms: LoginTerms): Promise<boolean> {
    const { allowURLs = ["/"], fresh, reply } = terms;
    const scopes = this.#urls.scopes(allowURLs);
    const { token, refreshToken, hasRefreshCookie } = offered.tokens;
    const approval = this.#host.approveLogin({ token, refreshToken, allowURLs, fresh, reply });
    if (!await call.race(approval)) return false;
    const credential = this.#revive(offered, scopes) ?? offered;
    // What was read with no credential may have been read with someone else's cookies.
    const mayFollowAnother = this.#grants.isUnused && (!token || hasRefreshCookie) &&
      !terms.isResumed;
    const taken = this.#grants.assign(scopes, credential);
    this.#grants.refused.delete(token);
    this.#logins.set(credential, allowURLs);
    this.#prune();
    this.#host.dropData(mayFollowAnother ? scopes : taken);
    this.#host.expireData(scopes);
    this.#challenges.end(true, scopes);
    this.#host.onLogin(credential, terms);
    this.#host.publish(true);
    return true;
  }

  /** Lets the app save a renewed token, and whatever waits for a login go on. */
  announceRenewal(credential: Credential): void {
    const allowURLs = this.#logins.get(credential);
    if (!allowURLs || !this.isInUse(credential)) return;
    const { token, refreshToken } = credential.tokens;
    this.#challenges.end(true, this.#urls.scopes(allowURLs));
    this.#host.onRenewal({ token, refreshToken, allowURLs, fresh: true, reply: undefined });
  }

  isInUse(credential: Credential): boolean {
    const scopes = this.#urls.scopes(this.#logins.get(credential) ?? []);
    return this.#grants.credentialsIn(scopes).includes(credential);
  }

  /** Forgets credentials and their data, with no event. */
  forget(denyURLs?: readonly string[]): void {
    this.#host.dropData(this.#grants.assign(this.#urls.scopes(denyURLs)));
    this.#prune();
    this.#host.publish(false);
  }

  /** The credential is forgotten first, whatever the server then does. */
  async logOut(denyURLs: readonly string[], steps: LogoutSteps = {}): Promise<void> {
    const scopes = this.#urls.scopes(denyURLs);
    // Stands in until the data is gone, so that any login drops that first.
    const departed = new Credential({ token: "" }, NO_SCHEME);
    departed.rejected = true;
    this.#grants.assign(scopes, departed);
    const vacated = (): Grant[] =>
      scopes.flatMap((scope) => this.#grants.at(scope) ?? []).filter((it) =>
        it.credential === departed
      );
    try {
      await steps.tellServer?.();
    } finally {
      this.#prune();
      if (vacated().length) steps.onEnded?.();
      if (await this.#host.approveLogout(denyURLs)) {
        for (const grant of vacated()) grant.credential = undefined;
        this.#host.dropData(scopes);
      }
      this.#host.publish(true);
    }
  }

  /** The same token is the same user: gives their present credential, usable again. */
  #revive(offered: Credential, scopes: string[]): Credential | undefined {
    const known = scopes.map((scope) => this.#grants.at(scope)?.credential)
      .find((other) => offered.token && other?.token === offered.token);
    known?.revive(offered);
    return known;
  }

  #prune(): void {
    for (const credential of this.#logins.keys()) {
      if (!this.isInUse(credential)) this.#logins.delete(credential);
    }
  }
}
