import { LazyRowSet } from "../../base/mod.ts";
import { keyOfSpec, type Query, type SavedQuery } from "../../cache/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import type { UserContext } from "../user_context.ts";

/**
 * Follows the queries that are restored, or read after some moment, and whose URL is included.
 * Earlier ones may be another user's.
 */
export class CacheFollower {
  readonly #host: PluginHost;
  readonly #since: number;
  readonly #include: (url: string) => boolean;
  readonly #onChange: () => void;
  readonly #followed = new Set<Query>();
  readonly #touched: Set<Query>;

  constructor(
    { host, scope }: UserContext,
    since: number,
    include: (url: string) => boolean,
    onChange: () => void,
  ) {
    this.#host = host;
    this.#since = since;
    this.#include = include;
    this.#onChange = onChange;
    this.#touched = new Set(host.cache.all());
    host.on("query", (queries) => this.#touch(queries), scope);
    host.on("eviction", (query) => {
      if (this.#followed.has(query)) this.#touch([query]);
    }, scope);
  }

  /** How many queries may have changed since they were last taken. */
  countChanges(): number {
    return this.#touched.size;
  }

  /** Takes so many of those, oldest first, each under a name. One that has gone is `undefined`. */
  takeChanges(limit = Infinity): Map<string, SavedQuery | undefined> {
    const changes = new Map<string, SavedQuery | undefined>();
    let taken = 0;
    for (const query of this.#touched) {
      if (taken === limit) break;
      taken++;
      this.#touched.delete(query);
      const wasFollowed = this.#followed.has(query);
      const saved = wasFollowed || query.readTick >= this.#since ? this.#save(query) : undefined;
      if (saved) this.#followed.add(query);
      else this.#followed.delete(query);
      if (saved || wasFollowed) changes.set(keyOfSpec(query.spec), saved);
    }
    return changes;
  }

  /** Counts every query as changed, and tells nobody. */
  markAll(): void {
    this.mark(this.#followed);
  }

  mark(queries: Iterable<Query>): void {
    for (const query of queries) this.#touched.add(query);
  }

  /**
   * Puts a query into the cache as stale, unless that has a newer one. Throws if it is damaged.
   * Keys that fail may show only later, and go to `onKeyless`.
   */
  restore(saved: SavedQuery, isTimeUnknown: boolean, onKeyless: (cause: unknown) => void): void {
    const { cache, savedState } = this.#host;
    const spec = savedState.specOf(saved);
    const known = cache.find(spec);
    if (known?.canAnswer && (known.time >= saved.time || isTimeUnknown)) return;
    const rows = new LazyRowSet(cache.keys, spec.folder, saved.rows, onKeyless);
    const query = savedState.restore({ spec, saved }, saved.time, rows);
    query.markFromStore();
    this.#followed.add(query);
  }

  #save(query: Query): SavedQuery | undefined {
    const { cache, savedState } = this.#host;
    const isCached = cache.at(query.spec.id).includes(query);
    const saved = isCached ? savedState.save(query) : undefined;
    return saved && this.#include(query.spec.url) ? saved : undefined;
  }

  #touch(queries: Iterable<Query>): void {
    for (const query of queries) this.#touched.add(query);
    this.#onChange();
  }
}
