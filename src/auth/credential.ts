import type { DataSourceError } from "../http/error.ts";
import type { Send } from "../http/request.ts";

/** Proof of who the user is. */
export interface Credential {
  token: string;
  refreshToken?: string;
  /** The headers that carry `token`. */
  headers(): Record<string, string>;
  /** It relies on cookies, which otherwise stay home. */
  usesCookies?: boolean;
  /** Replaces an expired or missing token. A 4xx error means it is over. */
  renew?(send: Send): Promise<void>;
  /** It is no longer sent, but its user's data may still be cached. */
  rejected?: boolean;
}

/** How one backend knows its users. */
export interface Logins {
  /** `isBearer` is set when a login reply has said so. */
  credential(token: string, refreshToken?: string, isBearer?: boolean): Credential;
  /** Headers for a write that cookies may authenticate. */
  cookieHeaders?(): Record<string, string>;
  isExpired(error: DataSourceError): boolean;
  needsLogin(error: DataSourceError): boolean;
  /** A challenge waits for a login even if nobody listens for it. */
  waitsUnheard?: boolean;
}
