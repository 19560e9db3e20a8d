import type { Credential, Logins } from "../auth/credential.ts";
import { isRow, type Row } from "../base/values.ts";
import { requestError } from "../http/error.ts";
import type { DjangoOptions } from "./options.ts";

/** How DRF and its login packages know their users. */
export function djangoLogins(options: DjangoOptions): Logins {
  return {
    credential: (token, refreshToken, isJWT) => makeCredential(options, token, refreshToken, isJWT),
    cookieHeaders(): Record<string, string> {
      const token = csrfTokenOf(options);
      return token ? { "x-csrftoken": token } : {};
    },
    isExpired: ({ status, code }) => status === 401 || code === "token_not_valid",
    needsLogin(error): boolean {
      if (error.status !== 403) return error.status === 401;
      return error.code === "token_not_valid" || !!options.needsLogin?.(error);
    },
    waitsUnheard: true,
  };
}

/** The token in a reply of DRF, djoser, dj-rest-auth or simplejwt. */
export function tokenOf(body: unknown): string | undefined {
  if (!isRow(body)) return;
  return [body.access, body.key, body.token, body.auth_token]
    .find((token) => token && typeof token === "string") as string;
}

/** The refresh token in such a reply. It may be empty. */
export function refreshTokenOf(body: unknown): string | undefined {
  return (body as Row | null)?.refresh as string || undefined;
}

/** With no token, the credential stands for a cookie session. */
function makeCredential(
  { authorizationKeyword, refreshURL }: DjangoOptions,
  token: string,
  refreshToken?: string,
  isJWT: boolean = !!refreshToken || /^eyJ.*\..*\./.test(token),
): Credential {
  const keyword = authorizationKeyword ?? (isJWT ? "Bearer" : "Token");
  const credential: Credential = {
    token,
    refreshToken,
    usesCookies: !token,
    headers(): Record<string, string> {
      return token ? { authorization: `${keyword} ${this.token}` } : {};
    },
  };
  if (!refreshURL || !isJWT) return credential;
  credential.renew = async function (send): Promise<void> {
    // With no refresh token here, the server may keep one in a cookie.
    const refresh = this.refreshToken;
    const request = {
      method: "POST",
      url: refreshURL,
      body: JSON.stringify({ refresh }),
      secrets: [refresh],
    };
    const { body } = await send(request);
    const renewed = tokenOf(body);
    if (!renewed) throw requestError(request, "the reply has no token");
    this.token = renewed;
    this.refreshToken = refreshTokenOf(body) ?? refresh;
  };
  return credential;
}

/** Read at each write, because a login changes it. */
export function csrfTokenOf(
  { csrfToken }: DjangoOptions,
): string | null | undefined {
  if (csrfToken) return csrfToken();
  return /(?:^|; )csrftoken=([^;]+)/.exec(globalThis.document?.cookie)?.[1];
}
