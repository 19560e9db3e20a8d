import type { DataSourceError } from "../http/mod.ts";
import type { AuthContext } from "./context.ts";
import type { Credential } from "./credential.ts";
import { renew } from "./renewals.ts";
import { type Attempt, hasLostAuthor, type RequestContext } from "./request_context.ts";
import { resumeLogin } from "./resumption.ts";
import { isLoggedIn } from "./user_check.ts";

/** Answers a refusal with a renewal or a login. Says whether to send the request again. */
export async function recover(
  auth: AuthContext,
  context: RequestContext,
  attempt: Attempt,
  error: DataSourceError,
): Promise<boolean> {
  if (error.status !== 401 && error.status !== 403) return false;
  const { credential, token, tick } = attempt;
  const isExpired = credential && auth.logins.isExpired(error, credential);
  if (isExpired && await recoverFromExpiry(auth, context, attempt, credential)) return true;
  if (context.request.asksNoLogin) return false;
  const isStillIn = await isLoggedIn(auth, error, credential, tick, context.call);
  if (isStillIn) return false;
  if (token) auth.credentials.refused.set(token, true);
  const needsLogin = isStillIn === false || auth.logins.needsLogin(error);
  return needsLogin && await waitForLogin(auth, context, attempt);
}

async function recoverFromExpiry(
  auth: AuthContext,
  context: RequestContext,
  { generation, token }: Attempt,
  credential: Credential,
): Promise<boolean> {
  if (credential !== auth.credentials.at(context.request.url)?.credential) return false;
  // Another request has renewed it meanwhile.
  if (credential.generation !== generation) return true;
  if (context.hasRenewed) return false;
  context.hasRenewed = true;
  if (credential.renew && !credential.rejected) await renew(auth, credential, context.call);
  if (credential.generation === generation) return dropDeadNonce(credential, token);
  if (token && token !== credential.token) auth.credentials.refused.set(token, true);
  return true;
}

/** Without its nonce a request is a visitor's, which may be enough. Says whether it dropped one. */
function dropDeadNonce(credential: Credential, token: string | undefined): boolean {
  const isDead = credential.isRenewalRefused && credential.usesCookies && !!token;
  if (isDead) credential.rejected = true;
  return isDead;
}

async function waitForLogin(
  auth: AuthContext,
  context: RequestContext,
  { credential, generation, tick }: Attempt,
): Promise<boolean> {
  const { credentials, challenges, urls } = auth;
  const { request: { url }, call } = context;
  const current = credentials.credentialFor(url);
  const hasNewerToken = current && (current !== credential || current.generation !== generation);
  if (hasNewerToken) return true;
  if (hasLostAuthor(auth, context)) return false;
  if (credential) credential.rejected = true;
  else if (await resumeLogin(auth, url, call)) return true;
  context.hasRenewed = false;
  const login = challenges.wait(url, credentials.at(url)?.url ?? urls.rootOf(url), tick, call);
  auth.onSession?.({ change: "needed", url });
  return await login;
}
