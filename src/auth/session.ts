import type { Signature } from "../http/mod.ts";
import { renewalTimeOf } from "./jwt.ts";
import type { Renew, Scheme, Tokens } from "./rules.ts";

/** One user's login. It stays the same object when its tokens are renewed, or authorized again. */
export class Session implements Signature {
  /** Where it holds, as the app has spelled that. */
  allowURLs: readonly string[] = [];
  /** The app's own way to renew it, which wins over the scheme's. */
  ownRenew: Renew | undefined;
  #tokens: Tokens;
  #scheme: Scheme;
  #renewAt: number | undefined;
  #generation = 0;
  #isRefused = false;
  #isRenewalRefused = false;
  #hasRefusedWrite = false;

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

  get lacksNonce(): boolean {
    return !!this.#scheme.isNonce && !this.token;
  }

  headers(): Record<string, string> {
    return this.token ? this.#scheme.headers(this.#tokens) : {};
  }

  // Renewals.

  /** How often it has been renewed. */
  get generation(): number {
    return this.#generation;
  }

  get renew(): Renew | undefined {
    return this.#isRenewalRefused ? undefined : this.ownRenew ?? this.#scheme.renew;
  }

  /** Whether to renew it before the next request. */
  get isDue(): boolean {
    if (!this.renew) return false;
    return this.lacksNonce || this.#renewAt !== undefined && Date.now() >= this.#renewAt;
  }

  replace(tokens: Tokens): void {
    this.#tokens = tokens;
    this.#renewAt = renewalTimeOf(tokens.token, true);
    this.#generation++;
    this.#forgetRefusals();
  }

  /** Leaves its renewal until a server refuses it. */
  postponeRenewal(): void {
    this.#renewAt = undefined;
  }

  // Refusals.

  /** Its token is no longer sent, but its user's data may still be cached. */
  get isRefused(): boolean {
    return this.#isRefused;
  }

  get isRenewalRefused(): boolean {
    return this.#isRenewalRefused;
  }

  /** One of its writes has been asked for a login. */
  get hasRefusedWrite(): boolean {
    return this.#hasRefusedWrite;
  }

  noteRefusal(): void {
    this.#isRefused = true;
  }

  noteRefusedRenewal(): void {
    this.#isRenewalRefused = true;
  }

  noteRefusedWrite(): void {
    this.#hasRefusedWrite = true;
  }

  /** Makes it usable again, with whatever more another one of the same token knows. */
  revive(other: Session): void {
    this.#forgetRefusals();
    this.ownRenew = other.ownRenew ?? this.ownRenew;
    if (!other.#tokens.refreshToken || this.#tokens.refreshToken) return;
    this.#tokens = other.#tokens;
    this.#scheme = other.#scheme;
  }

  #forgetRefusals(): void {
    this.#isRefused = false;
    this.#isRenewalRefused = false;
    this.#hasRefusedWrite = false;
  }
}
