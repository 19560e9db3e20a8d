import type { Session } from "../../auth/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";

/** A shorter token may be in any text by chance. */
const MIN_TOKEN_LENGTH = 12;

/** What names the user of a source. */
export interface BaseLogin {
  /** A token in the `headers` option has none. */
  session?: Session;
  token: string;
  /** Cookies say who the user is, so that may change unnoticed. */
  usesCookies: boolean;
  /** How often it has been renewed. */
  generation?: number;
}

/** The login at the source's `baseURL`, even if a server has refused it. */
export function baseLoginOf({ baseURL = "", http, writing }: PluginHost): BaseLogin | undefined {
  const [session] = writing?.auth.sessions.within([baseURL]) ?? [];
  const token = (session?.token ?? http.fixedAuthorization)?.replace(/^\w+ /, "");
  if (token === undefined) return;
  return { session, token, usesCookies: !!session?.usesCookies, generation: session?.generation };
}

/** Whether one of some texts gives the source's token away. */
export function hasToken(host: PluginHost, texts: (string | undefined)[]): boolean {
  const { token = "" } = baseLoginOf(host) ?? {};
  return token.length >= MIN_TOKEN_LENGTH && texts.some((text) => text?.includes(token));
}

/** The URL that says who the user is, if there is one. */
export function userURLOf(host: PluginHost): string | undefined {
  const hasSession = !!baseLoginOf(host)?.session;
  return host.options.userURL ??
    (hasSession ? host.writing?.backend.logins.defaultUserURL : undefined);
}

/**
 * A name for a user whom no server names: a hash of their Basic user name, or of their API key.
 * Any other token may be new at each login, and their unsent writes would be left behind.
 */
export function hashedNameOf(
  { http }: PluginHost,
  { session, token }: BaseLogin,
): string | undefined {
  const header = session ? session.headers().authorization : http.fixedAuthorization;
  const [keyword = ""] = header?.split(" ") ?? [];
  const isKey = /key/i.test(keyword);
  const name = /^basic$/i.test(keyword) && basicNameOf(token) || isKey && token;
  return name ? `key-${fingerprintOf(name)}` : undefined;
}

function basicNameOf(token: string): string | undefined {
  try {
    return /^([^:]+):/.exec(atob(token))?.[1];
  } catch {
    return undefined;
  }
}

/** 32 bits of FNV-1a: enough to tell tokens apart, and too few to give one away. */
export function fingerprintOf(token: string): string {
  let hash = 0x811c9dc5;
  for (const letter of token) hash = Math.imul(hash ^ letter.charCodeAt(0), 0x01000193);
  return `${hash >>> 0}`;
}
