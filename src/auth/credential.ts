import { badArgument, isRow } from "../base/mod.ts";
import type { DataSourceError, Send } from "../http/mod.ts";
import { renewalTimeOf } from "./jwt.ts";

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

/** Proof of who the user is. It stays the same object when its tokens are renewed. */
export class Credential {
  /** It is no longer sent, but its user's data may still be cached. */
  rejected = false;
  /** Its renewal has been refused. */
  isRenewalRefused = false;
  /** How often it has been renewed. */
  generation = 0;
  /** The app's own way to renew it, which wins over the scheme's. */
  ownRenew: Renew | undefined;
  #tokens: Tokens;
  #scheme: Scheme;
  #renewAt: number;

  /** `isNew` says that a server has just made the token. */
  constructor(tokens: Tokens, scheme: Scheme, isNew = false) {
    this.#tokens = tokens;
    this.#scheme = scheme;
    this.#renewAt = renewalTimeOf(tokens.token, isNew);
  }

  get tokens(): Tokens {
    return this.#tokens;
  }

  get token(): string {
    return this.#tokens.token;
  }

  /** It relies on cookies, which are otherwise left out. */
  get usesCookies(): boolean {
    return !this.token || !!this.#scheme.isNonce;
  }

  get renew(): Renew | undefined {
    return this.isRenewalRefused ? undefined : this.ownRenew ?? this.#scheme.renew;
  }

  /** Whether to renew it before the next request. */
  get isDue(): boolean {
    return !!this.renew && (this.lacksNonce || Date.now() >= this.#renewAt);
  }

  get lacksNonce(): boolean {
    return !!this.#scheme.isNonce && !this.token;
  }

  headers(): Record<string, string> {
    return this.token ? this.#scheme.headers(this.#tokens) : {};
  }

  replace(tokens: Tokens): void {
    this.#tokens = tokens;
    this.#renewAt = renewalTimeOf(tokens.token, true);
    this.generation++;
    this.rejected = this.isRenewalRefused = false;
  }

  /** Leaves its renewal until a server refuses it. */
  postponeRenewal(): void {
    this.#renewAt = Infinity;
  }

  /** Makes it usable again, with whatever more another one of the same token knows. */
  revive(other: Credential): void {
    this.rejected = this.isRenewalRefused = false;
    this.ownRenew = other.ownRenew ?? this.ownRenew;
    if (!other.#tokens.refreshToken || this.#tokens.refreshToken) return;
    this.#tokens = other.#tokens;
    this.#scheme = other.#scheme;
  }
}

/** How one backend knows its users. */
export interface Logins {
  schemeOf(tokens: Tokens): Scheme;
  /** Whether a refusal may be due to an expired token. */
  isExpired(error: DataSourceError, credential: Credential): boolean;
  /** Whether a refusal asks for a login, as far as it can tell by itself. */
  needsLogin(error: DataSourceError): boolean;
  /** A URL that answers only a user who is logged in, if it should be asked about this refusal. */
  userURLFor(error: DataSourceError, credential: Credential | undefined): string | undefined;
  /** A challenge waits for a login even if nobody listens for it. */
  waitsWithoutListener?: boolean;
}

/** The token of a Basic header. */
export function basicToken(credentials: unknown): string {
  const { username, password } = Object(credentials);
  if (!username || !password) {
    throw badArgument("credentials", isRow(credentials) && credentials, "{username,password}");
  }
  // Each byte of the UTF-8 as one character.
  const bytes = encodeURIComponent(`${username}:${password}`)
    .replace(/%(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return btoa(bytes);
}

/** `isNew` says that a server has just made the token. */
export function credentialOf(logins: Logins, tokens: Tokens, isNew?: boolean): Credential {
  return new Credential(tokens, logins.schemeOf(tokens), isNew);
}
