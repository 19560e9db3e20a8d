// What logins need to know of a backend.
import type { Row } from "../base/mod.ts";
import type { DataSourceError, Send, Signature } from "../http/mod.ts";

/** What a login or a renewal gives. With no token, the user is known by cookies. */
export interface Tokens {
  token: string;
  refreshToken?: string;
  /** What goes before the token, if the login has shown that. */
  keyword?: string;
  /** The server keeps the refresh token in a cookie. */
  hasRefreshCookie?: boolean;
}

/** Gives new tokens for the same user. Nothing, or a 4xx error, means that the login is over. */
export type Renew = (tokens: Tokens, send: Send) => Promise<Tokens | undefined>;

/** How a kind of credential is used. */
export interface Scheme {
  /** The headers that carry a token. */
  headers(tokens: Tokens): Record<string, string>;
  renew?: Renew;
  /** Its token only backs up cookies, and has to be fetched before the first request. */
  isNonce?: boolean;
}

/** How one backend logs its users in. */
export interface LoginRules {
  schemeOf(tokens: Tokens): Scheme;
  /** Whether a refusal may be due to an expired token. */
  isExpired(error: DataSourceError, signature: Signature): boolean;
  /** Whether a refusal says that the token which was sent is of no more use to anyone. */
  isDeadToken?(error: DataSourceError): boolean;
  /** Whether a refusal asks for a login, as far as it can tell by itself. */
  needsLogin(error: DataSourceError): boolean;
  /** A URL that answers only a user who is logged in, if it should be asked about this refusal. */
  userURLFor(error: DataSourceError, signature: Signature | undefined): string | undefined;
  /** Such a URL that every server of this kind has. */
  defaultUserURL?: string;
  /** A challenge waits for a login even if nobody listens for it. */
  waitsWithoutListener?: boolean;
}

/** How one backend names its users. */
export interface UserRules {
  /** The user's id in the claims of a JWT. */
  idInClaims(claims: Row): unknown;
  /** The user's id in the reply of a `userURL`. */
  idInReply(body: Row): unknown;
  /** Whether a successful reply of a `userURL` says that nobody is logged in. */
  isVisitor?(body: Row): boolean;
}
