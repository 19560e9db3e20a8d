import type { OfflineContext } from "../context.ts";
import type { StoredValues } from "../options.ts";
import { prefixOf } from "../storage/keys.ts";
import { randomId } from "../storage/random_id.ts";
import { deletionsOf } from "../storage/store.ts";
import { VISITOR } from "./identify.ts";
import type { KnownUsers } from "./known_users.ts";

/** What has become of a login since this page took it up. */
export interface LoginNews {
  hasLoggedOut: boolean;
  /** The same user is logged in now. */
  isBack: boolean;
  /** Anyone is. */
  hasUser: boolean;
}

/**
 * What the store says of one user's login. Once that is over in any tab, nothing of theirs is cached
 * until they are back. A visitor has no login to end.
 */
export class StoredLogin {
  /** As far as this page has found out. */
  isOver = false;
  /** It is this page that has ended it, and so its app knows. */
  hasEndedHere = false;
  readonly #context: OfflineContext;
  readonly #known: KnownUsers;
  readonly #user: string;
  readonly #tokenKey: string;
  readonly #logoutKey: string;
  /** The user's last logout before this login. */
  #logout: string | undefined;
  /** Of the token with which this user was last confirmed. The source may have another's by now. */
  #fingerprint: string;
  #isClosed = false;

  constructor(context: OfflineContext, known: KnownUsers, user: string) {
    this.#context = context;
    this.#known = known;
    this.#user = user;
    this.#tokenKey = known.tokenKeyOf(user);
    this.#logoutKey = known.logoutKeyOf(user);
    this.#logout = known.get(this.#logoutKey);
    this.#fingerprint = known.fingerprint;
  }

  /** Whether more than their outbox may be stored for this user. Such a write expects `guard`. */
  get isOpen(): boolean {
    return !this.isOver && !this.#isClosed;
  }

  /** Someone else, or nobody, is the source's user now. */
  close(): void {
    this.#isClosed = true;
  }

  /** The entries by which a start with no network finds this user. */
  get entries(): Map<string, string> {
    if (this.#user === VISITOR || !this.isOpen) return new Map();
    return new Map([[this.#known.prefix, this.#user], [this.#tokenKey, this.#fingerprint]]);
  }

  /** What a write expects if it is not to outlast a logout. */
  get guard(): StoredValues {
    return new Map([[this.#logoutKey, this.#logout]]);
  }

  /** Stores that this user has the present token, and is the last. */
  async remember(): Promise<void> {
    this.#fingerprint = this.#known.fingerprint;
    const { entries } = this;
    const isNews = [...entries].some(([key, value]) => this.#known.get(key) !== value);

    if (!isNews) return;
    this.#known.note(entries);
    await this.#context.store.write(entries, this.guard);
  }

  /** Asks the store, and sets `isOver`. */
  async check(): Promise<LoginNews> {
    const stored = await this.#context.store.read(this.#known.prefix);
    const logout = stored.get(this.#logoutKey);
    // A store that was cleared has lost its logouts too.
    const hasLoggedOut = logout !== undefined && logout !== this.#logout;
    const isBack = stored.has(this.#tokenKey);
    this.isOver = !isBack && (hasLoggedOut || this.isOver);
    if (!this.isOver) this.#logout = logout;
    return { hasLoggedOut, isBack, hasUser: stored.has(this.#known.prefix) };
  }

  /** The login works again after all. */
  async resume(): Promise<void> {
    this.#fingerprint = this.#known.fingerprint;
    const stored = await this.#context.store.read(this.#known.prefix);
    this.#logout = stored.get(this.#logoutKey);
    this.isOver = false;
    this.hasEndedHere = false;
    await this.#context.store.write(this.entries, this.guard);
  }

  /** Ends it, unless the store has the user under another token, which may well work. */
  async endIfCurrent(): Promise<boolean> {
    const stored = await this.#context.store.read(this.#known.prefix);
    const isCurrent = stored.get(this.#tokenKey) === this.#fingerprint;
    this.hasEndedHere ||= isCurrent;
    if (isCurrent) await this.end();
    return isCurrent;
  }

  /** Deletes the user's stored cache, and what would open their data with no network. */
  async end(): Promise<void> {
    const { baseURL, cacheQueue, post, store } = this.#context;
    const user = this.#user;
    const cache = prefixOf(baseURL, "cache", user);
    // With the cache's marker gone, no tab can add to the rest.
    const deletions = deletionsOf([this.#known.prefix, this.#tokenKey, cache]);
    const logout = new Map(user === VISITOR ? [] : [[this.#logoutKey, randomId()]]);
    this.#known.note(logout);
    this.isOver = user !== VISITOR;
    const erase = async (first: StoredValues): Promise<void> => {
      await store.write(first);
      const areas = ["cache", "download", "result"] as const;
      await Promise.all(areas.map((area) => store.remove(prefixOf(baseURL, area, user))));
    };
    await cacheQueue.run(async () => {
      try {
        await erase(new Map([...deletions, ...logout]));
      } catch {
        // A store that is full still takes deletions, and then has room.
        await erase(deletions);
        await store.write(logout);
      } finally {
        post({ type: "logout", user, isStored: true });
      }
    });
  }
}
