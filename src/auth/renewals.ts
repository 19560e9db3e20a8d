import { type Cancellation, type Send, sendRequest, statusOf } from "../http/mod.ts";
import type { AuthContext } from "./context.ts";
import type { Credential, Tokens } from "./credential.ts";
import { replaceTokens } from "./session.ts";

/**
 * Replaces an expired token, unless that is no longer wanted. One renewal serves all who wait for
 * it, and ends with new tokens or with `isRenewalRefused` set.
 */
export function renew(
  auth: AuthContext,
  credential: Credential,
  call: Cancellation,
  isWanted = (): boolean => true,
): Promise<void> {
  const { renewals, wrapRenewal } = auth;
  let renewal = renewals.get(credential);
  if (!renewal) {
    const { generation } = credential;
    const run = (): Promise<void> => requestTokens(auth, credential);
    const isNeeded = (): boolean => credential.generation === generation && isWanted();
    renewal = (wrapRenewal?.(run, isNeeded) ?? run()).finally(() => renewals.delete(credential));
    renewals.set(credential, renewal);
  }
  return call.race(renewal);
}

/** Renews a credential that is about to expire. If that fails, the old token is still tried. */
export async function renewEarly(
  auth: AuthContext,
  credential: Credential,
  call: Cancellation,
): Promise<void> {
  try {
    await renew(auth, credential, call);
  } catch (error) {
    if (call.cancelled || credential.lacksNonce) throw error;
    credential.postponeRenewal();
  }
  if (credential.lacksNonce) credential.rejected = true;
}

async function requestTokens(auth: AuthContext, credential: Credential): Promise<void> {
  const { generation } = credential;
  // It belongs to no call, so that no caller's abort wastes a single-use token.
  const send: Send = (request) =>
    sendRequest(auth, {
      ...request,
      url: auth.urls.resolve(request.url, true).href,
      cause: "login",
    }, auth.lifetime);
  let tokens: Tokens | undefined;
  try {
    tokens = await credential.renew?.(credential.tokens, send);
  } catch (error) {
    if (![400, 401, 403].includes(statusOf(error))) throw error;
  }
  if (tokens) replaceTokens(auth, credential, tokens);
  else if (credential.generation === generation) credential.isRenewalRefused = true;
}
