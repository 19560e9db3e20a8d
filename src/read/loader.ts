import { type Cause, isRow, type OnProgress, RowSet } from "../base/mod.ts";
import type { Cache, Loaded, ObjectSpec, PageSpec, Query, Spec } from "../cache/mod.ts";
import {
  abortError,
  type Cancellation,
  type Client,
  type Http,
  type Request,
  requestError,
  type Send,
  type Watchdog,
} from "../http/mod.ts";
import { Iteration, loadList, loadPage, type Pages } from "../paging/mod.ts";
import { unsavedError } from "./local_answers.ts";
import type { PendingWrites } from "./pending_writes.ts";

/** What goes with each request of a load. */
export interface LoadRequest extends Pick<Request, "timeout" | "asksNoLogin"> {
  cause: Cause;
}

/** Serves a query of the kind `lookup`. With `needsDetail`, a list's row will not do. */
export type LookUp = (
  spec: ObjectSpec,
  call: Cancellation,
  request: LoadRequest,
  needsDetail: boolean,
) => Promise<{ row: unknown; isListed?: boolean }>;

/** A load reads a query, extends a list, or checks that a list's row is a whole object. */
export type Purpose = "read" | "more" | "check";

/** One load's terms. */
export interface LoadOrder {
  purpose: Purpose;
  cause: Cause;
  timeout: number | undefined;
  onProgress: OnProgress;
}

/** What reads need to know of a backend. */
export interface ReadRules {
  pages: Pages;
  /** For objects that have no URL to read. */
  makeLookUp?(client: Client, watchdog: Watchdog): LookUp;
}

/** Asks the server for what a query wants. It stores nothing. */
export class Loader {
  readonly #cache: Cache;
  readonly #client: Client;
  readonly #pending: PendingWrites;
  readonly #pages: Pages;
  readonly #lookUp: LookUp | undefined;

  constructor(cache: Cache, http: Http, client: Client, rules: ReadRules, pending: PendingWrites) {
    this.#cache = cache;
    this.#client = client;
    this.#pending = pending;
    this.#pages = rules.pages;
    this.#lookUp = rules.makeLookUp?.(client, http.transport.watchdog);
  }

  async load(query: Query, order: LoadOrder, call: Cancellation): Promise<Loaded> {
    const { spec } = query;
    this.#refuseUnsaved(spec);
    const { purpose, cause, timeout, onProgress } = order;
    const request = { cause, timeout, asksNoLogin: purpose === "check" };
    const send: Send = ({ url }) => this.#client.send({ url, ...request }, call);
    if (spec.kind === "page") return await this.#loadPage(query, spec, send);
    if (spec.kind !== "list") {
      return await this.#loadObject(query, spec, request, purpose === "check", call);
    }
    return await loadList(this.#pages, send, {
      url: spec.url,
      minimum: spec.options.minimum,
      known: query,
      isStale: this.#cache.isStale(query),
      isFiltered: spec.isFiltered,
      more: purpose === "more",
      counter: this.#pending.countWrites(spec.folder, call),
      onProgress,
    });
  }

  /** Yields every row of a list, for as long as the user stays. */
  async *iterate(
    { url, folder }: Spec,
    { timeout, onProgress }: Pick<LoadOrder, "timeout" | "onProgress">,
    call: Cancellation,
  ): AsyncGenerator<unknown> {
    this.#refuseUnsaved({ url });
    const { keys } = this.#cache;
    let isSameUser: (() => boolean) | undefined;
    const send: Send = async ({ url }) => {
      const reply = await this.#client.send({ url, timeout }, call);
      isSameUser ??= reply.isSameUser;
      return reply;
    };
    const iteration = new Iteration(this.#pages, send, {
      url,
      newRows: () => new RowSet(keys, folder),
      identityOf: (row, key) => keys.idAliasOf?.(row, key, folder) ?? key,
      counter: this.#pending.countWrites(folder, call),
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

  /** A temporary id stays away from the server even after its outbox has stopped. */
  #refuseUnsaved({ url }: { url: string }): void {
    const ids = this.#cache.urls.tempIds.unsavedIn(url);
    if (ids.some((id) => this.#cache.urls.tempIds.isTemporary(id))) throw unsavedError({ url });
  }

  async #loadPage(query: Query, spec: PageSpec, send: Send): Promise<Loaded> {
    const rows = this.#cache.newRows(spec);
    const page = await loadPage(this.#pages, send, spec, query.loaded, (row) => rows.keyOf(row));
    rows.addReply(page.rows);
    const { total, next, hasNoLink = false, meta = {} } = page;
    return { rows, pageInfo: { total, hasMore: !!next || hasNoLink, meta } };
  }

  async #loadObject(
    query: Query,
    spec: ObjectSpec,
    request: LoadRequest,
    isCheck: boolean,
    call: Cancellation,
  ): Promise<Loaded> {
    const cache = this.#cache;
    const rows = cache.newRows(spec);

    const needsDetail = (): boolean =>
      isCheck || !!cache.schemas.samplesOf(spec.folder, spec.shape).isAbbreviated;
    const { row, isListed } = spec.kind === "lookup" && this.#lookUp
      ? await this.#lookUp(spec, call, request, needsDetail())
      : { row: (await this.#client.send({ url: spec.url, ...request, isItem: true }, call)).body };
    if (isCheck && !this.#mayBeDetail(spec, query.value, row)) {
      throw requestError(spec, "the reply is not the row's detail", { status: 404 });
    }
    if (row !== null) rows.add(row);
    return { rows, isListed, isCheck };
  }

  /** A route with no details may answer with its list. A detail may come in an envelope. */
  #mayBeDetail({ url }: Spec, listed: unknown, body: unknown): boolean {
    if (!isRow(body)) return false;
    if (!isRow(listed) || Object.keys(listed).some((name) => name in body)) return true;
    const isList = this.#pages.read({ url, status: 200, headers: new Headers(), body });
    return !isList && Object.values(body).some(isRow);
  }
}
