import type { Access } from "../auth/access.ts";
import type { OnProgress } from "../base/progress.ts";
import { RowSet } from "../base/row_set.ts";
import { isRow } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import type { Evidence } from "../cache/evidence.ts";
import type { Loaded } from "../cache/landing.ts";
import type { Query } from "../cache/query.ts";
import type { ObjectSpec } from "../cache/spec.ts";
import { abortError, type Cancellation } from "../http/cancellation.ts";
import { requestError } from "../http/error.ts";
import type { Request, Send } from "../http/request.ts";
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
  terms: LookUpTerms,
) => Promise<{ row: unknown; isListed?: boolean }>;

/** How one look-up is to go. */
export interface LookUpTerms extends Pick<Request, "timeout" | "asksNoLogin"> {
  /** A list's row will not do. */
  needsDetail: boolean;
}

/** A load reads a query, extends a list, or checks that a list's row is a whole object. */
export type Purpose = "read" | "more" | "check";

/** How one load is to go. */
export interface LoadTerms {
  purpose: Purpose;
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
  readonly #evidence: Evidence;

  constructor(
    cache: Cache,
    evidence: Evidence,
    access: Access,
    pages: Pages,
    edits: Edits,
    lookUp?: LookUp,
  ) {
    this.#evidence = evidence;
    this.#edits = edits;
    this.#cache = cache;
    this.#access = access;
    this.#pages = pages;
    this.#lookUp = lookUp;
  }

  async load(
    query: Query,
    { purpose, timeout, onProgress }: LoadTerms,
    call: Cancellation,
  ): Promise<Loaded> {
    const { spec } = query;
    const [more, isCheck] = [purpose === "more", purpose === "check"];
    const send: Send = ({ url }) => this.#access.send({ url, timeout, asksNoLogin: isCheck }, call);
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
    const needsDetail = isCheck || this.#evidence.isAbbreviated(spec);
    const { row, isListed } = spec.kind === "lookup" && this.#lookUp
      ? await this.#lookUp(spec, call, { timeout, needsDetail, asksNoLogin: isCheck })
      : { row: (await send({ url: spec.url })).body };
    if (isCheck && !mayBeDetailOf(query.value, row)) {
      throw requestError(spec, "the reply is not the row's detail", { status: 404 });
    }
    if (row !== null) rows.add(row);
    return { rows, isListed, isCheck };
  }

  /** Yields every row of a list, past the cache, for as long as the user stays. */
  async *iterate(
    { url, path: folder }: Address,
    { timeout, onProgress }: Omit<LoadTerms, "purpose">,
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

/** A route with no details may answer with something else, such as its list. */
function mayBeDetailOf(listed: unknown, body: unknown): boolean {
  return isRow(body) && (!isRow(listed) || Object.keys(listed).some((name) => name in body));
}
