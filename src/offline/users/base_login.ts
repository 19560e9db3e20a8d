import type { Session } from "../../auth/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";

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
  const token = session?.token.replace(/^\w+ /, "") ?? http.fixedToken;
  if (token === undefined) return;
  return { session, token, usesCookies: !!session?.usesCookies, generation: session?.generation };
}

/** The URL that says who the user is, if there is one. */
export function userURLOf(host: PluginHost): string | undefined {
  const hasSession = !!baseLoginOf(host)?.session;
  return host.options.userURL ??
    (hasSession ? host.writing?.backend.logins.defaultUserURL : undefined);
}

/** 32 bits of FNV-1a: enough to tell tokens apart, and too few to give one away. */
export function fingerprintOf(token: string): string {
  let hash = 0x811c9dc5;
  for (const letter of token) hash = Math.imul(hash ^ letter.charCodeAt(0), 0x01000193);
  return `${hash >>> 0}`;
}
