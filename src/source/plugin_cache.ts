// A plugin's commands for keeping a copy of the cache.
import { LazyRowSet } from "../base/mod.ts";
import {
  dropUserData,
  findOrDeriveStale,
  keyOfSpec,
  needsSaving,
  type Query,
  restoreQuery,
  type SavedQuery,
  saveQuery,
  specOfSaved,
} from "../cache/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import { PARTS } from "./parts.ts";
import { onFlush, type PluginHost, wrapMethod } from "./plugin_host.ts";

/** The cache as saved queries, each under a name. */
export interface CacheFollower {
  /** How many queries may have changed since they were last taken. */
  countChanges(): number;
  /** Takes so many of those, oldest first. One that has gone is `undefined`. */
  takeChanges(limit?: number): Map<string, SavedQuery | undefined>;
  /** Counts every query as changed. */
  markAll(): void;
  /**
   * Puts a query into the cache as stale, unless that has a newer one. Throws if it is damaged.
   * Keys that fail may show only later, and go to `onKeyless`.
   */
  restore(saved: SavedQuery, onKeyless: (cause: unknown) => void): void;
  /** Tells watchers of what was restored. */
  flush(): void;
}

/** Marks the present moment, for `followCache`. */
export function markMoment({ [PARTS]: { cache } }: PluginHost): number {
  return cache.tick();
}

/**
 * Follows the queries that are restored, or read after the moment `since`, and whose URL is
 * included. Earlier ones may be another user's.
 */
export function followCache(
  host: PluginHost,
  scope: Cancellation,
  since: number,
  include: (url: string) => boolean,
  onChange: () => void,
): CacheFollower {
  const parts = host[PARTS];
  const { cache } = parts;
  const followed = new Set<Query>();
  const touched = new Set(cache.all());
  const listener = (queries: Iterable<Query>): void => {
    for (const query of queries) touched.add(query);
    onChange();
  };
  onFlush(host, scope, listener);
  // A flush does not tell of the queries that it evicts.
  wrapMethod(scope, cache.index, "remove", (remove, query) => {
    remove(query);
    if (followed.has(query)) listener([query]);
  });
  const isCached = (query: Query): boolean => cache.at(query.spec.id).includes(query);

  return {
    countChanges: () => touched.size,
    takeChanges(limit = Infinity): Map<string, SavedQuery | undefined> {
      const changes = new Map<string, SavedQuery | undefined>();
      for (const query of touched) {
        if (!limit--) break;
        touched.delete(query);
        const name = keyOfSpec(query.spec);
        const wasFollowed = followed.delete(query);
        const isOwn = wasFollowed || query.readTick >= since;
        if (isOwn && isCached(query) && needsSaving(cache, query) && include(query.spec.url)) {
          followed.add(query);
          changes.set(name, saveQuery(parts, query));
        } else if (wasFollowed) changes.set(name, undefined);
      }
      return changes;
    },
    markAll: () => listener(followed),
    restore(saved, onKeyless): void {
      const spec = specOfSaved(parts, saved);
      const known = cache.find(spec);
      if (known?.canAnswer && known.time >= saved.time) return;
      const rows = new LazyRowSet(cache.keys, spec.folder, saved.rows, onKeyless);
      const query = restoreQuery(parts, spec, saved, saved.time, rows);
      // With the lowest tick that makes it stale, so that a read which is under way counts.
      query.expire(Math.max(query.staleTick, query.readTick + 1), "age");
      followed.add(query);
    },
    flush: () => cache.flush(),
  };
}

/** Lets the rows of a restored list answer `fetch…` calls, as stale, until it is read again. */
export function answerFromRestored({ lifetime, [PARTS]: parts }: PluginHost): void {
  const { cache } = parts;
  wrapMethod(lifetime, parts, "beforeRead", (_, spec) => {
    const isRestored = cache.index.holders(spec.folder, spec.key).some((it) => !it.readTick);
    if (isRestored) findOrDeriveStale(cache, spec);
  });
}

/** Empties the cache, as its user turns out to have left. */
export function dropCache({ baseURL = "", [PARTS]: parts }: PluginHost): void {
  dropUserData(parts, [baseURL]);
  parts.cache.flush();
}
