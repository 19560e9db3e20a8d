import { asRow } from "../base/mod.ts";
import {
  type Cancellation,
  type DataSourceError,
  type Http,
  isDenial,
  statusOf,
} from "../http/mod.ts";
import type { Challenges } from "./challenges.ts";
import type { LoginRules, UserRules } from "./rules.ts";
import type { Session } from "./session.ts";

/** A request that asks whether a user is logged in. */
interface Check {
  session: Session | undefined;
  generation: number | undefined;
  /** When it began, in the order of challenges. */
  tick: number;
  answer: Promise<boolean | undefined>;
}

/** Asks the server whether a refusal means that a login is over. */
export class UserCheck {
  readonly #http: Http;
  readonly #rules: LoginRules & UserRules;
  readonly #challenges: Challenges;
  #last: Check | undefined;

  constructor(http: Http, rules: LoginRules & UserRules, challenges: Challenges) {
    this.#http = http;
    this.#rules = rules;
    this.#challenges = challenges;
  }

  /**
   * Asks once for all requests that were sent by `sentTick`. Gives nothing if there is no URL to
   * ask. A server that fails to answer ends no login.
   */
  async isLoggedIn(
    error: DataSourceError,
    session: Session | undefined,
    sentTick: number,
    call: Cancellation,
  ): Promise<boolean | undefined> {
    const { urls } = this.#http;
    const given = this.#rules.userURLFor(error, session);
    if (!given || !session && !urls.hasBaseOrigin(error.url)) return;
    const url = urls.resolve(given, true).href;
    if (error.method === "GET" && error.url === url) return false;

    const generation = session?.generation;
    let check = this.#last;
    const isForSameToken = check?.session === session && check?.generation === generation;
    if (!check || !isForSameToken || check.tick < sentTick) {
      check = {
        session,
        generation,
        tick: this.#challenges.tick(),
        answer: this.#ask(url, session),
      };
      this.#last = check;
    }
    return await call.race(check.answer);
  }

  async #ask(url: string, session: Session | undefined): Promise<boolean | undefined> {
    const http = this.#http;
    try {
      const request = { url, cause: "login", isItem: true, skipsCache: true } as const;
      const { body } = await http.send(request, http.lifetime, () => session);
      return !!body && !this.#rules.isVisitor?.(asRow(body));
    } catch (error) {
      return statusOf(error) === 404 ? undefined : !isDenial(error);
    }
  }
}
