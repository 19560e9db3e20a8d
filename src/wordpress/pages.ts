import { equal, type Row } from "../base/values.ts";
import type { Reply } from "../http/request.ts";
import type { Page, Pages } from "../paging/pages.ts";
import { paramsOf, withParam } from "../url/params.ts";

const DEFAULT_SIZE = 10;
const MAX_SIZE = 100;

/** How WordPress divides its lists. */
export const WORDPRESS_PAGES: Pages = {
  param: "page",
  bulkURL(url, wanted): string {
    const isFree = !/[?&](per_)?page=/.test(url);
    return isFree && wanted > DEFAULT_SIZE ? withParam(url, "per_page", MAX_SIZE) : url;
  },
  read: readPage,
  isPastEnd: ({ code }) => !!code?.endsWith("invalid_page_number"),
};

/** Reads a page. Short and empty ones say nothing: WordPress hides rows. */
function readPage({ url, headers, body: rows }: Reply, previous?: Page): Page | undefined {
  if (!Array.isArray(rows)) return;
  const params = paramsOf(url);
  const size = Number(params.get("per_page")) || DEFAULT_SIZE;
  const offset = Number(params.get("offset"));
  const number = Number(params.get("page")) || 1;
  const total = countIn(headers, "x-wp-total");
  const rowsRead = offset ? offset + size : number * size;

  // An offset overrides the page number, on which the page count and the links rest.
  const pageCount = offset ? undefined : countIn(headers, "x-wp-totalpages");
  const links = offset ? "" : headers.get("link") ?? "";
  const left = pageCount === undefined
    ? total && Math.ceil((total - rowsRead) / size)
    : pageCount - number;
  const hasNext = left === undefined ? mayGoOn(links, rows, previous) : left > 0;
  const page = { rows, total, ignored: offset > 0 };
  if (!hasNext) return page;
  const stride = { param: offset ? "offset" : "page", by: offset ? size : 1, size, left };
  return { ...page, stride, next: withParam(url, stride.param, offset ? rowsRead : number + 1) };
}

function countIn(headers: Headers, name: string): number | undefined {
  const value = parseInt(headers.get(name) ?? "");
  return value >= 0 ? value : undefined;
}

/** With no totals, the links tell, or else the next page has to be tried. */
function mayGoOn(links: string, rows: unknown[], previous?: Page): boolean {
  if (/rel="?(next|prev)/.test(links)) return /rel="?next/.test(links);
  // A route that does not page gives the same rows again.
  const isRepeat = (rows[0] as Row)?.id && equal(rows, previous?.rows);
  return !isRepeat && rows.length > 0;
}
