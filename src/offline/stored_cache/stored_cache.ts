import { startTimer, type Timer } from "../../base/mod.ts";
import type { SavedQuery } from "../../cache/mod.ts";
import type { UserContext } from "../context.ts";
import { prefixOf } from "../storage/keys.ts";
import { deletionsOf } from "../storage/store.ts";
import { baseLoginOf } from "../users/base_login.ts";
import { CacheFollower } from "./follower.ts";
import {
  changesOf,
  groupByQuery,
  keyOfQuery,
  type ParsedEntries,
  parseEntry,
  parseQuery,
  type StoredQuery,
  storedQueryOf,
} from "./stored_queries.ts";

/** Changes are gathered for this many milliseconds. */
const DELAY = 50;
/** How many queries go into one write, so that no write holds up the page for long. */
const BATCH_SIZE = 100;
/** Queries that turn out unchanged wait for no write, so a long run of them needs a break too. */
const MAX_PER_DELAY = 1000;
const RESTORE_TIME_LIMIT = 30_000;
/** A shorter token may be in any text by chance. */
const MIN_TOKEN_LENGTH = 12;

/** A query on its way into the store. */
interface Update {
  key: string;
  old: StoredQuery | undefined;
  next: StoredQuery | undefined;
}

/** Keeps a copy of one user's cache in the store, a moment behind. */
export class StoredCache {
  readonly #context: UserContext;
  readonly #follower: CacheFollower;
  /** Also the key of the marker, which holds the app's version and shows that nothing was cleared. */
  readonly #prefix: string;
  readonly #version: string;
  readonly #stored = new Map<string, StoredQuery | undefined>();
  #marker: string | undefined;
  #timer: Timer | undefined;
  #isOff = false;

  /** `since` is the moment from which reads are this user's. */
  constructor(context: UserContext, since: number, include: (url: string) => boolean) {
    const { baseURL, user, scope, options: { version = "" } } = context;
    this.#context = context;
    this.#prefix = prefixOf(baseURL, "cache", user);
    this.#version = JSON.stringify(version);
    this.#follower = new CacheFollower(context, since, include, () => this.flushSoon());
    scope.onCancel(() => clearTimeout(this.#timer));
  }

  restore(): Promise<void> {
    return this.#inTurn(async () => {
      const { store, scope, report } = this.#context;
      const entries = await store.scan(this.#prefix, parseEntry, RESTORE_TIME_LIMIT);
      if (scope.cancelled) return;
      const isUsable = entries.get(this.#prefix) === this.#version;
      if (isUsable) this.#marker = this.#version;
      const unused = isUsable ? this.#restoreAll(entries) : [...entries.keys()];
      if (isUsable && unused.length) {
        report(new Error("Cannot restore all of the cache: it is damaged"));
      }
      if (unused.length) await store.write(deletionsOf(unused));
      this.flushSoon();
    });
  }

  flushSoon(): void {
    if (this.#context.scope.cancelled) return;
    this.#timer ??= startTimer(() => this.flush(MAX_PER_DELAY), DELAY);
  }

  /** Stores what has changed, a batch at a time. What is over the limit follows soon. */
  flush(limit = Infinity): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#inTurn(async () => {
      const count = this.#follower.countChanges();
      for (let left = Math.min(count, limit); left > 0; left -= BATCH_SIZE) {
        const mayStore = this.#beginStoring();
        if (!mayStore) return;
        await this.#store([...this.#follower.takeChanges(BATCH_SIZE)]);
      }
      if (count > limit) this.flushSoon();
    });
  }

