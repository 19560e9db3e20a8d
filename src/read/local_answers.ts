import { Hooks, sameItems } from "../base/mod.ts";
import { type Cache, DELETED, type Query, type Spec } from "../cache/mod.ts";
import { type DataSourceError, isRefusal, requestError, statusOf } from "../http/mod.ts";
import type { ViewBase } from "./pending_writes.ts";

/** What a plugin knows of a query that the cache cannot answer. It never enters the cache. */
export interface LocalAnswer {
  /** For a single object, that object. None means that there is no such object. */
  rows: readonly unknown[];
  /** The server is asked too, and its answer replaces this one. */
  isStale: boolean;
  /** Of a list that has more rows than these. */
  total?: number;
  hasMore?: boolean;
  /** The queued writes are in it already. */
  hasQueuedWrites?: boolean;
  /** The URL of what it was worked out from. */
  from?: string;
}

/** An answer in the form of a query's data. The value of a missing object is `null`. */
export interface LocalData extends ViewBase {
  readonly isStale: boolean;
  readonly from: string | undefined;
}

/** Asks the plugins for answers, and keeps each one's identity while it stays the same. */
export class LocalAnswers {
  readonly hooks: Hooks<[spec: Spec, pages: number], LocalAnswer> = new Hooks();
  readonly #cache: Cache;
  readonly #last = new WeakMap<Query, LocalData>();

  readonly #delivered = new WeakSet<Query>();

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** What watchers see. Like a reply, a final answer reaches them only once the query has asked for it. */
  deliveredTo(query: Query): LocalData | undefined {
    const data = this.find(query.spec, query);
    return data?.isStale || this.#delivered.has(query) ? data : undefined;
  }

  /**
   * Has a list's answer go a page beyond what its query shows. The query loses any rows of its own.
   * Says whether there is such an answer.
   */
  extend(query: Query): boolean {
    const pages = (query.loaded ? query.position?.pages : query.localPages) || 1;
    if (!this.hooks.run(query.spec, pages + 1)?.isStale) return false;
    query.showLocalPages(pages + 1);
    query.keep();
    if (query.loaded) this.#cache.clear(query);
    this.#cache.settle(query);
    this.#cache.touch(query);
    return true;
  }

  /** Lets a query's watchers see its answer, if it has one. */
  deliver(query: Query): void {
    if (this.#delivered.has(query) || !this.find(query.spec, query)) return;
    this.#delivered.add(query);
    this.#cache.touch(query);
  }

  /** `query` is the spec's, if the cache has that. */
  find(spec: Spec, query?: Query): LocalData | undefined {
    if (query?.canAnswer || this.hooks.isEmpty) return;
    const answer = this.hooks.run(spec, query?.localPages || 1);
    // The server has had the last word.
    const failure = query?.failure?.error;
    if (!answer || answer.isStale && (failure === DELETED || isFinalRefusal(failure))) return;
    const last = query && this.#last.get(query);
    const isSame = last?.isStale === answer.isStale && sameItems(last.rows.items, answer.rows) &&
      (!last.pageInfo || last.pageInfo.total === (answer.total ?? answer.rows.length));
    if (isSame) return last;
    const data = this.#dataOf(spec, answer);
    if (query) this.#last.set(query, data);
    return data;
  }

  #dataOf(spec: Spec, answer: LocalAnswer): LocalData {
    const { rows: items, total = items.length, hasMore = false, ...facts } = answer;
    const rows = this.#cache.newRows(spec);
    for (const row of items) rows.add(row);
    const data = { from: undefined, ...facts, spec, rows };
    if (spec.key !== undefined) return { ...data, value: items[0] ?? null, pageInfo: undefined };
    const pageInfo = { total, hasMore, meta: {} };
    return { ...data, value: this.#cache.present(spec, [...items], pageInfo), pageInfo };
  }
}

function isFinalRefusal(error: unknown): boolean {
  return isRefusal(error) && ![408, 429].includes(statusOf(error));
}

/** Whether it says that the object at a URL does not exist. A look-up's miss is no error. */
export function isMissingObject({ spec, value }: LocalData): boolean {
  return spec.kind === "one" && value === null;
}

/** The error of a request that would have to name a row which the server does not know. */
export function unsavedError(request: { method?: string; url: string }): DataSourceError {
  return requestError(request, "it refers to a row that is not saved", { status: 404 });
}
