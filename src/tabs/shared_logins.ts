import type { Login, LoginOptions, Session, SessionChange } from "../auth/mod.ts";
import { BoundedMap, equal } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import type { SessionHandle } from "../plugin/mod.ts";
import type { LoginLog } from "./login_log.ts";
import type { Message } from "./messages.ts";

const MAX_RETIRED = 100;
const RESUMED = { fresh: false, isResumed: true };

/** Tells other tabs of this one's logins, and takes up theirs. */
export class SharedLogins {
  readonly #auth: SessionHandle;
  readonly #lifetime: Cancellation;
  readonly #post: (message: Message) => void;
  /** The newest token for each one that has been renewed, which a tab may still have in storage. */
  readonly #retired = new BoundedMap<string, string>(MAX_RETIRED);

  readonly #log: LoginLog;
  /** Someone has logged in while this page was away, so it takes up the next login on offer. */
  #hasMissedLogin = false;

  constructor(
    auth: SessionHandle,
    lifetime: Cancellation,
    post: (message: Message) => void,
    log: LoginLog,
  ) {
    this.#log = log;
    this.#auth = auth;
    this.#lifetime = lifetime;
    this.#post = post;
  }

  greet(type: "hello" | "welcome"): void {
    const logins = this.#auth.logins.open.filter((it) => this.#isActive(it)).map(messageOf);
    if (type === "hello" || logins.length) this.#post({ type, logins });
  }

  send(session: SessionChange): void {
    if (session.change === "renewed") this.#retire(session.before, session.tokens.token);
    if (session.change === "in") this.#hasMissedLogin = false;
    if (session.change === "needed" || session.isRemote) return;
    if (session.change === "out") {
      // At once, as the page may be left before the server answers.
      if (session.waitUntil) this.#log.add(session.denyURLs, false);
    } else if (session.change === "in") {
      const { allowURLs = ["/"], fresh, isResumed } = session;
      if (fresh && !isResumed) this.#log.add(allowURLs, true);
      this.#post({ type: "login", login: messageOf(session), fresh, isResumed });
    } else if (session.change === "renewed") {
      this.#post({ type: "renewal", login: messageOf(session), before: session.before });
    } else if (session.change === "ended") {
      this.#post({ type: "logout", denyURLs: [...session.denyURLs] });
    }
  }

  /** The page is back from the back/forward cache. Its ended logins are gone when this returns. */
  catchUp(): Promise<unknown> {
    const missed = this.#log.takeMissed();
    this.#hasMissedLogin = !!missed.at(-1)?.isLogin;
    const urls = [...new Set(missed.flatMap((change) => change.urls))];
    const ending = urls.length ? this.#auth.logins.catchUp(urls, this.#hasMissedLogin) : undefined;
    // The answers also bring the renewals that it has missed.
    this.greet("hello");
    return Promise.resolve(ending);
  }

  async receive(message: Message): Promise<void> {
    const { logins, sessions } = this.#auth;
    switch (message.type) {
      case "hello":
      case "welcome": {
        if (message.type === "hello") this.greet("welcome");
        for (const login of message.logins) this.#updateSender(login);
        const offers = message.logins.filter(({ tokens }) => !this.#retired.has(tokens.token));
        const takesOffers = sessions.isUnused || this.#hasMissedLogin;
        for (const login of takesOffers ? offers : []) await this.#logIn(login, RESUMED);
        return;
      }
      case "login": {
        const { login, fresh, isResumed } = message;
        const { token } = login.tokens;
        const known = token ? this.#sessionWith(token) : undefined;
        if (known && this.#isActive(known) && equal(known.allowURLs, login.allowURLs)) return;
        if (!fresh && this.#retired.has(token)) return this.#updateSender(login);
        return await this.#logIn(login, { fresh, isResumed });
      }
      case "renewal": {
        const { before, login } = message;
        const known = this.#sessionWith(before);
        if (known) logins.replaceTokens(known, login.tokens, true);
        else if (sessions.isUnused) await this.#logIn(login, { ...RESUMED, fresh: true });
        return;
      }
      case "logout":
        return await logins.logOut(message.denyURLs, { isRemote: true });
    }
  }

  /** Takes up a login that another tab has made. */
  async #logIn({ tokens, allowURLs }: Login, options: LoginOptions): Promise<void> {
    const { logins } = this.#auth;
    const session = this.#auth.newSession(tokens);
    // A function cannot travel, so this tab goes on asking the identity provider that it knows.
    session.ownRenew = logins.open.find(({ ownRenew }) => ownRenew)?.ownRenew;
    await logins.logIn(session, this.#lifetime, { ...options, allowURLs, isRemote: true });
  }

  #retire(before: string, token: string): void {
    for (const [older, newest] of this.#retired) {
      if (newest === before) this.#retired.set(older, token);
    }
    if (before) this.#retired.set(before, token);
  }

  /** Answers a token that has been renewed since with the new one. */
  #updateSender({ tokens: { token } }: Login): void {
    const session = this.#sessionWith(this.#retired.get(token));
    if (session) this.#post({ type: "renewal", login: messageOf(session), before: token });
  }

  #sessionWith(token: string | undefined): Session | undefined {
    return this.#auth.logins.open.find((session) => session.token === token);
  }

  /** One that is not active is refused, or being logged out. */
  #isActive(session: Session): boolean {
    return !session.isRefused && this.#auth.sessions.isInUse(session);
  }
}

/** `allowURLs` may be a framework's proxy, which cannot be posted. */
function messageOf({ tokens, allowURLs }: Login): Login {
  return { tokens, allowURLs: [...allowURLs] };
}
