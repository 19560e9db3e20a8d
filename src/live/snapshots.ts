// Says what watchers see. A snapshot stays the same object until it changes.

import { DELETED, findOrDeriveStale, type Query, type Spec } from "../cache/mod.ts";
import { asDataSourceError, type DataSourceError, requestError } from "../http/mod.ts";
import { loadsOf, type ReadContext } from "../read/mod.ts";
import { BLANK, reuse } from "./blank.ts";
import type { Snapshot } from "./live_query.ts";
import type { Watchers } from "./watchers.ts";

/** What was shown of a query last. */
interface Shown {
  snapshot: Snapshot<unknown>;
  /** The same, for a watcher to whom it is too old. */
  aged?: Snapshot<unknown>;
  /** The failure behind its error. */
  failure?: unknown;
}

export interface SnapshotContext extends ReadContext {
  readonly watchers: Watchers;
  readonly shown: WeakMap<Query, Shown>;
  disposedSnapshot?: Snapshot<unknown>;
  /** Gives a query's value with the writes that are not confirmed yet. */
  withPreviews?(query: Query): unknown;
}

export function snapshotOf(
  context: SnapshotContext,
  spec: Spec,
  maxAge?: number,
): Snapshot<unknown> {
  const { cache, lifetime } = context;
  if (lifetime.cancelled) {
    return context.disposedSnapshot ??= {
      ...BLANK,
      loading: false,
      error: asDataSourceError(lifetime.reason),
    };
  }
  const query = findOrDeriveStale(cache, spec, maxAge);
  if (!query) return BLANK;
  const shown = context.shown.get(query) ?? { snapshot: BLANK };
  context.shown.set(query, shown);
  const snapshot = shown.snapshot = reuse(shown.snapshot, makeSnapshot(context, query, shown));
  const isAged = query.canAnswer && !snapshot.stale && cache.isStale(query, maxAge);
  return isAged ? shown.aged = reuse(shown.aged ?? BLANK, { ...snapshot, stale: true }) : snapshot;
}

function makeSnapshot(context: SnapshotContext, query: Query, shown: Shown): Snapshot<unknown> {
  // An unverified copy is shown only to watchers who have seen the object already.
  const isWithheld = query.loaded && !query.canAnswer && !shown.snapshot.data;
  let data = isWithheld
    ? shown.snapshot.data
    : context.withPreviews
    ? context.withPreviews(query)
    : query.value;
  let failure = query.loaded && !isWithheld && data === undefined ? DELETED : query.failure?.error;
  // A look-up's miss is no error.
  if (failure === DELETED && query.spec.kind === "lookup") [data, failure] = [null, undefined];
  const error = failure === shown.failure && shown.snapshot.error || errorOf(failure, query.spec);
  shown.failure = failure;
  const loads = loadsOf(context, query);
  return {
    data,
    error,
    loading: data === undefined && !error,
    stale: data !== undefined && query.loaded && context.cache.isStale(query),
    // Not for a check, which would make a row render twice more for nothing.
    fetching: loads.some(({ purpose }) => purpose !== "check") || context.watchers.willLoad(query),
    loadingMore: loads.some(({ purpose }) => purpose === "more"),
  };
}

function errorOf(failure: unknown, spec: Spec): DataSourceError | undefined {
  if (failure === DELETED) return requestError(spec, "the object is deleted", { status: 404 });
  return failure === undefined ? undefined : asDataSourceError(failure);
}
