import type { Access } from "../auth/access.ts";
import type { Cache } from "../cache/cache.ts";
import type { Loaded } from "../cache/landing.ts";
import type { Query } from "../cache/query.ts";
import type { ObjectSpec } from "../cache/spec.ts";
import { abortError, type Cancellation } from "../http/cancellation.ts";
import type { Send } from "../http/request.ts";
import { iterateRows } from "../paging/iterate.ts";
import { loadList } from "../paging/load_list.ts";
import { loadPage } from "../paging/load_page.ts";
import type { Pages } from "../paging/pages.ts";

/** Serves a query of the kind `lookup`, for a backend that has them. */
export type LookUp = (spec: ObjectSpec, access: Access, call: Cancellation) => Promise<unknown>;

/** Asks the server for what a query wants. It stores nothing. */
export class Loader {
  readonly #cache: Cache;
  readonly #access: Access;
  readonly #pages: Pages;
  readonly #lookUp: LookUp | undefined;

  constructor(cache: Cache, access: Access, pages: Pages, lookUp?: LookUp) {
    this.#cache = cache;
    this.#access = access;
    this.#pages = pages;
    this.#lookUp = lookUp;
  }

  async load(query: Query, more: boolean, call: Cancellation): Promise<Loaded> {
    const { spec } = query;
    const send: Send = (request) => this.#access.send(request, call);
    const rows = this.#cache.newRows(spec);
    if (spec.kind === "list") {
      const { url, options: { minimum } } = spec;
      const isStale = this.#cache.isStale(query);
      return loadList(this.#pages, send, { url, minimum, known: query, isStale, more, rows });
    }
    if (spec.kind === "page") {
      const page = await loadPage(this.#pages, send, spec, query.loaded);
      rows.addReply(page.rows);
      return { rows, total: page.total };
    }
    const row = spec.kind === "lookup" && this.#lookUp
      ? await this.#lookUp(spec, this.#access, call)
      : (await send({ url: spec.url })).body;
    if (row !== null) rows.add(row);
    return { rows };
  }

  /** Yields every row of a list, past the cache, for as long as the user stays. */
  async *iterate(url: string, call: Cancellation): AsyncGenerator<unknown> {
    let isSameUser: (() => boolean) | undefined;
    const send: Send = async (request) => {
      const reply = await this.#access.send(request, call);
      isSameUser ??= reply.isSameUser;
      return reply;
    };
    yield* iterateRows(this.#pages, send, url, () => {
      call.throwIfCancelled();
      if (!isSameUser?.()) throw abortError("The user has changed");
    });
  }
}
