import type { Access } from "../auth/access.ts";
import type { OnProgress } from "../base/progress.ts";
import { RowSet } from "../base/row_set.ts";
import type { Cache } from "../cache/cache.ts";
import type { Loaded } from "../cache/landing.ts";
import type { Query } from "../cache/query.ts";
import type { ObjectSpec } from "../cache/spec.ts";
import { abortError, type Cancellation } from "../http/cancellation.ts";
import type { Send } from "../http/request.ts";
import type { Edits } from "../paging/edits.ts";
import { Iteration } from "../paging/iterate.ts";
import { loadList } from "../paging/load_list.ts";
import { loadPage } from "../paging/load_page.ts";
import type { Pages } from "../paging/pages.ts";
import type { Address } from "../url/urls.ts";

/** Serves a query of the kind `lookup`, for a backend that has them. */
export type LookUp = (
  spec: ObjectSpec,
  call: Cancellation,
  timeout?: number,
) => Promise<unknown>;

/** How one load is to go. */
export interface LoadTerms {
  /** It extends a list. */
  more: boolean;
  timeout: number | undefined;
  onProgress: OnProgress;
}

/** Asks the server for what a query wants. It stores nothing. */
export class Loader {
  readonly #edits: Edits;
  readonly #cache: Cache;
  readonly #access: Access;
  readonly #pages: Pages;
  readonly #lookUp: LookUp | undefined;

  constructor(cache: Cache, access: Access, pages: Pages, edits: Edits, lookUp?: LookUp) {
    this.#edits = edits;
    this.#cache = cache;
    this.#access = access;
    this.#pages = pages;
    this.#lookUp = lookUp;
  }

  async load(
    query: Query,
    { more, timeout, onProgress }: LoadTerms,
    call: Cancellation,
  ): Promise<Loaded> {
    const { spec } = query;
    const send: Send = ({ url }) => this.#access.send({ url, timeout }, call);
    if (spec.kind === "list") {
      const { url, isFiltered, options: { minimum } } = spec;
      const isStale = this.#cache.isStale(query);
      const tally = this.#edits.follow(spec.folder, call);
      const order = { url, minimum, known: query, isStale, isFiltered, more, tally, onProgress };
      return loadList(this.#pages, send, order);
    }
    const rows = this.#cache.newRows(spec);
    if (spec.kind === "page") {
      const page = await loadPage(this.#pages, send, spec, query.loaded);
      rows.addReply(page.rows);
      const { total, next, isStuck = false, meta = {} } = page;
      return { rows, extent: { total, hasMore: !!next || isStuck, meta } };
    }
    const row = spec.kind === "lookup" && this.#lookUp
      ? await this.#lookUp(spec, call, timeout)
      : (await send({ url: spec.url })).body;
    if (row !== null) rows.add(row);
    return { rows };
  }

  /** Yields every row of a list, past the cache, for as long as the user stays. */
  async *iterate(
    { url, path: folder }: Address,
    { timeout, onProgress }: Omit<LoadTerms, "more">,
    call: Cancellation,
  ): AsyncGenerator<unknown> {
    const { keys } = this.#cache;
    let isSameUser: (() => boolean) | undefined;
    const send: Send = async ({ url }) => {
      const reply = await this.#access.send({ url, timeout }, call);
      isSameUser ??= reply.isSameUser;
      return reply;
    };
    const iteration = new Iteration(this.#pages, send, {
      url,
      newRows: () => new RowSet(keys, folder),
      identityOf: (row, key) => keys.idAliasOf(row, key, folder) ?? key,
      tally: this.#edits.follow(folder, call),
      onProgress,
    });
    for await (const rows of iteration.batches()) {
      for (const row of rows) {
        call.throwIfCancelled();
        if (!isSameUser?.()) throw abortError("The user has changed");
        yield row;
      }
    }
  }
}
