import type { Snapshot } from "./live_query.ts";

/** The snapshot of a query that has nothing yet. */
export const BLANK: Snapshot<never> = {
  data: undefined,
  error: undefined,
  loading: true,
  stale: false,
  fetching: false,
  loadingMore: false,
};

/** Gives the old snapshot if the new one says the same. */
export function reuse<T>(old: Snapshot<T>, now: Snapshot<T>): Snapshot<T> {
  const isSame = old.data === now.data && old.error === now.error && old.loading === now.loading &&
    old.stale === now.stale && old.fetching === now.fetching && old.loadingMore === now.loadingMore;
  return isSame ? old : now;
}
