import { deferred, Listeners } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import { isWithin, type URLs } from "../url/mod.ts";
import type { Challenges, LoginPrompt } from "./challenges.ts";
import type { Tokens } from "./rules.ts";
import type { Session } from "./session.ts";
import type { Sessions } from "./sessions.ts";

/** A login, as plain data. */
export interface Login {
  tokens: Tokens;
  allowURLs: readonly string[];
}

/** How a login came about. */
export interface LoginOptions {
  allowURLs?: readonly string[];
  fresh: boolean;
  /** The body of the login's reply, if it has just come. */
  reply?: unknown;
  /** It takes up the login that the cookies had all along. */
  isResumed?: boolean;
  /** Another tab has made it. */
  isRemote?: boolean;
}

export interface LogoutOptions {
  tellServer?(): Promise<void>;
  /** Another tab has made it. */
  isRemote?: boolean;
  /** Another page has made it a while ago, so that this one only has to catch up. */
  isPast?: boolean;
}

/** The start of a logout. */
export interface Logout extends Pick<LogoutOptions, "isPast" | "isRemote"> {
  denyURLs: readonly string[];
  /** Keeps the logout from resolving until some clean-up is over. */
  waitUntil?(cleanUp: Promise<unknown>): void;
}

/** What has happened to a session. `out` begins a logout, and `ended` follows the server's answer. */
export type SessionChange =
  | { change: "needed"; url: string }
  | { change: "in" } & Login & LoginOptions
  | { change: "renewed"; before: string; isRemote?: boolean } & Login
  | { change: "out" } & Logout
  | { change: "ended"; denyURLs: readonly string[]; isRemote?: boolean };

/** How logins reach the app and the users' data. */
export interface AuthHost {
  announce(type: "authorization", props: object): void;
  /** Fires an event. The decision says whether the app lets its default action go ahead. */
  decide(
    type: "authorization" | "deauthorization",
    props: object,
  ): { decision: Promise<boolean>; isPostponed: boolean };
  hasListener(type: "authentication" | "deauthorization"): boolean;
  /** Asks the app for a login. */
  prompt(url: string): LoginPrompt;
  onError(error: unknown): void;
  /** The user of these scopes has left. */
  dropData(scopes: string[]): void;
  /** A user has come, and may see more than a visitor did. */
  expireData(scopes: string[]): void;
  /** Ends a change of user, with or without a `change` event. */
  publish(isAnnounced: boolean): void;
}

/** Begins and ends sessions, with the events and the changes to the cache that go with that. */
export class Logins {
  readonly changed: Listeners<[SessionChange]> = new Listeners();
  readonly #urls: URLs;
  readonly #sessions: Sessions;
  readonly #challenges: Challenges;
  readonly #host: AuthHost;
  readonly #open = new Set<Session>();
  readonly #arriving = new Set<Promise<void>>();

  constructor(urls: URLs, sessions: Sessions, challenges: Challenges, host: AuthHost) {
    this.#urls = urls;
    this.#sessions = sessions;
    this.#challenges = challenges;
    this.#host = host;
  }

