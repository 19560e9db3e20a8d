import { type Credential, credentialOf, type Logins } from "../auth/credential.ts";
import type { Grants } from "../auth/grants.ts";
import type { LoginTerms, Session } from "../auth/session.ts";
import { BoundedMap } from "../base/bounded_map.ts";
import { equal } from "../base/values.ts";
import type { Cancellation } from "../http/cancellation.ts";
import type { Message, SharedLogin } from "./messages.ts";

const MAX_RETIRED = 100;

/** Tells other tabs of this one's logins, and takes up theirs. */
export class SharedLogins {
  readonly #session: Session;
  readonly #grants: Grants;
  readonly #logins: Logins;
  readonly #sharing: Cancellation;
  readonly #post: (message: Message) => void;
  /** The credentials of tokens that have been renewed, which a tab may still have in storage. */
  readonly #retired = new BoundedMap<string, Credential>(MAX_RETIRED);

  constructor(
    session: Session,
    grants: Grants,
    logins: Logins,
    sharing: Cancellation,
    post: (message: Message) => void,
  ) {
    this.#session = session;
    this.#grants = grants;
    this.#logins = logins;
    this.#sharing = sharing;
    this.#post = post;
  }

  greet(type: "hello" | "welcome"): void {
    const logins = [...this.#session.logins]
      .filter(([credential]) => !credential.rejected && this.#session.isInUse(credential))
      .map(([{ tokens }, allowURLs]) => ({ tokens, allowURLs }));
    if (type === "hello" || logins.length) this.#post({ type, logins });
  }

  tellLogin(
    { tokens }: Credential,
    { allowURLs = ["/"], fresh, isResumed, isRemote }: LoginTerms,
  ): void {
    if (!isRemote) {
      this.#post({ type: "login", login: { tokens, allowURLs: [...allowURLs] }, fresh, isResumed });
    }
  }

  tellRenewal(credential: Credential, before: string): void {
    const allowURLs = this.#session.logins.get(credential);
    if (!allowURLs) return;
    if (before) this.#retired.set(before, credential);
    this.#post({
      type: "renewal",
      login: { tokens: credential.tokens, allowURLs: [...allowURLs] },
      before,
    });
  }

  async hear(message: Message): Promise<void> {
    switch (message.type) {
      case "hello":
      case "welcome": {
        if (message.type === "hello") this.greet("welcome");
        const offers = message.logins.filter((login) => !this.#updateSender(login));
        for (const login of this.#grants.isUnused ? offers : []) {
          await this.#logIn(login, false, true);
        }
        return;
      }
      case "login": {
        const { login, fresh, isResumed } = message;
        const known = login.tokens.token ? this.#holderOf(login.tokens.token) : undefined;
        const isInUse = known && !known.rejected && this.#session.isInUse(known) &&
          equal(this.#session.logins.get(known), login.allowURLs);
        if (!isInUse && (fresh || !this.#updateSender(login))) {
          await this.#logIn(login, fresh, isResumed);
        }
        return;
      }
      case "renewal":
        return await this.#takeRenewal(message.login, message.before);
      case "logout":
        return await this.#session.logOut(message.denyURLs);
    }
  }

  async #takeRenewal(login: SharedLogin, before: string): Promise<void> {
    const credential = this.#holderOf(before);
    if (!credential) {
      return this.#grants.isUnused ? await this.#logIn(login, true, true) : undefined;
    }
    if (before) this.#retired.set(before, credential);
    credential.replace(login.tokens);
    this.#session.announceRenewal(credential);
  }

  /** Answers a token that has been renewed since with the new one. Says whether it was such. */
  #updateSender({ tokens: { token } }: SharedLogin): boolean {
    const credential = this.#retired.get(token);
    if (credential) this.tellRenewal(credential, token);
    return !!credential;
  }

  async #logIn(
    { tokens, allowURLs }: SharedLogin,
    fresh: boolean,
    isResumed?: boolean,
  ): Promise<void> {
    const credential = credentialOf(this.#logins, tokens);
    // A function cannot travel, so this tab goes on asking the identity provider that it knows.
    credential.ownRenew = [...this.#session.logins.keys()].find(({ ownRenew }) => ownRenew)
      ?.ownRenew;
    await this.#session.logIn(credential, this.#sharing, {
      allowURLs,
      fresh,
      isResumed,
      isRemote: true,
    });
  }

  #holderOf(token: string): Credential | undefined {
    return [...this.#session.logins.keys()].find((credential) => credential.token === token);
  }
}
