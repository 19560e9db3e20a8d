import type { Cache } from "../cache/cache.ts";
import { findOrBorrowStale } from "../cache/lending.ts";
import { DELETED, type Query } from "../cache/query.ts";
import type { Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { asDataSourceError, type DataSourceError, requestError } from "../http/error.ts";
import type { Purpose } from "../read/loader.ts";
import type { Previews } from "../write/previews.ts";
import { BLANK, reuse } from "./blank.ts";
import type { Snapshot } from "./live_query.ts";

/** What a snapshot has to know of the requests for its query. */
interface Activity {
  /** Its watchers are about to send one. */
  willLoad(query: Query): boolean;
  isRunning(query: Query, purpose: Purpose): boolean;
}

/** What was shown of a query last. */
interface Shown {
  snapshot: Snapshot<unknown>;
  /** The same, for a watcher to whom it is too old. */
  aged?: Snapshot<unknown>;
  /** The failure behind its error. */
  cause?: unknown;
}

/** Says what watchers see. A snapshot stays the same object until it changes. */
export class Snapshots {
  readonly #cache: Cache;
  readonly #previews: Previews;
  readonly #activity: Activity;
  readonly #lifetime: Cancellation;
  readonly #shown = new WeakMap<Query, Shown>();
  #disposed: Snapshot<unknown> | undefined;

  constructor(cache: Cache, previews: Previews, activity: Activity, lifetime: Cancellation) {
    this.#cache = cache;
    this.#previews = previews;
    this.#activity = activity;
    this.#lifetime = lifetime;
  }

  of(spec: Spec, maxAge?: number): Snapshot<unknown> {
    const { cancelled, reason } = this.#lifetime;
    if (cancelled) {
      return this.#disposed ??= { ...BLANK, loading: false, error: asDataSourceError(reason) };
    }
    const query = findOrBorrowStale(this.#cache, spec, maxAge);
    if (!query) return BLANK;
    const shown = this.#shown.get(query) ?? { snapshot: BLANK };
    this.#shown.set(query, shown);
    const snapshot = shown.snapshot = reuse(shown.snapshot, this.#make(query, shown));
    const isAged = query.canAnswer && !snapshot.stale &&
      this.#cache.isStale(query, maxAge);
    return isAged
      ? shown.aged = reuse(shown.aged ?? BLANK, { ...snapshot, stale: true })
      : snapshot;
  }

  /** A query has lost its value, which must not show again. */
  forget(query: Query): void {
    this.#shown.delete(query);
  }

  #make(query: Query, shown: Shown): Snapshot<unknown> {
    // A suspect copy goes on showing until it is read again, but does not begin to.
    const isWithheld = query.loaded && !query.canAnswer && !shown.snapshot.data;
    let data = isWithheld ? shown.snapshot.data : this.#previews.over(query);
    let cause = query.loaded && !isWithheld && data === undefined ? DELETED : query.failure?.error;
    // A look-up's miss is no error.
    if (cause === DELETED && query.spec.kind === "lookup") [data, cause] = [null, undefined];
    const error = cause === shown.cause && shown.snapshot.error || errorOf(cause, query.spec);
    shown.cause = cause;
    const loadingMore = this.#activity.isRunning(query, "more");
    return {
      data,
      error,
      loading: data === undefined && !error,
      stale: data !== undefined && query.loaded && this.#cache.isStale(query),
      // Not for a check, which would make a row render twice more for nothing.
      fetching: loadingMore || this.#activity.isRunning(query, "read") ||
        this.#activity.willLoad(query),
      loadingMore,
    };
  }
}

function errorOf(cause: unknown, spec: Spec): DataSourceError | undefined {
  if (cause === DELETED) return requestError(spec, "the object is deleted", { status: 404 });
  return cause === undefined ? undefined : asDataSourceError(cause);
}