  /** The sessions that have been logged in, and are in use or being logged out. */
  get open(): Session[] {
    return [...this.#open];
  }

  /**
   * Set from the event of a login until that takes effect, unless a listener has postponed it. A write
   * waits for this, so that one which the listener makes is not sent as the user before.
   */
  get arrival(): Promise<unknown> | undefined {
    return this.#arriving.size ? Promise.all(this.#arriving) : undefined;
  }

  /** Starts to use a session, unless the app prevents that. Says whether it did. */
  async logIn(offered: Session, call: Cancellation, options: LoginOptions): Promise<boolean> {
    const { allowURLs = ["/"], fresh, reply } = options;
    const scopes = this.#urls.scopes(allowURLs);
    const { token, refreshToken } = offered.tokens;
    const arrival = deferred();
    const letWritesGo = (): void => {
      this.#arriving.delete(arrival.promise);
      arrival.resolve();
    };
    this.#arriving.add(arrival.promise);
    try {
      const { decision, isPostponed } = this.#host.decide("authorization", {
        token,
        refreshToken,
        allowURLs,
        fresh,
        reply,
      });
      // The listener may be waiting for a write.
      if (isPostponed) letWritesGo();
      const isAllowed = await call.race(decision);
      if (isAllowed) this.#begin(offered, scopes, { ...options, allowURLs });
      return isAllowed;
    } finally {
      letWritesGo();
    }
  }

  #begin(
    offered: Session,
    scopes: string[],
    options: LoginOptions & Pick<Login, "allowURLs">,
  ): void {
    const [sessions, host] = [this.#sessions, this.#host];
    const { allowURLs, isResumed } = options;
    const { token, hasRefreshCookie } = offered.tokens;
    const known = sessions.withToken(token);
    known?.revive(offered);
    const session = known ?? offered;
    // What was read with no credential may have been read with someone else's cookies.
    const mayFollowAnother = sessions.isUnused && (!token || hasRefreshCookie) && !isResumed;
    const taken = sessions.assign(scopes, session);
    sessions.acceptToken(token);
    session.allowURLs = [...this.#keptURLsOf(session, scopes), ...allowURLs];
    this.#open.add(session);
    this.#prune();

    host.dropData(mayFollowAnother ? scopes : taken);
    host.expireData(scopes);
    this.#challenges.end(true, scopes);
    this.changed.emit({ ...options, change: "in", tokens: session.tokens });
    host.publish(true);
  }

  /** Takes in renewed tokens: lets the app save them, and whatever waits for a login go on. */
  replaceTokens(session: Session, tokens: Tokens, isRemote?: boolean): void {
    const { token: before, allowURLs } = session;
    session.replace(tokens);
    if (!this.#open.has(session)) return;
    this.changed.emit({ change: "renewed", tokens, allowURLs, before, isRemote });
    if (!this.#sessions.isInUse(session)) return;
    const { token, refreshToken } = tokens;
    this.#challenges.end(true, this.#urls.scopes(allowURLs));
    this.#host.announce("authorization", {
      token,
      refreshToken,
      allowURLs,
      fresh: true,
      reply: undefined,
    });
  }

  /** Forgets sessions and their data, with no event. */
  forget(denyURLs: readonly string[] = ["/"], isPast?: boolean): void {
    this.#host.dropData(this.#sessions.assign(this.#urls.scopes(denyURLs)));
    this.#prune();
    this.changed.emit({ change: "out", denyURLs, isPast });
    this.#host.publish(!!isPast);
  }

  /**
   * Ends a login that another page has ended a while ago. If someone has logged in since, it fires
   * no `deauthorization`, at which the app would delete the token that they have saved.
   */
  async catchUp(denyURLs: readonly string[], hasNewUser: boolean): Promise<void> {
    if (hasNewUser) this.forget(denyURLs, true);
    else await this.logOut(denyURLs, { isRemote: true, isPast: true });
  }

  /** The session is forgotten first, whatever the server then does. */
  async logOut(denyURLs: readonly string[], options: LogoutOptions = {}): Promise<void> {
    const [sessions, host] = [this.#sessions, this.#host];
    const urls = this.#urls.scopes(denyURLs);
    sessions.assign(urls);
    const scopes = urls.flatMap((url) => sessions.scopeAt(url) ?? []);
    // So that any login drops the data first, for as long as that is there.
    for (const scope of scopes) scope.hasOldData = true;
    const { tellServer, isPast, isRemote } = options;
    const cleanUps: Promise<unknown>[] = [];
    const waitUntil = (cleanUp: Promise<unknown>): unknown => cleanUps.push(cleanUp);
    this.changed.emit({ change: "out", denyURLs, isPast, isRemote, waitUntil });
    try {
      await tellServer?.();
    } finally {
      this.#prune();
      const hasNewLogin = scopes.every((scope) => sessions.scopeAt(scope.url) !== scope);
      if (!hasNewLogin) this.changed.emit({ change: "ended", denyURLs, isRemote });
      // A `deauthorization` listener may leave the page.
      if (cleanUps.length && host.hasListener("deauthorization")) await Promise.all(cleanUps);
      // A listener's failure must not leave a user's data behind.
      const isAllowed = await host.decide("deauthorization", { denyURLs }).decision.catch(
        host.onError,
      );
      if (isAllowed !== false) {
        for (const scope of scopes) scope.hasOldData = false;
        host.dropData(urls);
      }
      host.publish(true);
      await Promise.all(cleanUps);
    }
  }

  /** The URLs that a session still holds from earlier logins, outside some scopes. */
  #keptURLsOf(session: Session, scopes: string[]): string[] {
    return session.allowURLs.filter((url) => {
      const { path } = this.#urls.address(url);
      return this.#sessions.at(path) === session && !isWithin(path, ...scopes);
    });
  }

  #prune(): void {
    for (const session of this.#open) {
      if (!this.#sessions.isInUse(session)) this.#open.delete(session);
    }
  }
}
