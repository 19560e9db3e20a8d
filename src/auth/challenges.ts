import { deferred, startTimer } from "../base/mod.ts";
import { type Cancellation, ignore } from "../http/mod.ts";
import { isWithin } from "../url/mod.ts";

/** A URL that still refuses after so many logins is not asked about again. */
const MAX_LOGINS = 3;

/** What came of asking the app for a login. */
export interface LoginPrompt {
  hasListener: boolean;
  /** Whether the requests are to wait for one. */
  decision: Promise<boolean>;
}

/** Who is asked for a login, and how long that is waited for. */
export interface ChallengeTerms {
  prompt(url: string): LoginPrompt;
  hasListener(): boolean;
  /** The source's option. */
  waitForLogin: boolean | undefined;
  waitsWithoutListener: boolean;
}

/** How a request's wait has ended. */
export type WaitOutcome = "login" | "no login" | "timeout";

interface Challenge {
  /** Whether to try again. */
  outcome: Promise<boolean>;
  end(loggedIn: boolean): void;
  /** Ends it with the error of a rejected promise. */
  fail(failure: Promise<boolean>): void;
  urls: Set<string>;
  waiters: number;
  /** When it ended. Requests begun earlier share its outcome. */
  endTick?: number;
}

/** An open challenge serves while anyone waits for it, and an ended one the requests that it has outlasted. */
function servesRequest({ endTick, waiters }: Challenge, sentTick: number): boolean {
  return endTick === undefined ? waiters > 0 : endTick > sentTick;
}

/** Turns the 401s of one scope into one `authentication` event. */
export class Challenges {
  readonly #terms: ChallengeTerms;
  readonly #byScope = new Map<string, Challenge>();
  /** For each URL, the logins that have not helped it yet. */
  readonly #logins = new Map<string, number>();
  #clock = 0;
  #warned = false;

  constructor(terms: ChallengeTerms) {
    this.#terms = terms;
  }

  /** Whether some request is waiting for a login. */
  get isWaiting(): boolean {
    return [...this.#byScope.values()].some((it) => it.waiters > 0 && it.endTick === undefined);
  }

  /** Orders requests and the ends of challenges. */
  tick(): number {
    this.#clock++;
    return this.#clock;
  }

  /** Waits for a login. Where nobody can log in, it does so for `timeout` at most. */
  async wait(
    { url, timeout }: { url: string; timeout: number },
    scope: string,
    sentTick: number,
    call: Cancellation,
  ): Promise<WaitOutcome> {
    if ((this.#logins.get(url) ?? 0) >= MAX_LOGINS) return "no login";
    let challenge = this.#byScope.get(scope);
    if (!challenge || !servesRequest(challenge, sentTick)) challenge = this.#raise(scope, url);
    challenge.urls.add(url);
    challenge.waiters++;
    const { promise, resolve } = deferred();
    const giveUp = (): void => {
      if (this.#isUnattended()) resolve();
    };
    // This timer also keeps a script alive, which would otherwise end as if all were well.
    const timer = this.#isUnattended() ? startTimer(giveUp, timeout) : undefined;
    try {
      const outcome = challenge.outcome.then((isIn): WaitOutcome => isIn ? "login" : "no login");
      return await call.race(Promise.race([outcome, promise.then((): WaitOutcome => "timeout")]));
    } finally {
      clearTimeout(timer);
      challenge.waiters--;
    }
  }

  /** Ends the challenges in some scopes; by default, all of them. */
  end(loggedIn: boolean, scopes?: string[]): void {
    for (const [scope, challenge] of this.#byScope) {
      const urls = [scope, ...challenge.urls];
      if (!scopes || urls.some((url) => isWithin(url, ...scopes))) challenge.end(loggedIn);
    }
  }

  /** A request to this URL has had its final answer. */
  forget(url: string): void {
    this.#logins.delete(url);
  }

  #isUnattended(): boolean {
    const { hasListener, waitForLogin } = this.#terms;
    return waitForLogin === undefined && !globalThis.document && !hasListener();
  }

  #raise(scope: string, url: string): Challenge {
    // It exists before the event fires, since a listener may end it at once.
    const challenge = this.#create(url, () => decision);
    this.#byScope.set(scope, challenge);
    const { hasListener, decision } = this.#terms.prompt(url);
    // A listener's failure becomes that of the waiting requests.
    decision.then((proceeds) => {
      if (!proceeds) challenge.end(false);
    }, () => challenge.fail(decision));
    if (this.#terms.waitForLogin === false) challenge.end(false);
    else if (!hasListener) this.#handleUnheard(challenge);
    return challenge;
  }

  #create(url: string, decisionOf: () => Promise<boolean>): Challenge {
    let settle: (outcome: boolean | Promise<boolean>) => void;
    const challenge: Challenge = {
      outcome: new Promise<boolean>((resolve) => {
        settle = resolve;
      }),
      urls: new Set([url]),
      waiters: 0,
      end: (loggedIn: boolean): void => {
        if (challenge.endTick) return;
        challenge.endTick = this.tick();
        if (loggedIn) challenge.urls.forEach((url) => this.#countLogin(url));
        // A listener may log in first, and prevent the default afterwards.
        settle(loggedIn && Promise.resolve().then(decisionOf));
      },
      fail(failure: Promise<boolean>): void {
        settle(failure);
        challenge.end(false);
      },
    };
    challenge.outcome.catch(ignore);
    return challenge;
  }

  #countLogin(url: string): void {
    this.#logins.set(url, (this.#logins.get(url) ?? 0) + 1);
  }

  #handleUnheard(challenge: Challenge): void {
    if (!this.#terms.waitsWithoutListener) return challenge.end(false);
    if (!this.#warned) {
      console.warn(`Abeyance: a 401 waits for a login, with no "authentication" listener`);
    }
    this.#warned = true;
  }
}
