import {
  abortError,
  type Cancellation,
  type DataSourceError,
  isDenial,
  type Request,
} from "../http/mod.ts";
import type { Author } from "./author.ts";
import type { AuthParts } from "./parts.ts";
import { Session } from "./session.ts";

/** One request, on its way through renewals and logins. */
export interface Exchange {
  readonly request: Request;
  readonly call: Cancellation;
  /** Set for a write. */
  readonly author?: Author;
  hasRenewed: boolean;
}

/** What one sending of a request has carried. */
export interface Attempt {
  /** Its place in the order of challenges. */
  readonly tick: number;
  session?: Session;
  token?: string;
  generation?: number;
}

/** The error of a write whose session is over. */
export function userChanged({ method }: Request): Error {
  return abortError(`Cannot ${method}: the user has changed`);
}

/** Answers a 401 or 403 with a renewal or a login. */
export class Recovery {
  readonly #parts: AuthParts;
  /** The one try, after a page load, of whether a cookie has kept a login. */
  #resumption: Promise<void> | undefined;

  constructor(parts: AuthParts) {
    this.#parts = parts;
  }

  /** Says whether to send the request again. */
  async recover(exchange: Exchange, attempt: Attempt, error: unknown): Promise<boolean> {
    if (!isDenial(error)) return false;
    const { rules, sessions, userCheck } = this.#parts;
    const { session, token, tick } = attempt;
    if (session && rules.isExpired(error, session)) {
      const isRenewed = await this.#renew(exchange, attempt, session);
      if (isRenewed) return true;
    }
    if (exchange.request.asksNoLogin) return false;
    const isStillIn = await userCheck.isLoggedIn(error, session, tick, exchange.call);
    if (isStillIn) return false;
    if (token) sessions.refuseToken(token);
    const needsLogin = isStillIn === false || rules.needsLogin(error);
    if (!needsLogin) return false;
    return await this.#waitForLogin(exchange, attempt, error);
  }

  async #renew(
    exchange: Exchange,
    { generation, token }: Attempt,
    session: Session,
  ): Promise<boolean> {
    const { renewals, sessions } = this.#parts;
    if (session !== sessions.at(exchange.request.url)) return false;
    // Another request has renewed it meanwhile.
    if (session.generation !== generation) return true;
    if (exchange.hasRenewed) return false;
    exchange.hasRenewed = true;
    if (session.renew && !session.isRefused) await renewals.renew(session, exchange.call);
    if (session.generation !== generation) {
      if (token && token !== session.token) sessions.refuseToken(token);
      return true;
    }
    // Without its nonce a request is a visitor's, which may be enough.
    const hasDeadNonce = session.isRenewalRefused && session.usesCookies && !!token;
    if (hasDeadNonce) session.noteRefusal();
    return hasDeadNonce;
  }

  async #waitForLogin(
    exchange: Exchange,
    { session, generation, tick }: Attempt,
    error: DataSourceError,
  ): Promise<boolean> {
    const { challenges, http, logins, sessions } = this.#parts;
    const { request: { url }, call, author } = exchange;
    // An upload has no timeout, so the source's is used.
    const timeout = Math.min(exchange.request.timeout ?? Infinity, http.transport.timeout);
    const usable = sessions.usableAt(url);
    const hasNewerToken = !!usable && (usable !== session || usable.generation !== generation);
    if (hasNewerToken && (!author || author.session === usable)) return true;

    if (author) {
      // This passes it on to the login that answers, if that has come already.
      sessions.noteRefusedWrite(author);
      if (usable && !sessions.isPresent(author)) throw userChanged(exchange.request);
      if (hasNewerToken) return author.session === usable;
      if (!sessions.isPresent(author)) return false;
    }

    if (session) session.noteRefusal();
    else {
      const isResumed = await this.#resumeLogin(url, call);
      if (isResumed) return true;
    }
    exchange.hasRenewed = false;
    const scope = sessions.scopeAt(url)?.url ?? http.urls.rootOf(url);
    const waiting = challenges.wait({ url, timeout }, scope, tick, call);
    logins.changed.emit({ change: "needed", url });
    const outcome = await waiting;
    if (outcome === "timeout") {
      error.message += ` (no login came in ${timeout} ms; waitForLogin: false rejects at once)`;
    }
    return outcome === "login";
  }

  /** Says whether a cookie has kept a login, so that a request to the URL now has a credential. */
  async #resumeLogin(url: string, call: Cancellation): Promise<boolean> {
    const { http, rules, sessions } = this.#parts;
    const tokens = { token: "" };
    const blank = new Session(tokens, rules.schemeOf(tokens));
    if (!blank.renew || !sessions.isUnused || !http.urls.isUnderBase(url)) return false;
    this.#resumption ??= this.#renewByCookie(blank);
    await call.race(this.#resumption);
    return !!sessions.usableAt(url);
  }

  async #renewByCookie(session: Session): Promise<void> {
    const { http: { lifetime }, logins, renewals, sessions } = this.#parts;
    try {
      await renewals.renew(session, lifetime, () => sessions.isUnused);
    } catch (error) {
      // A failing server has not said that there is no login.
      this.#resumption = undefined;
      throw error;
    }
    const isRenewed = session.generation > 0;
    if (!isRenewed || !sessions.isUnused) return;
    await logins.logIn(session, lifetime, { fresh: true, isResumed: true });
  }
}
