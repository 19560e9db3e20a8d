import { isRow, type OnProgress } from "../base/mod.ts";
import type { Loaded, Query } from "../cache/mod.ts";
import { type Cancellation, requestError, type Send } from "../http/mod.ts";
import { loadList, loadPage, NO_WRITES } from "../paging/mod.ts";
import type { LoadRequest, ReadContext } from "./context.ts";

/** Asks the server for what a query wants. It stores nothing. */
export async function requestQuery(
  context: ReadContext,
  query: Query,
  { more, isCheck, onProgress, ...request }: LoadRequest & {
    more: boolean;
    isCheck: boolean;
    onProgress: OnProgress;
  },
  call: Cancellation,
): Promise<Loaded> {
  const { cache, pages, lookUp } = context;
  const { spec } = query;
  const send: Send = ({ url }) => context.send({ url, ...request }, call);
  if (spec.kind === "list") {
    const { url, isFiltered, options: { minimum } } = spec;
    const isStale = cache.isStale(query);
    const counter = context.activeWrites?.count(spec.folder, call) ?? NO_WRITES;
    return loadList(pages, send, {
      url,
      minimum,
      known: query,
      isStale,
      isFiltered,
      more,
      counter,
      onProgress,
    });
  }
  const rows = cache.newRows(spec);
  if (spec.kind === "page") {
    const page = await loadPage(pages, send, spec, query.loaded);
    rows.addReply(page.rows);
    const { total, next, hasNoLink = false, meta = {} } = page;
    return { rows, pageInfo: { total, hasMore: !!next || hasNoLink, meta } };
  }
  const { row, isListed } = spec.kind === "lookup" && lookUp
    ? await lookUp(
      spec,
      call,
      request,
      isCheck || !!context.schemas.samplesOf(spec.folder, spec.shape).isAbbreviated,
    )
    : { row: (await send(spec)).body };
  if (isCheck && !mayBeDetailOf(query.value, row)) {
    throw requestError(spec, "the reply is not the row's detail", { status: 404 });
  }
  if (row !== null) rows.add(row);
  return { rows, isListed, isCheck };
}

/** A route with no details may answer with something else, such as its list. */
function mayBeDetailOf(listed: unknown, body: unknown): boolean {
  return isRow(body) && (!isRow(listed) || Object.keys(listed).some((name) => name in body));
}
