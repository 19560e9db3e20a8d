import type { Cancellation } from "../http/mod.ts";
import type { AuthContext } from "./context.ts";
import { type Credential, credentialOf } from "./credential.ts";
import { renew } from "./renewals.ts";
import { logIn } from "./session.ts";

/**
 * Tries once, after a page load, whether a cookie has kept a login. Says whether a request to the
 * URL now has a credential.
 */
export async function resumeLogin(
  auth: AuthContext,
  url: string,
  call: Cancellation,
): Promise<boolean> {
  const { credentials, logins, urls } = auth;
  const blank = credentialOf(logins, { token: "" });
  if (!blank.renew || !credentials.isUnused || !urls.isUnderBase(url)) return false;
  await call.race(auth.resumption ??= renewByCookie(auth, blank));
  return !!credentials.credentialFor(url);
}

async function renewByCookie(auth: AuthContext, credential: Credential): Promise<void> {
  const isWanted = (): boolean => auth.credentials.isUnused;
  try {
    await renew(auth, credential, auth.lifetime, isWanted);
  } catch (error) {
    // A failing server has not said that there is no login.
    auth.resumption = undefined;
    throw error;
  }
  if (!credential.generation || !isWanted()) return;
  await logIn(auth, credential, auth.lifetime, { fresh: true, isResumed: true });
}
