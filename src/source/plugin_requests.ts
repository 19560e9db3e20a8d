// A plugin's commands for requests that must go as one user, and never wait for another to log in.
import { type Attempt, type Credential, recover, renewEarly } from "../auth/mod.ts";
import {
  type Cancellation,
  type DataSourceError,
  type Reply,
  type Request,
  sendRequest,
} from "../http/mod.ts";
import { PARTS } from "./parts.ts";
import { fullPartsOf, type PluginHost } from "./plugin_host.ts";

/** A token that is refused this soon after its renewal is not renewed again. */
const RENEWAL_PAUSE = 10_000;

/** What names the user of a source. */
export interface BaseLogin {
  /** The same object for as long as the login lasts. A token in the `headers` option has none. */
  credential?: object;
  token: string;
  /** Cookies say who the user is, so that may change unnoticed. */
  usesCookies: boolean;
  /** How often it has been renewed. */
  generation?: number;
}

/** The login at the source's `baseURL`, even if a server has refused it. */
export function baseLoginOf({ baseURL = "", [PARTS]: parts }: PluginHost): BaseLogin | undefined {
  const [credential] = parts.credentials?.credentialsIn([baseURL]) ?? [];
  const token = credential?.token ?? new Headers(parts.options.headers).get("authorization");
  if (token === null) return;
  const { usesCookies = false, generation } = credential ?? {};
  return { credential, token: token.replace(/^\w+ /, ""), usesCookies, generation };
}

/** What a plugin's own requests go by. */
export function settingsOf(
  host: PluginHost,
): { userURL?: string; timeout?: number; isActive: boolean } {
  const { logins, options, transport } = host[PARTS];
  // A backend may have a URL of its own, which it would ask about such a refusal.
  const refusal = { status: 401, url: host.baseURL } as DataSourceError;
  const credential = baseLoginOf(host)?.credential as Credential | undefined;
  return {
    userURL: options.userURL ?? logins?.userURLFor(refusal, credential),
    timeout: options.timeout,
    isActive: transport.gate.isOpen,
  };
}

/** Requests with the credential that the source has, even one that has been refused. */
export interface UserSender {
  /** `beforeTry` may throw to stop a request at the last moment. A 401 rejects. */
  send(request: Request, beforeTry?: () => void): Promise<Reply>;
  /** Answers a 401 or 403 with a renewal or a login. Says whether to try again, or rejects if only later. */
  recover(error: DataSourceError, call: Cancellation): Promise<boolean>;
}

export function userSenderOf(host: PluginHost): UserSender {
  const { [PARTS]: parts } = host;
  const auth = fullPartsOf(host);
  const credentialAt = (url: string): Credential | undefined =>
    auth?.credentials.at(url)?.credential;
  let attempt: Attempt = { tick: 0 };
  let renewedAt = 0;

  return {
    send: (given, beforeTry) =>
      parts.lifetime.run(
        async (call) => {
          const url = parts.urls.resolve(given.url, true).href;
          const due = credentialAt(url);
          if (due?.isDue) await renewEarly(auth!, due, call);
          const reply = await sendRequest(parts, { ...given, url }, call, () => {
            beforeTry?.();
            const credential = credentialAt(url);
            const { token, generation } = credential ?? {};
            attempt = { tick: auth?.challenges.tick() ?? 0, credential, token, generation };
            return credential;
          });
          auth?.challenges.forget(url);
          return reply;
        },
        undefined,
        given.cause === "login" ? "login" : "write",
      ),

    async recover(error, call): Promise<boolean> {
      const hasRenewed = Date.now() - renewedAt < RENEWAL_PAUSE;
      const context = { request: { url: error.url }, call, author: undefined, hasRenewed };
      const again = !!auth && await recover(auth, context, attempt, error);
      if (again && context.hasRenewed && !hasRenewed) renewedAt = Date.now();
      // An expired nonce asks for no login, and is no fault of the request either.
      if (
        !again && attempt.credential?.usesCookies &&
        auth?.logins.isExpired(error, attempt.credential)
      ) throw error;
      return again;
    },
  };
}
