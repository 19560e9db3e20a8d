import { type Key, toKey } from "../base/key.ts";
import { decode } from "../url/params.ts";
import { parentOf } from "../url/scope.ts";
import type { Cache } from "./cache.ts";
import { findOrBorrow } from "./lending.ts";
import type { Query } from "./query.ts";
import type { Spec } from "./spec.ts";

/** Makes queries stale because the app, or a write of unknown outcome, says so. */
export class Invalidation {
  readonly #cache: Cache;
  #lastTick = 0;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** Whether anything was found to be out of date after a tick. */
  hasHappenedSince(tick: number): boolean {
    return this.#lastTick > tick;
  }

  /** Makes queries stale, and says whether that was news for any. */
  invalidate(queries: Query[]): boolean {
    const isNews = queries.some((query) => !query.isExpired || query.isLoading);
    this.#expire(queries);
    this.#cache.setChanged(isNews);
    this.#cache.flush();
    return isNews;
  }

  /** The same for the queries at some specs' URLs: their own, or those with any options. */
  invalidateSpecs(specs: Spec[], options?: object): boolean {
    // `params` are a part of the URL.
    const exactly = !!options && `${Object.keys(options)}` !== "params";
    return this.invalidate(specs.flatMap((spec) => this.#matching(spec, exactly)));
  }

  /** Makes stale the queries that hold an object, or may be about to. */
  doubtObject(folder: string, key: Key | undefined): void {
    this.#expire([...this.#cache.index.holders(folder, key), ...this.#loadingLists(folder)]);
  }

  /** Makes stale the queries that an object may have joined or left. */
  doubtMembers(folder: string, mayHaveLeft: boolean): void {
    const { index } = this.#cache;
    const queries = [...index.lists(folder), ...index.strays(folder)];
    if (mayHaveLeft) queries.forEach((query) => query.slip(1));
    this.#expire(queries);
  }

  /** Makes stale everything at or under some URLs, as part of another operation. */
  doubtScopes(scopes: string[]): void {
    if (scopes.length) this.#expire(this.#cache.within(scopes));
  }

  /**
   * Makes stale each cached object at or above a URL that was written to, with its folder's lists.
   * It looks no higher than `root`, and gives the URLs of those objects.
   */
  doubtOwners(path: string, root: string): string[] {
    const owners = [];
    for (; path.length > root.length; path = parentOf(path)) {
      const folder = parentOf(path);
      const key = toKey(decode(path.slice(folder.length + 1)));
      const holders = this.#cache.index.holders(folder, key);
      // A list that is on its way may bring the object as it was.
      const loading = this.#loadingLists(folder);
      if (holders.length || loading.length) this.#expire([...holders, ...loading]);
      if (!holders.length) continue;
      this.doubtMembers(folder, true);
      this.expireActions(folder, () => false);
      owners.push(path);
    }
    return owners;
  }

  /** Makes stale what lies under an object's URL, such as its comments. */
  expireUnder(path: string): void {
    for (const query of this.#cache.index.under(path)) this.#cache.expire(query);
  }

  /** Makes stale the likes of `/books/recent/` and `/books/latest/`, unless one was written itself. */
  expireActions(folder: string, written: (key: Key | undefined) => boolean): void {
    const { index } = this.#cache;
    const singles = [...index.strays(folder)].filter((it) =>
      it.rows.length && !written(it.spec.key)
    );
    for (const query of [...index.actions(folder), ...singles]) this.#cache.expire(query);
  }

  #expire(queries: Query[]): void {
    this.#lastTick = this.#cache.tick();
    for (const query of queries) this.#cache.expire(query);
  }

  #matching(spec: Spec, exactly: boolean): Query[] {
    const cache = this.#cache;
    const own = findOrBorrow(cache, spec);
    const isSingle = spec.key !== undefined;
    const queries = cache.at(spec.id).filter((query) =>
      exactly ? query === own : query.single === isSingle && query.spec.page === spec.page
    );
    if (!isSingle) return queries;
    // No copy that is here now, or on its way, may answer for the object.
    for (const holder of cache.index.holders(spec.folder, spec.key)) {
      holder.setOutdated(holder.rows.keyOf(holder.rows.get(spec.key)), true);
    }
    return [...queries, ...this.#loadingLists(spec.folder)];
  }

  #loadingLists(folder: string): Query[] {
    return [...this.#cache.index.lists(folder)].filter((list) => list.isLoading);
  }
}
