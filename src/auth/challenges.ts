import { type Cancellation, ignore } from "../http/cancellation.ts";
import { isWithin } from "../url/scope.ts";
import type { URLs } from "../url/urls.ts";

/** A URL that still refuses after so many logins is not asked about again. */
const MAX_LOGINS = 3;

/** What came of asking the app for a login. */
export interface Question {
  /** Whether anything listened. */
  isHeard: boolean;
  /** Whether the requests are to wait for one. */
  decision: Promise<boolean>;
}

interface Challenge {
  /** Whether to try again. */
  outcome: Promise<boolean>;
  end(loggedIn: boolean): void;
  urls: Set<string>;
  waiters: number;
  /** When it ended. Requests begun earlier share its outcome. */
  endTick?: number;
}

/** Turns the 401s of one scope into one question to the app. */
export class Challenges {
  readonly #urls: URLs;
  readonly #waitsUnheard: boolean;
  readonly #ask: (url: string) => Question;
  readonly #byScope = new Map<string, Challenge>();
  /** For each URL, the logins that have not helped it yet. */
  readonly #logins = new Map<string, number>();
  #clock = 0;
  #warned = false;

  constructor(urls: URLs, waitsUnheard: boolean, ask: (url: string) => Question) {
    this.#urls = urls;
    this.#waitsUnheard = waitsUnheard;
    this.#ask = ask;
  }

  /** Orders requests and the ends of challenges. */
  tick(): number {
    return ++this.#clock;
  }

  /** Waits for a login, and says whether one came. */
  async wait(
    url: string,
    grantScope: string | undefined,
    sentTick: number,
    call: Cancellation,
  ): Promise<boolean> {
    if ((this.#logins.get(url) ?? 0) >= MAX_LOGINS) return false;
    const scope = grantScope ?? this.#urls.rootOf(url);
    let challenge = this.#byScope.get(scope);
    const isShared = challenge?.endTick ? challenge.endTick > sentTick : challenge?.waiters;
    if (!challenge || !isShared) challenge = this.#raise(scope, url);
    challenge.urls.add(url);
    challenge.waiters++;
    try {
      return await call.race(challenge.outcome);
    } finally {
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

  #raise(scope: string, url: string): Challenge {
    let settle: (outcome: boolean | Promise<boolean>) => void;
    const challenge: Challenge = {
      outcome: new Promise((resolve) => settle = resolve),
      urls: new Set([url]),
      waiters: 0,
      end: (loggedIn) => {
        if (challenge.endTick) return;
        challenge.endTick = this.tick();
        for (const url of loggedIn ? challenge.urls : []) {
          this.#logins.set(url, (this.#logins.get(url) ?? 0) + 1);
        }
        // A listener may log in first, and say no afterwards.
        settle(loggedIn && Promise.resolve().then(() => decision));
      },
    };
    this.#byScope.set(scope, challenge);
    const { isHeard, decision } = this.#ask(url);
    challenge.outcome.catch(ignore);
    decision.then((proceed) => proceed || challenge.end(false), () => {
      settle(decision);
      challenge.end(false);
    });
    if (isHeard) return challenge;
    if (!this.#waitsUnheard) challenge.end(false);
    else if (!this.#warned) {
      this.#warned = true;
      console.warn(`Abeyance: a 401 waits for a login, with no "authentication" listener`);
    }
    return challenge;
  }
}
