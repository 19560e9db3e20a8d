import type { Login, SessionChange } from "../auth/mod.ts";
import { BoundedMap, equal } from "../base/mod.ts";
import type { PluginHost } from "../source/plugin_host.ts";
import {
  hasHadUser,
  logInRemotely,
  loginsOf,
  logOutRemotely,
  renewRemotely,
} from "../source/plugin_sessions.ts";
import type { Message } from "./messages.ts";

const MAX_RETIRED = 100;

/** Tells other tabs of this one's logins, and takes up theirs. */
export class SharedLogins {
  readonly #host: PluginHost;
  readonly #post: (message: Message) => void;
  /** The newest token for each one that has been renewed, which a tab may still have in storage. */
  readonly #retired = new BoundedMap<string, string>(MAX_RETIRED);

  constructor(host: PluginHost, post: (message: Message) => void) {
    this.#host = host;
    this.#post = post;
  }

  greet(type: "hello" | "welcome"): void {
    const logins = loginsOf(this.#host).filter(({ isActive }) => isActive).map(messageOf);
    if (type === "hello" || logins.length) this.#post({ type, logins });
  }

  send(session: SessionChange): void {
    if (session.change === "renewed") this.#retire(session.before, session.tokens.token);
    if (session.change === "needed" || session.isRemote) return;
    if (session.change === "in") {
      const { fresh, isResumed } = session;
      this.#post({ type: "login", login: messageOf(session), fresh, isResumed });
    } else if (session.change === "renewed") {
      this.#post({ type: "renewal", login: messageOf(session), before: session.before });
    } else if (session.change === "ended") {
      this.#post({ type: "logout", denyURLs: [...session.denyURLs] });
    }
  }

  async receive(message: Message): Promise<void> {
    const host = this.#host;
    const resumed = { fresh: false, isResumed: true };
    switch (message.type) {
      case "hello":
      case "welcome": {
        if (message.type === "hello") this.greet("welcome");
        const offers = message.logins.filter((login) => !this.#updateSender(login));
        for (const login of hasHadUser(host) ? [] : offers) {
          await logInRemotely(host, login, resumed);
        }
        return;
      }
      case "login": {
        const { login, fresh, isResumed } = message;
        const known = this.#loginWith(login.tokens.token || undefined);
        const isInUse = known?.isActive && equal(known.allowURLs, login.allowURLs);
        if (!isInUse && (fresh || !this.#updateSender(login))) {
          await logInRemotely(host, login, { fresh, isResumed });
        }
        return;
      }
      case "renewal":
        if (renewRemotely(host, message.before, message.login.tokens) || hasHadUser(host)) return;
        return await logInRemotely(host, message.login, { ...resumed, fresh: true });
      case "logout":
        return await logOutRemotely(host, message.denyURLs);
    }
  }

  #retire(before: string, token: string): void {
    for (const [older, newest] of this.#retired) {
      if (newest === before) this.#retired.set(older, token);
    }
    if (before) this.#retired.set(before, token);
  }

  /** Answers a token that has been renewed since with the new one. Says whether it was such. */
  #updateSender({ tokens: { token } }: Login): boolean {
    const login = this.#loginWith(this.#retired.get(token));
    if (login) this.#post({ type: "renewal", login: messageOf(login), before: token });
    return this.#retired.has(token);
  }

  #loginWith(token: string | undefined): Login & { isActive: boolean } | undefined {
    return loginsOf(this.#host).find(({ tokens }) => tokens.token === token);
  }
}

/** `allowURLs` may be a framework's proxy, which cannot be posted. */
function messageOf({ tokens, allowURLs }: Login): Login {
  return { tokens, allowURLs: [...allowURLs] };
}
