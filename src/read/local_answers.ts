import { Hooks, sameItems } from "../base/mod.ts";
import type { Cache, Query, Spec } from "../cache/mod.ts";
import { type DataSourceError, requestError } from "../http/mod.ts";
import type { ViewBase } from "./pending_writes.ts";

/** What a plugin knows of a query that the cache cannot answer. It never enters the cache. */
export interface LocalAnswer {
  /** For a single object, that object. None means that there is no such object. */
  rows: readonly unknown[];
  /** The server is asked too, and its answer replaces this one. */
  isStale: boolean;
}

/** An answer in the form of a query's data. The value of a missing object is `null`. */
export interface LocalData extends ViewBase {
  readonly isStale: boolean;
}

/** Asks the plugins for answers, and keeps each one's identity while it stays the same. */
export class LocalAnswers {
  readonly hooks: Hooks<[Spec], LocalAnswer> = new Hooks();
  readonly #cache: Cache;
  readonly #last = new WeakMap<Query, LocalData>();

  readonly #delivered = new WeakSet<Query>();

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** What watchers see. Like a reply, an answer reaches them only once the query has asked for it. */
  deliveredTo(query: Query): LocalData | undefined {
    return this.#delivered.has(query) ? this.find(query.spec, query) : undefined;
  }

  /** Lets a query's watchers see its answer, if it has one. */
  deliver(query: Query): void {
    if (this.#delivered.has(query) || !this.find(query.spec, query)) return;
    this.#delivered.add(query);
    this.#cache.touch(query);
  }

  /** `query` is the spec's, if the cache has that. */
  find(spec: Spec, query?: Query): LocalData | undefined {
    const answer = query?.canAnswer ? undefined : this.hooks.run(spec);
    if (!answer) return;
    const last = query && this.#last.get(query);
    if (last?.isStale === answer.isStale && sameItems(last.rows.items, answer.rows)) return last;
    const data = this.#dataOf(spec, answer);
    if (query) this.#last.set(query, data);
    return data;
  }

  #dataOf(spec: Spec, { rows: items, isStale }: LocalAnswer): LocalData {
    const rows = this.#cache.newRows(spec);
    for (const row of items) rows.add(row);
    if (spec.key !== undefined) {
      return { spec, rows, value: items[0] ?? null, pageInfo: undefined, isStale };
    }
    const pageInfo = { total: items.length, hasMore: false, meta: {} };
    return {
      spec,
      rows,
      value: this.#cache.present(spec, [...items], pageInfo),
      pageInfo,
      isStale,
    };
  }
}

/** Whether it says that the object at a URL does not exist. A look-up's miss is no error. */
export function isMissingObject({ spec, value }: LocalData): boolean {
  return spec.kind === "one" && value === null;
}

/** The error of a request that would have to name a row which the server does not know. */
export function unsavedError(request: { method?: string; url: string }): DataSourceError {
  return requestError(request, "it refers to a row that is not saved", { status: 404 });
}
