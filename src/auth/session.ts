import type { Cancellation } from "../http/mod.ts";
import type { AuthContext, LoginOptions } from "./context.ts";
import { Credential, type Tokens } from "./credential.ts";
import type { CredentialScope } from "./credential_scopes.ts";

/** Starts to use a credential, unless the app prevents that. Says whether it did. */
export async function logIn(
  auth: AuthContext,
  offered: Credential,
  call: Cancellation,
  options: LoginOptions,
): Promise<boolean> {
  const { credentials } = auth;
  const { allowURLs = ["/"], fresh, reply, isResumed } = options;
  const scopes = auth.urls.scopes(allowURLs);
  const { token, refreshToken, hasRefreshCookie } = offered.tokens;
  if (
    !await call.race(auth.decide("authorization", { token, refreshToken, allowURLs, fresh, reply }))
  ) {
    return false;
  }
  // The same token is the same user.
  const known = scopes.map((url) => credentials.at(url)?.credential).find((it) =>
    token && it?.token === token
  );
  known?.revive(offered);
  const credential = known ?? offered;
  // What was read with no credential may have been read with someone else's cookies.
  const mayFollowAnother = credentials.isUnused && (!token || hasRefreshCookie) && !isResumed;
  const taken = credentials.assign(scopes, credential);
  credentials.refused.delete(token);
  auth.sessions.set(credential, allowURLs);
  pruneSessions(auth);
  auth.dropData(mayFollowAnother ? scopes : taken);
  auth.expireData(scopes);
  auth.challenges.end(true, scopes);
  auth.onSession?.({ ...options, change: "in", tokens: credential.tokens, allowURLs });
  auth.publish(true);
  return true;
}

/** Takes in renewed tokens: lets the app save them, and whatever waits for a login go on. */
export function replaceTokens(
  auth: AuthContext,
  credential: Credential,
  tokens: Tokens,
  isRemote?: boolean,
): void {
  const before = credential.token;
  credential.replace(tokens);
  const allowURLs = auth.sessions.get(credential);
  if (!allowURLs) return;
  auth.onSession?.({ change: "renewed", tokens, allowURLs, before, isRemote });
  if (!isInUse(auth, credential)) return;
  const { token, refreshToken } = tokens;
  auth.challenges.end(true, auth.urls.scopes(allowURLs));
  auth.announce("authorization", { token, refreshToken, allowURLs, fresh: true, reply: undefined });
}

export function isInUse(
  { urls, sessions, credentials }: AuthContext,
  credential: Credential,
): boolean {
  return credentials.credentialsIn(urls.scopes(sessions.get(credential) ?? [])).includes(
    credential,
  );
}

/** Forgets credentials and their data, with no event. */
export function forgetLogin(auth: AuthContext, denyURLs: readonly string[] = ["/"]): void {
  auth.dropData(auth.credentials.assign(auth.urls.scopes(denyURLs)));
  pruneSessions(auth);
  auth.onSession?.({ change: "out", denyURLs });
  auth.publish(false);
}

/** The credential is forgotten first, whatever the server then does. */
export async function logOut(
  auth: AuthContext,
  denyURLs: readonly string[],
  { tellServer, isRemote }: { tellServer?(): Promise<void>; isRemote?: boolean } = {},
): Promise<void> {
  const { credentials } = auth;
  const scopes = auth.urls.scopes(denyURLs);
  // Holds the scopes until the data is gone, so that any login drops that data first.
  const placeholder = new Credential({ token: "" }, { headers: () => ({}) });
  placeholder.rejected = true;
  credentials.assign(scopes, placeholder);
  auth.onSession?.({ change: "out", denyURLs });
  const withoutNewLogin = (): CredentialScope[] =>
    scopes.flatMap((url) => credentials.at(url) ?? []).filter((it) =>
      it.credential === placeholder
    );
  try {
    await tellServer?.();
  } finally {
    pruneSessions(auth);
    if (withoutNewLogin().length) auth.onSession?.({ change: "ended", denyURLs, isRemote });
    // A listener's failure must not leave a user's data behind.
    if (await auth.decide("deauthorization", { denyURLs }).catch(auth.onError) !== false) {
      for (const scope of withoutNewLogin()) scope.credential = undefined;
      auth.dropData(scopes);
    }
    auth.publish(true);
  }
}

function pruneSessions(auth: AuthContext): void {
  for (const credential of auth.sessions.keys()) {
    if (!isInUse(auth, credential)) auth.sessions.delete(credential);
  }
}