  /** Takes all the changes at once, as the cache is about to go, and stores them. */
  flushLast(): Promise<void> {
    const mayStore = this.#beginStoring();
    const changes = mayStore ? [...this.#follower.takeChanges()] : [];
    return this.#inTurn(async () => {
      while (changes.length) await this.#store(changes.splice(0, BATCH_SIZE));
    });
  }

  /** Its user has logged out in another tab. This one may have stored more since. */
  remove(): Promise<void> {
    this.#isOff = true;
    return this.#inTurn(() => this.#context.store.remove(this.#prefix));
  }

  /** This tab has deleted the stored cache on purpose. */
  forget(): void {
    this.#stored.clear();
    this.#marker = undefined;
  }

  /** Forgets what the store has, and drops the changes that are not stored yet. */
  discard(): void {
    this.#follower.takeChanges();
    this.#inTurn(() => Promise.resolve(this.forget()));
  }

  /** Whether to store now. If the user is not confirmed, that is asked for. */
  #beginStoring(): boolean {
    const { scope, isConfirmed, checkUser } = this.#context;
    if (this.#isOff || scope.cancelled) return false;
    if (!isConfirmed()) checkUser(true);
    return isConfirmed();
  }

  #inTurn(task: () => Promise<unknown>): Promise<void> {
    const { cacheQueue, report } = this.#context;
    return cacheQueue.run(task).then(() => {}, report);
  }

  /** Gives the keys of the damaged entries. */
  #restoreAll(entries: ParsedEntries): string[] {
    entries.delete(this.#prefix);
    const damaged: string[] = [];
    const attempt = <Value>(own: ParsedEntries, task: () => Value): Value[] => {
      try {
        return [task()];
      } catch {
        damaged.push(...own.keys());
        return [];
      }
    };
    const queries = [...groupByQuery(entries)]
      .flatMap(([key, own]) => attempt(own, () => ({ key, own, ...parseQuery(key, own) })));
    // The oldest go first, so that they are the ones to be evicted.
    for (const { key, own, saved, stored } of queries.sort((a, b) => a.saved.time - b.saved.time)) {
      attempt(own, () => {
        this.#follower.restore(saved, this.#keylessReporter(saved.url));
        this.#stored.set(key, stored);
      });
    }
    this.#context.host.cache.flush();
    return damaged;
  }

  /** Made apart from the restoring, whose variables it would keep alive for as long as the rows. */
  #keylessReporter(url: string): (cause: unknown) => void {
    return (cause) => {
      const message = `Cannot find the keys of the stored rows of ${url}: ${cause}`;
      this.#context.report(new Error(message, { cause }));
    };
  }

  async #store(queries: [string, SavedQuery | undefined][]): Promise<void> {
    const { host, store, userEntries } = this.#context;
    const { token = "" } = baseLoginOf(host) ?? {};
    const hasToken = (texts: (string | undefined)[]): boolean =>
      token.length >= MIN_TOKEN_LENGTH && texts.some((text) => text?.includes(token));
    const changes = new Map<string, string | undefined>();
    const expected = new Map([[this.#prefix, this.#marker]]);
    const updates: Update[] = [];
    for (const [name, saved] of queries) {
      const key = keyOfQuery(this.#prefix, name);
      const old = this.#stored.get(key);
      const next = saved && storedQueryOf(saved, old);
      const own = changesOf(key, old, next);
      if (!own.size || hasToken([...own].flat())) continue;
      for (const entry of own) changes.set(...entry);
      expected.set(key, old?.header);
      updates.push({ key, old, next });
    }
    if (!updates.length || this.#isOff) return;

    if (!this.#marker) {
      for (const entry of userEntries()) changes.set(...entry);
      changes.set(this.#prefix, this.#version);
    }
    const isAsExpected = await store.write(changes, expected);
    if (isAsExpected) this.#marker = this.#version;
    else await this.#storeOverOthers(updates);
    for (const { key, next } of updates) {
      if (next) this.#stored.set(key, next);
      else this.#stored.delete(key);
    }
  }

  /** The store is not as this tab left it, so each query is compared with what it has now. */
  async #storeOverOthers(updates: Update[]): Promise<void> {
    const { store, report, userEntries } = this.#context;
    const marker = new Map([[this.#prefix, this.#version]]);
    const isNew = await store.write(
      new Map([...marker, ...userEntries()]),
      deletionsOf([this.#prefix]),
    );
    if (isNew && this.#marker) {
      report(new Error("The offline store was cleared, and is being filled again"));
      this.#stored.clear();
      this.#follower.markAll();
    }
    this.#marker = this.#version;
    const hasOwnVersion = await store.write(new Map(), marker);
    if (!hasOwnVersion) {
      // A tab with another version of the app has taken the store over.
      this.#isOff = true;
      return;
    }

    for (const { key, old, next } of updates) {
      const present = await store.read(key);
      // Another tab still has a use for it.
      if (!next && present.get(key) !== old?.header) continue;
      const changes = deletionsOf(present.keys());
      for (const [name, value] of changesOf(key, undefined, next)) {
        if (value === present.get(name)) changes.delete(name);
        else changes.set(name, value);
      }
      await store.write(changes, new Map([...marker, [key, present.get(key)]]));
    }
  }
}
