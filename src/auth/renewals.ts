import type { Cancellation } from "../http/cancellation.ts";
import { statusOf } from "../http/error.ts";
import type { Send } from "../http/request.ts";
import type { Credential } from "./credential.ts";

/** Replaces expired tokens. One renewal serves all who wait for it. */
export class Renewals {
  readonly #send: Send;
  readonly #onRenewed: (credential: Credential) => void;
  readonly #running = new WeakMap<Credential, Promise<void>>();

  /** `send` belongs to no call, so that no caller's abort wastes a single-use token. */
  constructor(send: Send, onRenewed: (credential: Credential) => void) {
    this.#send = send;
    this.#onRenewed = onRenewed;
  }

  /** Ends with a new token, or with the credential rejected. */
  renew(credential: Credential, call: Cancellation): Promise<void> {
    let renewal = this.#running.get(credential);
    if (!renewal) {
      renewal = this.#run(credential).finally(() => this.#running.delete(credential));
      this.#running.set(credential, renewal);
    }
    return call.race(renewal);
  }

  async #run(credential: Credential): Promise<void> {
    try {
      await credential.renew?.(this.#send);
      this.#onRenewed(credential);
    } catch (error) {
      if (![400, 401, 403].includes(statusOf(error))) throw error;
      credential.rejected = true;
    }
  }
}
