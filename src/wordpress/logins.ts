import type { Credential, Logins } from "../auth/credential.ts";
import { requestError } from "../http/error.ts";

/** How WordPress knows its users. */
export const WORDPRESS_LOGINS: Logins = {
  credential: (token) => ({ token, headers: () => ({ authorization: `Basic ${token}` }) }),
  isExpired: ({ code }) => code === "rest_cookie_invalid_nonce",
  needsLogin: ({ status }) => status === 401,
};

/** The credential of a user who is logged in by cookie. */
export function nonceCredential(token: string, url?: string): Credential {
  const credential: Credential = {
    token,
    usesCookies: true,
    headers: () => ({ "x-wp-nonce": credential.token }),
  };
  if (!url) return credential;
  credential.renew = async (send) => {
    const { body } = await send({ url, text: true });
    const nonce = /(?:^|[\s>])(\w{2,})\s*$/.exec(`${body}`.slice(-200))?.[1];
    if (!nonce) throw requestError({ url }, "the reply is no nonce", { status: 403 });
    credential.token = nonce;
  };
  return credential;
}
