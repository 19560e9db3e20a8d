import { isJWT, type LoginRules, type Renew, Session } from "../auth/mod.ts";
import type { DataSourceError } from "../http/mod.ts";
import { originOf } from "../url/mod.ts";
import type { WordpressOptions } from "./options.ts";

/** How WordPress knows its users. `core` is where its own routes begin. */
export function wordpressLogins(
  { authorizationKeyword, userURL }: WordpressOptions,
  core: string,
): LoginRules {
  return {
    schemeOf: () => ({
      headers: (
        { token, keyword = authorizationKeyword ?? (isJWT(token) ? "Bearer" : "Basic") },
      ) => ({
        authorization: `${keyword} ${token}`,
      }),
    }),
    isExpired: (error, { usesCookies }) =>
      usesCookies ? error.code === "rest_cookie_invalid_nonce" : refusesLogin(error),
    needsLogin: ({ status }) => status === 401,
    defaultUserURL: `${core}/users/me`,
    userURLFor: (error, credential) => {
      // With no base, the site is that of the refused request.
      const own = originOf(core) ? core : /^.*\/wp-json/.exec(error.url)?.[0].concat(core);
      return credential && refusesLogin(error) ? userURL ?? (own && `${own}/users/me`) : undefined;
    },
  };
}

/** A plain 403 is for a user who is logged in. The JWT plugins give one for a bad token too. */
function refusesLogin({ status, code = "" }: DataSourceError): boolean {
  return status === 401 || /jwt|token/.test(code);
}

/** The session of a user who is logged in by cookie. `url` gives a new nonce. */
export function nonceSession(token: string, url?: string): Session {
  const renew: Renew = async (_, send) => {
    const { body } = await send({ url: `${url}`, text: true });
    const nonce = /(?:^|[\s>])(\w{2,})\s*$/.exec(`${body}`.slice(-200))?.[1];
    return nonce ? { token: nonce } : undefined;
  };
  return new Session({ token }, {
    isNonce: true,
    headers: ({ token }) => ({ "x-wp-nonce": token }),
    renew: url ? renew : undefined,
  });
}
