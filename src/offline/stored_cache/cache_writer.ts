import type { SavedQuery } from "../../cache/mod.ts";
import { prefixOf } from "../storage/keys.ts";
import { deletionsOf } from "../storage/store.ts";
import type { UserContext } from "../user_context.ts";
import { hasToken } from "../users/base_login.ts";
import { changesOf, keyOfQuery, type StoredQuery, storedQueryOf } from "./stored_queries.ts";

/** A query on its way into the store. */
interface Update {
  key: string;
  old: StoredQuery | undefined;
  next: StoredQuery | undefined;
}

/** Why a store takes nothing of a tab's cache. */
export type Obstacle = "logout" | "version";

/** `cleared` means that the store has lost all, and has only these queries now. */
export type StoreOutcome = "stored" | "cleared" | Obstacle;

/** Writes queries to a store that other tabs write to as well. It knows what that store has. */
export class CacheWriter {
  /** Also the key of the marker, which holds the app's version and shows that nothing was cleared. */
  readonly prefix: string;
  readonly version: string;
  readonly #context: UserContext;
  #stored = new Map<string, StoredQuery>();
  #hasMarker = false;

  constructor(context: UserContext) {
    const { baseURL, user, options: { version = "" } } = context;
    this.#context = context;
    this.prefix = prefixOf(baseURL, "cache", user);
    this.version = JSON.stringify(version);
  }

  /** Takes in that the store has the marker, and these queries. */
  begin(stored: Map<string, StoredQuery>): void {
    this.#stored = stored;
    this.#hasMarker = true;
  }

  /** Whether the store has the query of this name. */
  has(name: string): boolean {
    return this.#stored.has(keyOfQuery(this.prefix, name));
  }

  /** Takes in that the store has nothing. */
  forget(): void {
    this.#stored.clear();
    this.#hasMarker = false;
  }

  /** Deletes another version's entries. The marker changes with them, so that its tabs stop. */
  async takeOver(keys: string[]): Promise<void> {
    const { login, store } = this.#context;
    const changes = deletionsOf(keys).set(this.prefix, this.version);
    this.#hasMarker = await store.write(changes, login.guard);
  }

  async findObstacle(): Promise<Obstacle | undefined> {
    const { login, store } = this.#context;
    await login.check();
    if (login.isOver) return "logout";
    // The marker has to be ours or absent. Ours is tried twice, as another tab may add it meanwhile.
    for (const version of [this.version, undefined, this.version]) {
      const isMarker = await store.write(new Map(), new Map([[this.prefix, version]]));
      if (isMarker) return;
    }
    return "version";
  }

  async store(queries: [string, SavedQuery | undefined][]): Promise<StoreOutcome> {
    const { host, login, store } = this.#context;
    const changes = new Map<string, string | undefined>();
    const expected = new Map(login.guard);
    expected.set(this.prefix, this.#hasMarker ? this.version : undefined);
    const updates: Update[] = [];
    for (const [name, saved] of queries) {
      const key = keyOfQuery(this.prefix, name);
      const old = this.#stored.get(key);
      const next = saved && storedQueryOf(saved, old);
      const own = changesOf(key, old, next);
      if (!own.size || hasToken(host, [...own].flat())) continue;
      for (const entry of own) changes.set(...entry);
      expected.set(key, old?.header);
      updates.push({ key, old, next });
    }
    if (!updates.length) return "stored";

    for (const entry of this.#hasMarker ? [] : this.#firstEntries()) changes.set(...entry);
    const isAsExpected = await store.write(changes, expected, true);
    const outcome = isAsExpected ? "stored" : await this.#storeOverOthers(updates);
    if (outcome === "logout" || outcome === "version") return outcome;
    this.#hasMarker = true;
    for (const { key, next } of updates) {
      if (next) this.#stored.set(key, next);
      else this.#stored.delete(key);
    }
    return outcome;
  }

  #firstEntries(): Map<string, string> {
    return new Map([...this.#context.login.entries, [this.prefix, this.version]]);
  }

  /** The store is not as this tab left it, so each query is compared with what it has now. */
  async #storeOverOthers(updates: Update[]): Promise<StoreOutcome> {
    const { login, store } = this.#context;
    const obstacle = await this.findObstacle();
    if (obstacle) return obstacle;
    const withoutMarker = new Map([...login.guard, [this.prefix, undefined]]);
    const isNew = await store.write(this.#firstEntries(), withoutMarker);
    const wasCleared = isNew && this.#hasMarker;
    if (wasCleared) this.#stored.clear();

    for (const { key, old, next } of updates) {
      const present = await store.read(key);
      // Another tab still has a use for it.
      if (!next && present.get(key) !== old?.header) continue;
      const changes = deletionsOf(present.keys());
      for (const [name, value] of changesOf(key, undefined, next)) {
        if (value === present.get(name)) changes.delete(name);
        else changes.set(name, value);
      }
      await store.write(changes, new Map([[this.prefix, this.version], [key, present.get(key)]]));
    }
    return wasCleared ? "cleared" : "stored";
  }
}
