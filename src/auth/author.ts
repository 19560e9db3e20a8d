import type { Session } from "./session.ts";

/**
 * Holds the session that a write was made in, which alone may sign it. Another takes its place in
 * two cases only:
 *
 * - A write that was made with no usable credential belongs to the first login that follows.
 * - Once a write of the session has met a 401, its writes belong to the login that answers that.
 */
export class Author {
  /** Where its write goes. */
  readonly url: string;
  #session: Session | undefined;
  /** It was made with no usable credential, and no login has come since. */
  #awaitsLogin: boolean;
  /** The login that has replaced its refused session. A write's 401 may arrive after that. */
  #answer: Session | undefined;

  constructor(url: string, session: Session | undefined) {
    this.url = url;
    this.#session = session;
    this.#awaitsLogin = !session || session.isRefused;
  }

  /** Nothing for a visitor. */
  get session(): Session | undefined {
    return this.#session;
  }

  /** Takes in that a login has replaced what was at its URL. */
  noteLogin(replaced: Session | undefined, login: Session): void {
    if (replaced !== this.#session) return;
    const wasUsable = !!replaced && !replaced.isRefused;
    if (wasUsable) this.#answer = undefined;
    else if (this.#awaitsLogin || replaced?.hasRefusedWrite) this.#session = login;
    else this.#answer = login;
    this.#awaitsLogin = false;
  }

  /** Takes in that a write of some session has met a 401. */
  noteRefusedWrite(session: Session): void {
    if (session !== this.#session || !this.#answer) return;
    this.#session = this.#answer;
    this.#answer = undefined;
  }
}
