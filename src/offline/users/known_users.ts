import type { OfflineContext } from "../context.ts";
import { prefixOf } from "../storage/keys.ts";
import { deletionsOf } from "../storage/store.ts";
import { baseLoginOf, fingerprintOf } from "./base_login.ts";

/** Remembers the last user, and whose each token is, for a start with no network. */
export class KnownUsers {
  readonly #context: OfflineContext;
  /** Also the key of the last user's name. */
  readonly #prefix: string;
  #entries = new Map<string, string>();

  constructor(context: OfflineContext) {
    this.#context = context;
    this.#prefix = prefixOf(context.baseURL, "user");
  }

  async load(): Promise<void> {
    this.#entries = await this.#context.store.read(this.#prefix);
  }

  get last(): string | undefined {
    return this.#entries.get(this.#prefix);
  }

  /** The user of the source's present token. */
  get owner(): string | undefined {
    const fingerprint = this.#fingerprint();
    const [key] =
      [...this.#entries].find(([key, value]) => value === fingerprint && key !== this.#prefix) ??
        [];
    return key && decodeURIComponent(key.slice(this.#prefix.length, -1));
  }

  /** What says that this user has the present token, and is the last. */
  entriesOf(user: string): Map<string, string> {
    return new Map(user ? [[this.#prefix, user], [this.#keyOf(user), this.#fingerprint()]] : []);
  }

  async remember(user: string): Promise<void> {
    const news = [...this.entriesOf(user)].filter(([key, it]) => this.#entries.get(key) !== it);
    for (const entry of news) this.#entries.set(...entry);
    if (news.length) await this.#context.store.write(new Map(news));
  }

  async forget(user: string): Promise<void> {
    const keys = [this.#prefix, this.#keyOf(user)];
    for (const key of keys) this.#entries.delete(key);
    await this.#context.store.write(deletionsOf(keys));
  }

  #keyOf(user: string): string {
    return prefixOf(this.#context.baseURL, "user", user);
  }

  #fingerprint(): string {
    return fingerprintOf(baseLoginOf(this.#context.host)?.token ?? "");
  }
}
