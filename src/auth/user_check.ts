import type { Row } from "../base/values.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { type DataSourceError, statusOf } from "../http/error.ts";
import type { URLs } from "../url/urls.ts";
import type { Courier } from "./courier.ts";
import type { Credential, Logins } from "./credential.ts";

interface Check {
  credential: Credential | undefined;
  generation: number | undefined;
  /** When it began, in the order of challenges. */
  tick: number;
  answer: Promise<boolean | undefined>;
}

/** Asks the server whether a user is still logged in. One request serves all who doubt it. */
export class UserCheck {
  readonly #courier: Courier;
  readonly #urls: URLs;
  readonly #logins: Logins;
  readonly #lifetime: Cancellation;
  readonly #tick: () => number;
  #last: Check | undefined;

  constructor(
    courier: Courier,
    urls: URLs,
    logins: Logins,
    lifetime: Cancellation,
    tick: () => number,
  ) {
    this.#courier = courier;
    this.#urls = urls;
    this.#logins = logins;
    this.#lifetime = lifetime;
    this.#tick = tick;
  }

  /**
   * Gives nothing if there is no URL to ask. A server that fails to answer ends no login.
   * `sentTick` is when the refused request was sent.
   */
  async isLoggedIn(
    error: DataSourceError,
    credential: Credential | undefined,
    sentTick: number,
    call: Cancellation,
  ): Promise<boolean | undefined> {
    const given = this.#logins.userURLFor(error, credential);
    if (!given || !credential && !this.#urls.isHome(error.url)) return;
    const url = this.#urls.resolve(given, true).href;
    if (error.method === "GET" && error.url === url) return false;
    const generation = credential?.generation;
    let check = this.#last;
    if (
      !check || check.credential !== credential || check.generation !== generation ||
      check.tick < sentTick
    ) {
      check = this.#last = {
        credential,
        generation,
        tick: this.#tick(),
        answer: this.#ask(url, credential),
      };
    }
    return await call.race(check.answer);
  }

  async #ask(url: string, credential: Credential | undefined): Promise<boolean | undefined> {
    try {
      const { body } = await this.#courier.send({ url }, this.#lifetime, () => credential);
      return !!body && (body as Row).is_authenticated !== false;
    } catch (error) {
      const status = statusOf(error);
      return status === 404 ? undefined : status !== 401 && status !== 403;
    }
  }
}
