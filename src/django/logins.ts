import { isJWT, type LoginRules, type Renew, type Tokens } from "../auth/mod.ts";
import { isRow } from "../base/mod.ts";
import { type DataSourceError, requestError } from "../http/mod.ts";
import type { DjangoOptions } from "./options.ts";

/** How DRF and its login packages know their users. */
export function djangoLogins(options: DjangoOptions): LoginRules {
  const { authorizationKeyword, refreshURL, userURL } = options;
  const isBearer = ({ token, refreshToken, keyword }: Tokens): boolean =>
    keyword === "Bearer" || !!refreshToken || isJWT(token);
  return {
    schemeOf: (tokens) => ({
      headers(now): Record<string, string> {
        const keyword = authorizationKeyword ?? (isBearer(now) ? "Bearer" : "Token");
        return { authorization: `${keyword} ${now.token}` };
      },
      // With no token at all, the JWTs may be in cookies.
      renew: refreshURL && (isBearer(tokens) || !tokens.token) ? renewAt(refreshURL) : undefined,
    }),
    isExpired: (error) => error.status === 401 || isDeadToken(error),
    isDeadToken,
    needsLogin: (error) =>
      error.status === 401 || isDeadToken(error) || !!options.needsLogin?.(error),
    // A refused JWT leaves no doubt.
    userURLFor: (error) => isDeadToken(error) ? undefined : userURL,
    waitsWithoutListener: true,
  };
}

/** The tokens in a reply of DRF, djoser, dj-rest-auth, knox or simplejwt. It may have none. */
export function tokensIn(body: unknown): Tokens {
  const reply = isRow(body) ? body : {};
  const first = (...names: string[]): string | undefined =>
    names.map((name) => reply[name]).find((value): value is string =>
      !!value && typeof value === "string"
    );
  const access = first("access", "access_token");
  const refreshToken = first("refresh", "refresh_token");
  if (!access) return { token: first("key", "token", "auth_token") ?? "", refreshToken };
  return { token: access, refreshToken, keyword: "Bearer", hasRefreshCookie: !refreshToken };
}

/** simplejwt's word for a token that has expired or been blacklisted. */
function isDeadToken({ code }: DataSourceError): boolean {
  return code === "token_not_valid";
}

function renewAt(url: string): Renew {
  return async (old, send) => {
    const { token, refreshToken, hasRefreshCookie } = old;
    // A sliding token is its own refresh token.
    const sliding = refreshToken || hasRefreshCookie ? undefined : token || undefined;
    const body = JSON.stringify({ refresh: refreshToken, token: sliding });
    const request = { method: "POST", url, body, secrets: [refreshToken, token] };
    const tokens = tokensIn((await send(request)).body);
    if (token && !tokens.token) throw requestError(request, "the reply has no token");
    const kept = tokens.refreshToken ?? refreshToken;
    return {
      ...old,
      ...tokens,
      refreshToken: kept,
      hasRefreshCookie: !kept && tokens.hasRefreshCookie,
    };
  };
}

/** Read at each write, because a login changes it. */
export function csrfTokenOf({ csrfToken }: DjangoOptions): string | null | undefined {
  if (csrfToken) return csrfToken();
  return /(?:^|; )csrftoken=([^;]+)/.exec(globalThis.document?.cookie)?.[1];
}
