import { Hooks } from "../base/mod.ts";
import { type Cancellation, type Http, type Send, statusOf } from "../http/mod.ts";
import type { Logins } from "./logins.ts";
import type { Tokens } from "./rules.ts";
import type { Session } from "./session.ts";

/** Runs `renew` at a time of its choosing, or not at all if `isNeeded` says so by then. */
export type RenewHook = [renew: () => Promise<void>, isNeeded: () => boolean];

/** Replaces expired tokens. One renewal serves all who wait for it. */
export class Renewals {
  readonly hooks: Hooks<RenewHook, Promise<void>> = new Hooks();
  readonly #http: Http;
  readonly #logins: Logins;
  readonly #running = new WeakMap<Session, Promise<void>>();

  constructor(http: Http, logins: Logins) {
    this.#http = http;
    this.#logins = logins;
  }

  isRunning(session: Session): boolean {
    return this.#running.has(session);
  }

  /** Ends with new tokens or with `isRenewalRefused` set, unless it is no longer wanted. */
  renew(session: Session, call: Cancellation, isWanted = (): boolean => true): Promise<void> {
    let renewal = this.#running.get(session);
    if (!renewal) {
      const { generation } = session;
      const run = (): Promise<void> => this.#requestTokens(session);
      const isNeeded = (): boolean => session.generation === generation && isWanted();
      renewal = (this.hooks.run(run, isNeeded) ?? run())
        .finally(() => this.#running.delete(session));
      this.#running.set(session, renewal);
    }
    return call.race(renewal);
  }

  /** Renews a token that is about to expire. If that fails, the old one is still tried. */
  async renewEarly(session: Session, call: Cancellation): Promise<void> {
    try {
      await this.renew(session, call);
    } catch (error) {
      if (call.cancelled || session.lacksNonce) throw error;
      session.postponeRenewal();
    }
    if (session.lacksNonce) session.noteRefusal();
  }

  async #requestTokens(session: Session): Promise<void> {
    const http = this.#http;
    const { generation } = session;
    // It belongs to no call, so that no caller's abort wastes a single-use token.
    const send: Send = (request) => {
      const url = http.urls.resolve(request.url, true).href;
      return http.send({ ...request, url, cause: "login" }, http.lifetime);
    };
    let tokens: Tokens | undefined;
    try {
      tokens = await session.renew?.(session.tokens, send);
    } catch (error) {
      if (![400, 401, 403].includes(statusOf(error))) throw error;
    }
    if (tokens) this.#logins.replaceTokens(session, tokens);
    else if (session.generation === generation) session.noteRefusedRenewal();
  }
}
