import {
  type Cancellation,
  type Client,
  DataSourceError,
  type Http,
  isWrite,
  type Request,
  type UserReply,
} from "../http/mod.ts";
import type { Author } from "./author.ts";
import { Challenges } from "./challenges.ts";
import { type AuthHost, Logins } from "./logins.ts";
import { endLoginAtServer } from "./logout.ts";
import type { AuthParts } from "./parts.ts";
import { type Attempt, type Exchange, Recovery, userChanged } from "./recovery.ts";
import { Renewals } from "./renewals.ts";
import type { LoginRules, Tokens, UserRules } from "./rules.ts";
import { Session } from "./session.ts";
import { Sessions } from "./sessions.ts";
import { UserCheck } from "./user_check.ts";

/** Owns a source's sessions, and sends requests as their users. */
export class Auth implements Client {
  readonly sessions: Sessions = new Sessions();
  readonly challenges: Challenges;
  readonly logins: Logins;
  readonly renewals: Renewals;
  readonly recovery: Recovery;
  readonly #parts: AuthParts;

  constructor(http: Http, rules: LoginRules & UserRules, host: AuthHost, waitForLogin?: boolean) {
    const { sessions } = this;
    const challenges = new Challenges({
      prompt: host.prompt,
      hasListener: () => host.hasListener("authentication"),
      waitForLogin,
      waitsWithoutListener: !!rules.waitsWithoutListener,
    });
    const logins = new Logins(http.urls, sessions, challenges, host);
    const renewals = new Renewals(http, logins);
    const userCheck = new UserCheck(http, rules, challenges);
    this.#parts = { http, rules, sessions, challenges, logins, renewals, userCheck };
    this.challenges = challenges;
    this.logins = logins;
    this.renewals = renewals;
    this.recovery = new Recovery(this.#parts);
  }

  /** A session that is not logged in yet. `isNew` says that a server has just made the token. */
  newSession(tokens: Tokens, isNew?: boolean): Session {
    return new Session(tokens, this.#parts.rules.schemeOf(tokens), isNew);
  }

  hasCredential(url: string): boolean {
    return !!this.sessions.usableAt(url);
  }

  /** Rejects unless the server has ended the login, or it was over already. */
  endAtServer(
    session: Session,
    requestFor: (tokens: Tokens) => Request,
    call: Cancellation,
  ): Promise<void> {
    return endLoginAtServer(this.#parts, session, requestFor, call);
  }

  /**
   * Sends a request with its URL's credential, and again after a renewal or a login. A write names
   * its `author`, and is never sent as anyone else.
   */
  async send(given: Request, call: Cancellation, author?: Author): Promise<UserReply> {
    const { challenges, http, logins, renewals, sessions } = this.#parts;
    const { url, headers } = given;
    // With the caller's own credential, a refusal says nothing of the user.
    if (headers && new Headers(headers).has("authorization")) {
      return { ...await http.send(given, call), isSameUser: () => false };
    }
    const arrival = author && logins.arrival;
    if (arrival) await call.race(arrival);
    const exchange: Exchange = { request: given, call, author, hasRenewed: false };
    for (let request = given;; request = { ...given, cause: "login" }) {
      const session = sessions.usableAt(url);
      if (session?.isDue) await renewals.renewEarly(session, call);
      const attempt: Attempt = { tick: challenges.tick() };
      const isSameUser = (): boolean => !attempt.session || attempt.session === sessions.at(url);
      // A read is repeated for the new user. A write has happened, or not, as the old one.
      const isObsolete = (): boolean => !isWrite(request) && !isSameUser();
      try {
        const reply = await http.send(request, call, () => this.#sign(exchange, attempt));
        if (isObsolete()) continue;
        challenges.forget(url);
        return { ...reply, isSameUser };
      } catch (error) {
        if (!(error instanceof DataSourceError)) throw error;
        if (isObsolete()) continue;
        const isRecovered = await this.recovery.recover(exchange, attempt, error);
        if (isRecovered || isObsolete()) continue;
        challenges.forget(url);
        throw error;
      }
    }
  }

  /** Picks the credential at the last moment, and notes it. */
  #sign({ request, author }: Exchange, attempt: Attempt): Session | undefined {
    if (author && !this.sessions.isPresent(author)) throw userChanged(request);
    const usable = this.sessions.usableAt(request.url);
    // A batch has another URL than its writes, and someone else may be logged in there.
    const maySign = !author || author.session === usable;
    const session = maySign ? usable : undefined;
    attempt.session = session;
    attempt.token = session?.token;
    attempt.generation = session?.generation;
    return session;
  }
}
