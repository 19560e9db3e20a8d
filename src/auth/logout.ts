import {
  type Cancellation,
  type DataSourceError,
  type Request,
  sendRequest,
  statusOf,
} from "../http/mod.ts";
import type { AuthContext } from "./context.ts";
import type { Credential, Tokens } from "./credential.ts";
import { renew, renewEarly } from "./renewals.ts";
import { isLoggedIn } from "./user_check.ts";

/** Ends a login at its server. Rejects unless the server has ended it, or it was over already. */
export async function endLoginAtServer(
  auth: AuthContext,
  credential: Credential,
  requestFor: (tokens: Tokens) => Request,
  call: Cancellation,
): Promise<void> {
  const { generation } = credential;
  const tryLogout = async (isSigned = true): Promise<DataSourceError | undefined> => {
    const request = { ...requestFor(credential.tokens), takesCookies: true };
    try {
      await sendRequest(auth, request, call, () => isSigned ? credential : undefined);
    } catch (error) {
      if (![401, 403].includes(statusOf(error))) throw error;
      return error as DataSourceError;
    }
  };

  // A renewal that is under way is spending the refresh token that the logout would name.
  if (credential.isDue || auth.renewals.has(credential)) await renewEarly(auth, credential, call);
  let refusal = await tryLogout();
  if (!refusal) return;
  const isExpired = auth.logins.isExpired(refusal, credential);
  if (isExpired && credential.renew && credential.generation === generation) {
    await renew(auth, credential, call);
    if (!credential.isRenewalRefused) refusal = await tryLogout();
  }
  if (!refusal || isExpired && credential.isRenewalRefused) return;
  if (credential.generation !== generation) throw refusal;

  const { refreshToken, hasRefreshCookie } = credential.tokens;
  if (isExpired && (refreshToken || hasRefreshCookie)) {
    // The refresh token outlives the expired one, and may be enough by itself.
    refusal = await tryLogout(false);
    if (!refusal || refreshToken && refusal.code === "token_not_valid") return;
    throw refusal;
  }
  if (await isLoggedIn(auth, refusal, credential, Infinity, call) ?? !isExpired) throw refusal;
}
