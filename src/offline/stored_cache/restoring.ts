import type { UserContext } from "../user_context.ts";
import type { CacheFollower } from "./follower.ts";
import {
  groupByQuery,
  type ParsedEntries,
  parseQuery,
  type StoredQuery,
} from "./stored_queries.ts";

/** What the store has turned out to hold. */
export interface Restored {
  queries: Map<string, StoredQuery>;
  /** The keys of the entries that cannot be read. */
  damaged: string[];
}

/** Puts the queries among some entries into the cache, and leaves the flush to its caller. */
export function restoreQueries(
  context: UserContext,
  follower: CacheFollower,
  entries: ParsedEntries,
): Restored {
  const restored: Restored = { queries: new Map(), damaged: [] };
  const attempt = <Value>(own: ParsedEntries, task: () => Value): Value[] => {
    try {
      return [task()];
    } catch {
      restored.damaged.push(...own.keys());
      return [];
    }
  };
  const queries = [...groupByQuery(entries)]
    .flatMap(([key, own]) => attempt(own, () => ({ key, own, ...parseQuery(key, own) })));
  // The oldest go first, so that they are the ones to be evicted.
  queries.sort((a, b) => a.saved.time - b.saved.time);
  const now = Date.now();
  queries.forEach(({ key, own, saved, stored }, at) => {
    // A clock that ran ahead must not make it outrank all that is read from now on.
    const isAhead = saved.time > now;
    if (isAhead) saved.time = now - (queries.length - at);
    attempt(own, () => {
      follower.restore(saved, isAhead, keylessReporter(context, saved.url));
      restored.queries.set(key, stored);
    });
  });
  return restored;
}

/** Made apart from the restoring, whose variables it would keep alive for as long as the rows. */
function keylessReporter({ report }: UserContext, url: string): (cause: unknown) => void {
  return (cause) => {
    report(new Error(`Cannot find the keys of the stored rows of ${url}: ${cause}`, { cause }));
  };
}
