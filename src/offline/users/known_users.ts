import type { OfflineContext } from "../context.ts";
import type { StoredValues } from "../options.ts";
import { prefixOf } from "../storage/keys.ts";
import { baseLoginOf, fingerprintOf } from "./base_login.ts";

/** Remembers the last user, whose each token is, and the logouts, for a start with no network. */
export class KnownUsers {
  /** Also the key of the last user's name. */
  readonly prefix: string;
  readonly #context: OfflineContext;
  #entries = new Map<string, string>();

  constructor(context: OfflineContext) {
    this.#context = context;
    this.prefix = prefixOf(context.baseURL, "user");
  }

  /** Reads the store. What this page knows still holds if that has been cleared. */
  async load(): Promise<void> {
    this.#entries = new Map([...this.#entries, ...await this.#context.store.read(this.prefix)]);
  }

  get last(): string | undefined {
    return this.#entries.get(this.prefix);
  }

  /** The user of the source's present token. */
  get owner(): string | undefined {
    const { fingerprint } = this;
    const [key] =
      [...this.#entries].find(([key, value]) => value === fingerprint && key !== this.prefix) ?? [];
    return key && decodeURIComponent(key.slice(this.prefix.length, -1));
  }

  /** Of the source's present token. A nonce differs from page to page, and counts as none. */
  get fingerprint(): string {
    const login = baseLoginOf(this.#context.host);
    return fingerprintOf(login && !login.usesCookies ? login.token : "");
  }

  /** The key of the fingerprint of a user's token. */
  tokenKeyOf(user: string): string {
    return prefixOf(this.#context.baseURL, "user", user);
  }

  /** The key of a value that changes with each logout of a user. It does not name them. */
  logoutKeyOf(user: string): string {
    return `${this.prefix}#${fingerprintOf(user)}`;
  }

  /** Whether the server's id for a user whom the app has named is the one that it first had. */
  async isSameOnServer(user: string, id: string): Promise<boolean> {
    const key = this.#bindingKeyOf(user);
    const binding = `id ${fingerprintOf(id)}`;
    const first = this.#entries.get(key);
    if (first !== undefined) return first === binding || id === user;
    const entry = new Map([[key, binding]]);
    this.note(entry);
    return await this.#context.store.write(entry);
  }

  /** Whether the server has ever given an id for a user whom the app has named. */
  isBound(user: string): boolean {
    return this.#entries.has(this.#bindingKeyOf(user));
  }

  #bindingKeyOf(user: string): string {
    return `${this.prefix}=${fingerprintOf(user)}`;
  }

  get(key: string): string | undefined {
    return this.#entries.get(key);
  }

  /** Takes in what this page writes to the store. */
  note(changes: StoredValues): void {
    for (const [key, value] of changes) {
      if (value === undefined) this.#entries.delete(key);
      else this.#entries.set(key, value);
    }
  }
}
