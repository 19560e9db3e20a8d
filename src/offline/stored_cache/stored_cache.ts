import { asRow, startTimer, type Timer } from "../../base/mod.ts";
import { keyOfSpec, type Query, type SavedQuery } from "../../cache/mod.ts";
import { deletionsOf } from "../storage/store.ts";
import type { UserContext } from "../user_context.ts";
import { CacheWriter, type Obstacle } from "./cache_writer.ts";
import { CacheFollower } from "./follower.ts";
import { restoreQueries } from "./restoring.ts";
import { StoredResults } from "./results.ts";
import { parseEntry } from "./stored_queries.ts";

/** Changes are gathered for this many milliseconds. */
const DELAY = 50;
/** How many queries go into one write, so that no write holds up the page for long. */
const BATCH_SIZE = 100;
/** Queries that turn out unchanged wait for no write, so a long run of them needs a break too. */
const MAX_PER_DELAY = 1000;
const RESTORE_TIME_LIMIT = 30_000;

const REASONS: Record<Obstacle, string> = {
  logout: "its user's login has ended in another tab",
  version: "a tab with another version of the app has taken the store over",
};

/** Keeps a copy of one user's cache in the store, a moment behind. */
export class StoredCache {
  readonly results: StoredResults;
  readonly #context: UserContext;
  readonly #follower: CacheFollower;
  readonly #writer: CacheWriter;
  #timer: Timer | undefined;
  /** Nothing is stored until this is gone. */
  #obstacle: Obstacle | undefined;
  /** Some changes have been taken and not stored, so that every query has to be looked at. */
  #isBehind = false;
  /** How far the source's clock was ahead of the wall clock when times were last stored. */
  #clockOffset: number;

  /** `since` is the moment from which reads are this user's. */
  constructor(context: UserContext, since: number, include: (url: string) => boolean) {
    this.#context = context;
    this.#writer = new CacheWriter(context);
    this.#follower = new CacheFollower(context, since, include, () => this.flushSoon());
    this.results = new StoredResults(context, include, () => this.flushSoon());
    this.#clockOffset = context.host.cache.clock.offset;
    context.scope.onCancel(() => clearTimeout(this.#timer));
  }

  /** It waits for `before`, and calls `after` before the cache is trimmed to its limit. */
  restore(before: Promise<unknown>, after: () => void): Promise<void> {
    return this.#inTurn(async () => {
      const { options, report, scope, store } = this.#context;
      const { prefix, version } = this.#writer;
      const [entries, results] = await Promise.all([
        store.scan(prefix, parseEntry, RESTORE_TIME_LIMIT),
        this.results.read(),
        before,
      ]);
      if (scope.cancelled) return;
      const isUsable = entries.get(prefix) === version;
      if (isUsable) {
        entries.delete(prefix);
        const { queries, damaged } = restoreQueries(this.#context, this.#follower, entries);
        this.#writer.begin(queries);
        after();
        this.results.replay(results);
        if (damaged.length) {
          report(new Error("Cannot restore all of the cache: it is damaged"));
          await store.write(deletionsOf(damaged));
        }
      } else if (entries.size || results.size || options.version !== undefined) {
        await this.#writer.takeOver([...entries.keys(), ...results.keys()]);
      }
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
    return this.#inTurn(() => this.#flush(limit));
  }

  /** Stores some queries now. Rejects unless the store then has each that holds anything. */
  async ensure(queries: Query[]): Promise<void> {
    const { cacheQueue, checkUser, isConfirmed } = this.#context;
    if (!isConfirmed()) await checkUser(true);
    await cacheQueue.run(async () => {
      this.#follower.mark(queries);
      await this.#flush(Infinity);
      const missing = queries.find(({ canAnswer, origin, spec }) =>
        canAnswer && origin === "own" && !this.#writer.has(keyOfSpec(spec))
      );
      if (!missing && isConfirmed() && !this.#obstacle) return;
      const reason = this.#obstacle
        ? REASONS[this.#obstacle]
        : "its user is not confirmed, or it has a credential, or `include` leaves it out";
      throw new Error(`Cannot store ${(missing ?? queries[0])?.spec.url}: ${reason}`);
    });
  }

  async #flush(limit: number): Promise<void> {
    if (this.#obstacle && this.#mayStore()) this.#obstacle = await this.#writer.findObstacle();
    this.#catchUp();
    const count = this.#follower.countChanges();
    const results = count > limit ? [] : this.results.keys;
    for (let left = Math.min(count, limit); left > 0; left -= BATCH_SIZE) {
      if (!this.#mayStore() || this.#obstacle) return;
      await this.#store([...this.#follower.takeChanges(BATCH_SIZE)]);
    }
    await this.results.delete(results);
    if (count > limit) this.flushSoon();
  }

  /** Takes all the changes at once, as the cache is about to go, and stores them. */
  flushLast(): Promise<void> {
    if (!this.#mayStore() || this.#obstacle) return this.#inTurn(() => Promise.resolve());
    this.#catchUp();
    const changes = [...this.#follower.takeChanges()];
    const results = this.results.keys;
    return this.#inTurn(async () => {
      while (changes.length && !this.#obstacle) await this.#store(changes.splice(0, BATCH_SIZE));
      await this.results.delete(results);
    });
  }

  /** This tab has deleted the stored cache on purpose. */
  forget(): void {
    this.#writer.forget();
  }

  /** Forgets what the store has, and drops the changes that are not stored yet. */
  discard(): void {
    this.#follower.takeChanges();
    this.#inTurn(() => Promise.resolve(this.forget()));
  }

  /** Whether what the cache has is sure to be this user's. If not, the server is asked. */
  #mayStore(): boolean {
    const { scope, isConfirmed, checkUser } = this.#context;
    if (scope.cancelled) return false;
    if (!isConfirmed()) checkUser(true);
    return isConfirmed();
  }

  /** Counts every query as changed, if the store may lack something or have wrong times. */
  #catchUp(): void {
    const { offset } = this.#context.host.cache.clock;
    if (this.#obstacle || !this.#isBehind && offset === this.#clockOffset) return;
    this.#isBehind = false;
    this.#clockOffset = offset;
    this.#follower.markAll();
  }

  async #store(queries: [string, SavedQuery | undefined][]): Promise<void> {
    const { login, report } = this.#context;
    const outcome = await this.#writer.store(queries).catch((error) => {
      // What does not fit would fail again with each later change.
      this.#isBehind ||= asRow(error).name !== "QuotaExceededError";
      throw error;
    });
    if (outcome === "stored") return;
    this.#isBehind = true;
    if (outcome === "cleared") {
      report(new Error("The offline store was cleared, and is being filled again"));
      return this.flushSoon();
    }
    this.#obstacle = outcome;
    this.forget();
    if (outcome === "logout" && login.hasEndedHere) return;
    report(new Error(`Cannot store the cache for now: ${REASONS[outcome]}`));
  }

  #inTurn(task: () => Promise<unknown>): Promise<void> {
    const { cacheQueue, report } = this.#context;
    return cacheQueue.run(task).then(() => {}, report);
  }
}
