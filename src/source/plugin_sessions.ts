// A plugin's commands for logins. On a reader, which has none, they do nothing.

import {
  credentialOf,
  isInUse,
  type Login,
  logIn,
  type LoginOptions,
  logOut,
  replaceTokens,
  type Tokens,
} from "../auth/mod.ts";
import { PARTS } from "./parts.ts";
import { fullPartsOf, type PluginHost } from "./plugin_host.ts";

/** The logins that the source has. One that is not `isActive` is refused, or being logged out. */
export function loginsOf(host: PluginHost): (Login & { isActive: boolean })[] {
  const parts = fullPartsOf(host);
  return !parts ? [] : [...parts.sessions].map(([credential, allowURLs]) => ({
    tokens: credential.tokens,
    allowURLs,
    isActive: !credential.rejected && isInUse(parts, credential),
  }));
}

/** Whether anyone has logged in or out yet. */
export function hasHadUser({ [PARTS]: parts }: PluginHost): boolean {
  return parts.credentials?.isUnused === false;
}

/** Takes up a login that another tab has made. */
export async function logInRemotely(
  host: PluginHost,
  { tokens, allowURLs }: Login,
  options: LoginOptions,
): Promise<void> {
  const parts = fullPartsOf(host);
  if (!parts) return;
  const credential = credentialOf(parts.logins, tokens);
  // A function cannot travel, so this tab goes on asking the identity provider that it knows.
  credential.ownRenew = [...parts.sessions.keys()].find(({ ownRenew }) => ownRenew)?.ownRenew;
  await logIn(parts, credential, host.lifetime, { ...options, allowURLs, isRemote: true });
}

/** Takes up another tab's renewal of a token. Says whether this source had that token. */
export function renewRemotely(host: PluginHost, before: string, tokens: Tokens): boolean {
  const parts = fullPartsOf(host);
  const credential = [...parts?.sessions.keys() ?? []].find(({ token }) => token === before);
  if (parts && credential) replaceTokens(parts, credential, tokens, true);
  return !!credential;
}

export async function logOutRemotely(host: PluginHost, denyURLs: readonly string[]): Promise<void> {
  const parts = fullPartsOf(host);
  if (parts) await logOut(parts, denyURLs, { isRemote: true });
}

/** Resolves once the source lets requests out. */
export function whenActive({ [PARTS]: { transport, lifetime } }: PluginHost): Promise<void> {
  return transport.gate.pass(() => Promise.resolve(), lifetime);
}
