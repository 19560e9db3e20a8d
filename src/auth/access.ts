import { abortError, type Cancellation } from "../http/cancellation.ts";
import { DataSourceError } from "../http/error.ts";
import { isWrite, type Reply, type Request } from "../http/request.ts";
import type { Challenges } from "./challenges.ts";
import type { Courier } from "./courier.ts";
import type { Credential } from "./credential.ts";
import { type Attempt, type Errand, hasLostAuthor } from "./errand.ts";
import type { Grant, Grants } from "./grants.ts";
import type { Recovery } from "./recovery.ts";
import type { Renewals } from "./renewals.ts";

/** A reply, and whether the user who got it is still there. */
export interface OwnedReply extends Reply {
  isSameUser(): boolean;
}

/** Sends requests as the user. */
export class Access {
  readonly #courier: Courier;
  readonly #grants: Grants;
  readonly #renewals: Renewals;
  readonly #challenges: Challenges;
  readonly #recovery: Recovery;

  constructor(
    courier: Courier,
    grants: Grants,
    renewals: Renewals,
    challenges: Challenges,
    recovery: Recovery,
  ) {
    this.#courier = courier;
    this.#grants = grants;
    this.#renewals = renewals;
    this.#challenges = challenges;
    this.#recovery = recovery;
  }

  /** Who is at a URL now. A write that names them is never sent as their successor. */
  authorAt(url: string): Grant | undefined {
    return this.#grants.at(url);
  }

  hasCredential(url: string): boolean {
    return !!this.#grants.credentialFor(url);
  }

  async send(
    request: Request,
    call: Cancellation,
    author: Grant | undefined = this.authorAt(request.url),
  ): Promise<OwnedReply> {
    // Its refusal would say nothing of the user.
    if (request.headers && new Headers(request.headers).has("authorization")) {
      return { ...await this.#courier.send(request, call), isSameUser: () => false };
    }
    const errand: Errand = { request, call, author, hasRenewed: false };
    for (;;) {
      const credential = this.#grants.credentialFor(request.url);
      if (credential?.isDue) await this.#renewals.prepare(credential, call);
      const attempt: Attempt = { tick: this.#challenges.tick() };
      const isSameUser = (): boolean =>
        !attempt.credential || attempt.credential === this.#grants.at(request.url)?.credential;
      // A read is repeated for the new user. A write has happened, or not, as the old one.
      const isVoid = (): boolean => !isWrite(request) && !isSameUser();
      try {
        const reply = await this.#courier.send(request, call, () => this.#sign(errand, attempt));
        if (isVoid()) continue;
        this.#challenges.forget(request.url);
        return { ...reply, isSameUser };
      } catch (error) {
        if (!(error instanceof DataSourceError)) throw error;
        if (isVoid() || await this.#recovery.mend(errand, attempt, error) || isVoid()) continue;
        this.#challenges.forget(request.url);
        throw error;
      }
    }
  }

  /** Picks the credential at the last moment, and notes it. */
  #sign(errand: Errand, attempt: Attempt): Credential | undefined {
    const { method, url } = errand.request;
    if (hasLostAuthor(errand)) throw abortError(`Cannot ${method}: the user has changed`);
    const credential = this.#grants.credentialFor(url);
    errand.author = this.#grants.at(url);
    attempt.credential = credential;
    attempt.token = credential?.token;
    attempt.generation = credential?.generation;
    return credential;
  }
}
