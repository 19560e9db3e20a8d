import type { Cancellation } from "../http/cancellation.ts";
import { statusOf } from "../http/error.ts";
import type { Send } from "../http/request.ts";
import type { Credential, Tokens } from "./credential.ts";

/** What a renewal needs from its owner. */
interface RenewalHost {
  /** It belongs to no call, so that no caller's abort wastes a single-use token. */
  send: Send;
  /** Runs a renewal when no other tab runs one, unless that has made it needless. */
  inTurn(renew: () => Promise<void>, isNeeded: () => boolean): Promise<void>;
  onRenewed(credential: Credential, before: Tokens): void;
}

/** Replaces expired tokens. One renewal serves all who wait for it. */
export class Renewals {
  readonly #host: RenewalHost;
  readonly #running = new WeakMap<Credential, Promise<void>>();

  constructor(host: RenewalHost) {
    this.#host = host;
  }

  /** Ends with new tokens or the credential spent, unless it is no longer wanted. */
  renew(credential: Credential, call: Cancellation, isWanted = (): boolean => true): Promise<void> {
    let renewal = this.#running.get(credential);
    if (!renewal) {
      const { generation } = credential;
      const isNeeded = (): boolean => credential.generation === generation && isWanted();
      renewal = this.#host.inTurn(() => this.#run(credential), isNeeded)
        .finally(() => this.#running.delete(credential));
      this.#running.set(credential, renewal);
    }
    return call.race(renewal);
  }

  isRunning(credential: Credential): boolean {
    return this.#running.has(credential);
  }

  /** Renews a credential that is about to expire. If that fails, the old token gets its chance. */
  async prepare(credential: Credential, call: Cancellation): Promise<void> {
    try {
      await this.renew(credential, call);
    } catch (error) {
      if (call.cancelled || credential.lacksNonce) throw error;
      credential.postponeRenewal();
    }
    if (credential.lacksNonce) credential.rejected = true;
  }

  async #run(credential: Credential): Promise<void> {
    const { tokens: before, generation } = credential;
    let tokens: Tokens | undefined;
    try {
      tokens = await credential.renew?.(before, this.#host.send);
    } catch (error) {
      if (![400, 401, 403].includes(statusOf(error))) throw error;
    }
    if (tokens) {
      credential.replace(tokens);
      this.#host.onRenewed(credential, before);
    } else if (credential.generation === generation) credential.isSpent = true;
  }
}
