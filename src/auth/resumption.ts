import type { Cancellation } from "../http/cancellation.ts";
import { isWithin } from "../url/scope.ts";
import type { URLs } from "../url/urls.ts";
import { type Credential, credentialOf, type Logins } from "./credential.ts";
import type { Grants } from "./grants.ts";
import type { Renewals } from "./renewals.ts";
import type { Session } from "./session.ts";

/** Tries once, after a page load, whether a cookie has kept a login. */
export class Resumption {
  readonly #urls: URLs;
  readonly #grants: Grants;
  readonly #renewals: Renewals;
  readonly #session: Session;
  readonly #logins: Logins;
  readonly #lifetime: Cancellation;
  #attempt: Promise<void> | undefined;

  constructor(
    urls: URLs,
    grants: Grants,
    renewals: Renewals,
    session: Session,
    logins: Logins,
    lifetime: Cancellation,
  ) {
    this.#urls = urls;
    this.#grants = grants;
    this.#renewals = renewals;
    this.#session = session;
    this.#logins = logins;
    this.#lifetime = lifetime;
  }

  /** Says whether a request to a URL now has a credential. */
  async resume(url: string, call: Cancellation): Promise<boolean> {
    const { base } = this.#urls;
    const blank = credentialOf(this.#logins, { token: "" });
    if (!blank.renew || !this.#grants.isUnused || !base || !isWithin(url, base)) return false;
    await call.race(this.#attempt ??= this.#try(blank));
    return !!this.#grants.credentialFor(url);
  }

  async #try(credential: Credential): Promise<void> {
    const isWanted = (): boolean => this.#grants.isUnused;
    try {
      await this.#renewals.renew(credential, this.#lifetime, isWanted);
    } catch (error) {
      // A failing server has not said that there is no login.
      this.#attempt = undefined;
      throw error;
    }
    if (!credential.generation || !isWanted()) return;
    await this.#session.logIn(credential, this.#lifetime, { fresh: true, isResumed: true });
  }
}
