import type { Stride } from "../cache/query.ts";
import { isRow } from "../cache/values.ts";
import type { Reply } from "../http/transport.ts";
import type { Page } from "../source/dialect.ts";

/** Reads a bare array, or the envelope of any of DRF's paginators. */
export function readPage(
  { url, body }: Reply,
  pageParam: string,
): Page | undefined {
  if (Array.isArray(body)) return { rows: body, total: body.length };
  if (!isRow(body) || !Array.isArray(body.results)) return;
  const { results: rows, count } = body;
  const total = Number.isInteger(count) ? count as number : undefined;
  const here = new URL(url);
  const follow = (link: unknown): URL | undefined => {
    if (!link || typeof link !== "string") return;
    // Behind a proxy, only the path and the parameters can be trusted.
    const linked = new URL(link, url);
    const { pathname, search } = linked;
    const isSamePath = here.pathname.endsWith(pathname);
    const href = here.origin + (isSamePath ? here.pathname : pathname) + search;
    return href === linked.href ? linked : new URL(href);
  };
  const next = follow(body.next);
  const asked = here.searchParams.get(pageParam);
  // A parameter that a paginator does not know comes back in its links.
  const ignored = !!asked && (body.previous === null ||
    (next ?? follow(body.previous))?.searchParams.get(pageParam) === asked);

  const strideOf = (
    param: string,
    first: number,
    by: number,
  ): Stride | undefined => {
    const value = +(here.searchParams.get(param) ?? first) + by;
    if (!rows.length || next?.searchParams.get(param) !== `${value}`) return;
    const size = rows.length;
    const read = (value - first) / by * size;
    const left = total && Math.max(Math.ceil((total - read) / size), 1);
    return { param, by, size, left };
  };
  const stride = strideOf(pageParam, 1, 1) ??
    strideOf("offset", 0, rows.length);
  return { rows, total, next: next?.href, stride, ignored };
}
