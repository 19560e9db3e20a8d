import { equal, isRow } from "../base/mod.ts";
import { countIn, linkIn, type Reply } from "../http/mod.ts";
import { MAX_PAGES, type Page, Pager, type Pages, type Split, tooLong } from "../paging/mod.ts";
import { withParam } from "../url/mod.ts";
import { ignoresOffset, nameFieldOf } from "./core_routes.ts";

const DEFAULT_SIZE = 10;
const MAX_SIZE = 100;
/** An offset past the end of any list. */
const MAX_OFFSET = 2 ** 31 - 1;
/** Pages smaller than this are not worth having for the sake of an exact count. */
const MIN_SPLIT_SIZE = 50;

/** How WordPress divides its lists. */
export const WORDPRESS_PAGES: Pages = {
  param: "page",
  hidesRows: true,
  tiesAdvice: "add orderby=id",
  split,
  loadOversized(url, send): Promise<Page> | undefined {
    const parts = split(url);
    // As with an offset, a page past the end is empty.
    return parts &&
      loadSplit(new Pager(WORDPRESS_PAGES, send, parts.url).resumeAt(parts.url), parts);
  },
  bulkURL(url, wanted): string {
    const isFree = !/[?&](per_)?page=/.test(url);
    return isFree && wanted > DEFAULT_SIZE ? withParam(url, "per_page", MAX_SIZE) : url;
  },
  read: readPage,
  isPastEnd: ({ code }) => /invalid_(page|offset)_number$/.test(code ?? ""),
};

/** Authors write `per_page=-1` for all rows, but core takes only 1 to 100. A plugin may take more. */
function split(given: string): Split | undefined {
  const asked = Number(/[?&]per_page=(-?\d+)/.exec(given)?.[1]);
  const isOver = asked > MAX_SIZE && /\/(wp|wc)\/v\d/.test(given);
  const wantsAll = asked === -1;
  if (!wantsAll && !isOver) return;
  const url = new URL(given);
  const isByNumber = ignoresOffset(url.pathname);
  const params = url.searchParams;
  const pagesBefore = (Number(params.get("page")) || 1) - 1;
  // With no offset, a later page has to begin where one of the server's does.
  const leastSize = isByNumber && pagesBefore ? 1 : MIN_SPLIT_SIZE;
  const size = wantsAll ? MAX_SIZE : splitSize(asked, leastSize);
  params.set("per_page", `${size}`);
  params.delete("page");
  // After the page that has all rows, there is none.
  const skipped = wantsAll ? MAX_OFFSET : pagesBefore * asked;
  if (pagesBefore && isByNumber) params.set("page", `${Math.ceil(skipped / size) + 1}`);
  else if (pagesBefore) params.set("offset", `${Number(params.get("offset")) + skipped}`);
  return { url: url.href, size, rows: wantsAll ? Infinity : asked };
}

/** The largest page size that divides so many rows evenly, if there is one worth having. */
function splitSize(rows: number, least: number): number {
  for (let size = MAX_SIZE; size >= least; size--) {
    if (rows % size === 0) return size;
  }
  return MAX_SIZE;
}

async function loadSplit(pager: Pager, { url, size, rows: wanted }: Split): Promise<Page> {
  const rows: unknown[] = [];
  for (let count = 1; count <= MAX_PAGES; count++) {
    const page = await pager.step();
    rows.push(...page.rows);
    if (page.next && count * size < wanted) continue;
    return { ...page, rows: rows.slice(0, wanted), hasNoLink: rows.length > wanted };
  }
  throw tooLong(url);
}

/** Reads a page. Short and empty ones say nothing: WordPress hides rows. */
function readPage(
  { url, headers, body: rows }: Reply,
  earlier?: readonly unknown[],
): Page | undefined {
  if (!Array.isArray(rows)) return;
  const { pathname, searchParams: params } = new URL(url);
  const size = Number(params.get("per_page")) || DEFAULT_SIZE;
  // Any offset overrides the page number, on which the page count and the links rest.
  const hasOffset = params.has("offset") && !ignoresOffset(pathname);
  const offset = hasOffset ? Number(params.get("offset")) : undefined;
  const isByOffset = offset !== undefined;
  const number = Number(params.get("page")) || 1;
  const total = countIn(headers, "x-wp-total");
  const pageCount = isByOffset ? undefined : countIn(headers, "x-wp-totalpages");
  const rowsRead = isByOffset ? offset + size : number * size;
  let left: number | undefined;
  if (pageCount !== undefined) left = pageCount - number;
  else if (total === 0) left = 0;
  else if (total !== undefined) left = Math.ceil((total - rowsRead) / size);
  const isLinked = !isByOffset && !!(linkIn(headers, "next") ?? linkIn(headers, "prev"));
  const page = {
    rows,
    total,
    ignored: isByOffset,
    isMidway: isByOffset ? offset > 0 : number > 1,
    // A route that pages has no rows past its last page.
    mayBeFirst: left === undefined ? !isLinked : left < 0 && number > (pageCount ?? Infinity),
  };
  if (left === undefined && !isLinked) {
    // The route may not page at all. Unless that is known, only the next page can tell.
    if (nameFieldOf(pathname.replace(/\/$/, ""))) {
      return { rows, total: rows.length, ignored: true };
    }
    if (repeats(rows, earlier, params.has("_fields") && rows.length <= size)) {
      return { rows: [], isRepeat: true };
    }
    if (!rows.length) return page;
  } else {
    const isLast = left === undefined ? !linkIn(headers, "next") : left <= 0;
    if (isLast) return page;
  }
  const { param, by, following } = isByOffset
    ? { param: "offset", by: size, following: rowsRead }
    : { param: "page", by: 1, following: number + 1 };
  return { ...page, stride: { param, by, size, left }, next: withParam(url, param, following) };
}

/** Whether a page is the one before it again. Rows that are cut down to a few fields may look so. */
function repeats(rows: unknown[], earlier: readonly unknown[] = [], areCutDown: boolean): boolean {
  const hasIds = isRow(rows[0]) && !!rows[0].id;
  return (hasIds || !areCutDown) && rows.length > 0 && equal(rows, earlier.slice(-rows.length));
}
