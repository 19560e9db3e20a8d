import type { Attempt } from "../../auth/mod.ts";
import {
  type Cancellation,
  type DataSourceError,
  isDenial,
  type Reply,
  type Request,
} from "../../http/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";

/** A token that is refused this soon after its renewal is not renewed again. */
const RENEWAL_PAUSE = 10_000;

/** Sends with the credential that the source has, even a refused one, and never waits for a login. */
export class UserSender {
  readonly #host: PluginHost;
  #lastAttempt: Attempt | undefined;
  #renewedAt: number | undefined;

  constructor(host: PluginHost) {
    this.#host = host;
  }

  /** `beforeTry` may throw to stop a request at the last moment, and `stop` ends it. A 401 rejects. */
  send(given: Request, beforeTry?: () => void, stop?: Cancellation): Promise<Reply> {
    const { http, writing } = this.#host;
    const auth = writing?.auth;
    const send = async (call: Cancellation): Promise<Reply> => {
      stop?.onCancel(() => call.cancel(stop.reason));
      const url = http.urls.resolve(given.url, true).href;
      const due = auth?.sessions.at(url);
      if (due?.isDue) await auth?.renewals.renewEarly(due, call);
      const reply = await http.send({ ...given, url }, call, () => {
        beforeTry?.();
        const session = auth?.sessions.at(url);
        const { token, generation } = session ?? {};
        this.#lastAttempt = auth && { tick: auth.challenges.tick(), session, token, generation };
        return session;
      });
      auth?.challenges.forget(url);
      return reply;
    };
    return http.lifetime.run(send, undefined, given.cause === "login" ? "login" : "write");
  }

  /** Sends a request, and again if its token or nonce has expired and can be renewed. */
  async sendRenewing(request: Request): Promise<Reply> {
    try {
      return await this.send(request);
    } catch (error) {
      const { http: { lifetime }, writing } = this.#host;
      const attempt = this.#lastAttempt;
      if (!isDenial(error) || !writing || !attempt?.session?.renew) throw error;
      const isRenewed = await lifetime.run(
        (call) => {
          const exchange = {
            request: { url: error.url, asksNoLogin: true },
            call,
            hasRenewed: false,
          };
          return writing.auth.recovery.recover(exchange, attempt, error);
        },
        undefined,
        "login",
      );
      if (!isRenewed) throw error;
      return await this.send(request);
    }
  }

  /** Answers a 401 or 403 with a renewal or a login. Says whether to try again, or rejects if only later. */
  async recover(error: DataSourceError, call: Cancellation): Promise<boolean> {
    const { writing } = this.#host;
    const attempt = this.#lastAttempt;
    if (!writing || !attempt) return false;
    const hadRenewed = this.#renewedAt !== undefined &&
      Date.now() - this.#renewedAt < RENEWAL_PAUSE;
    const exchange = { request: { url: error.url }, call, hasRenewed: hadRenewed };
    const isRecovered = await writing.auth.recovery.recover(exchange, attempt, error);
    if (isRecovered && exchange.hasRenewed && !hadRenewed) this.#renewedAt = Date.now();
    // An expired nonce asks for no login, and is no fault of the request either.
    const { session } = attempt;
    const hasOldNonce = session?.usesCookies && writing.backend.logins.isExpired(error, session);
    if (!isRecovered && hasOldNonce) throw error;
    return isRecovered;
  }
}
