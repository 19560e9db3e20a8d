import { type Cache, DELETED, findOrDeriveStale, type Query, type Spec } from "../cache/mod.ts";
import { asDataSourceError, type DataSourceError } from "../http/mod.ts";
import {
  deletedError,
  isMissingObject,
  type LocalData,
  type PendingWrites,
  type Reads,
  unsavedError,
} from "../read/mod.ts";
import { BLANK, reuse } from "./blank.ts";
import type { Snapshot } from "./live_query.ts";
import type { Watchers } from "./watchers.ts";

/** The failure of a query for a row that neither the server nor the outbox has. */
const UNSAVED = "unsaved";

/** What was shown of a query last. */
interface Shown {
  snapshot: Snapshot<unknown>;
  /** That snapshot marked as stale, for a watcher to whom it is too old. */
  aged?: Snapshot<unknown>;
  /** The failure behind its error. */
  failure?: unknown;
}

/** What a query has to show. */
interface Content {
  data: unknown;
  failure: unknown;
  isStale: boolean;
}

/** Says what watchers see. A snapshot stays the same object until it changes. */
export class Snapshots {
  readonly #cache: Cache;
  readonly #reads: Reads;
  readonly #pending: PendingWrites;
  readonly #watchers: Watchers;
  readonly #shown = new WeakMap<Query, Shown>();

  constructor(cache: Cache, reads: Reads, pending: PendingWrites, watchers: Watchers) {
    this.#cache = cache;
    this.#reads = reads;
    this.#pending = pending;
    this.#watchers = watchers;
    cache.cleared.add((query) => this.#shown.delete(query));
  }

  of(spec: Spec, maxAge?: number): Snapshot<unknown> {
    const cache = this.#cache;
    const query = findOrDeriveStale(cache, spec, maxAge) ?? this.#openIfAnswered(spec);
    if (!query) return BLANK;
    cache.use(query, spec);
    const shown = this.#shown.get(query) ?? { snapshot: BLANK };
    this.#shown.set(query, shown);
    shown.snapshot = reuse(shown.snapshot, this.#make(query, shown));
    const isAged = query.canAnswer && !shown.snapshot.stale && cache.isStale(query, maxAge);
    if (!isAged) return shown.snapshot;
    shown.aged = reuse(shown.aged ?? BLANK, { ...shown.snapshot, stale: true });
    return shown.aged;
  }

  /**
   * Watchers are moving from a query under a temporary id to the one under the real id. That one
   * starts from the confirmed rows that they had, so that nothing flickers while it loads. They are
   * unverified, and so answer no read and are not saved.
   */
  carryOver(from: Spec, to: Spec): void {
    const cache = this.#cache;
    const old = cache.find(from);
    const shown = old && this.#shown.get(old);
    if (!old || !shown?.snapshot.data) return;
    const query = findOrDeriveStale(cache, to) ?? cache.open(to);
    if (!this.#shown.has(query)) {
      this.#shown.set(query, { snapshot: shown.snapshot, failure: shown.failure });
    }
    const { local } = this.#reads;
    const [holder] = cache.index.holders(to.folder, to.key).filter(({ rows }) => rows.get(to.key));
    // Its URL may have a second temporary id.
    local.deliver(query);
    if (query.loaded || local.deliveredTo(query) || query.single && !holder) {
      query.keep();
      return cache.settle(query);
    }

    const items = holder ? [holder.rows.get(to.key)] : old.rows.items;
    const pageInfo = old.pageInfo ?? { total: 0, hasMore: false, meta: {} };
    query.markUnverified();
    cache.expire(query, { cause: "outbox" });
    cache.set(query, query.rows.replacedBy(items), query.single ? undefined : pageInfo);
  }

  /** A stale local answer shows from the first render. */
  #openIfAnswered(spec: Spec): Query | undefined {
    if (!this.#reads.local.find(spec)?.isStale) return;
    const query = this.#cache.open(spec);
    query.keep();
    return query;
  }

  #make(query: Query, shown: Shown): Snapshot<unknown> {
    const local = this.#reads.local.deliveredTo(query);
    let { data, failure, isStale } = local
      ? this.#localContent(query, local)
      : this.#cachedContent(query, shown);
    // A look-up's miss is no error.
    if (failure === DELETED && query.spec.kind === "lookup") {
      data = null;
      failure = undefined;
    }
    const error = failure === shown.failure && shown.snapshot.error || errorOf(failure, query.spec);
    shown.failure = failure;
    const loads = this.#reads.loads.of(query);
    return {
      data,
      error,
      loading: data === undefined && !error,
      stale: data !== undefined && isStale,
      // Not for a check, which would make a row render twice more for nothing.
      fetching: loads.some(({ purpose }) => purpose !== "check") || this.#watchers.willLoad(query),
      loadingMore: loads.some(({ purpose }) => purpose === "more"),
    };
  }

  #cachedContent(query: Query, shown: Shown): Content {
    // An unverified object is shown only to watchers who have seen it already.
    const isWithheld = query.single && !query.canAnswer && !shown.snapshot.data;
    const isStale = query.loaded && this.#cache.isStale(query);
    const failure = query.failure?.error;
    if (!query.loaded) return { data: undefined, failure, isStale };
    if (isWithheld) return { data: shown.snapshot.data, failure, isStale };
    const data = this.#pending.view(query);
    return { data, failure: data === undefined ? DELETED : failure, isStale };
  }

  #localContent(query: Query, local: LocalData): Content {
    const { isStale } = local;
    if (isMissingObject(local)) return { data: undefined, failure: UNSAVED, isStale };
    const data = this.#pending.view(local);
    if (data === undefined) return { data, failure: DELETED, isStale };
    return { data, failure: isStale ? query.failure?.error : undefined, isStale };
  }
}

function errorOf(failure: unknown, spec: Spec): DataSourceError | undefined {
  if (failure === DELETED) return deletedError(spec);
  if (failure === UNSAVED) return unsavedError(spec);
  return failure === undefined ? undefined : asDataSourceError(failure);
}
