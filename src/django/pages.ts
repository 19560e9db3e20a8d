import { isRow } from "../base/values.ts";
import type { Reply } from "../http/request.ts";
import type { Page, Pages } from "../paging/pages.ts";
import type { Stride } from "../url/position.ts";

/** How DRF's paginators divide lists. */
export function djangoPages(param: string): Pages {
  return {
    param,
    read: (reply) => readPage(reply, param),
    isPastEnd: ({ status }) => status === 404,
  };
}

/** Reads a bare array, or the envelope of any of DRF's paginators. */
function readPage({ url, body }: Reply, pageParam: string): Page | undefined {
  if (Array.isArray(body)) return { rows: body, total: body.length };
  if (!isRow(body) || !Array.isArray(body.results)) return;
  const rows = body.results;
  const total = Number.isInteger(body.count) ? body.count as number : undefined;
  const here = new URL(url);
  const next = follow(body.next, here);
  const stride = next && strideOf(here, next, pageParam, rows.length, total);

  const asked = here.searchParams.get(pageParam);
  // A parameter that a paginator does not know comes back in its links.
  const isEchoed = (): boolean =>
    (next ?? follow(body.previous, here))?.searchParams.get(pageParam) === asked;
  const ignored = !!asked && (body.previous === null || isEchoed());
  return { rows, total, next: next?.href, stride, ignored };
}

/** Behind a proxy, only the path and the parameters of a link can be trusted. */
function follow(link: unknown, here: URL): URL | undefined {
  if (!link || typeof link !== "string") return;
  const linked = new URL(link, here);
  const path = here.pathname.endsWith(linked.pathname) ? here.pathname : linked.pathname;
  const href = here.origin + path + linked.search;
  return href === linked.href ? linked : new URL(href);
}

/** The step from one page to the next, if it is one of page number or offset. */
function strideOf(
  here: URL,
  next: URL,
  pageParam: string,
  size: number,
  total: number | undefined,
): Stride | undefined {
  const steps = [{ param: pageParam, first: 1, by: 1 }, { param: "offset", first: 0, by: size }];
  for (const { param, first, by } of size ? steps : []) {
    const following = +(here.searchParams.get(param) ?? first) + by;
    if (next.searchParams.get(param) !== `${following}`) continue;
    const rowsRead = (following - first) / by * size;
    return { param, by, size, left: total && Math.max(Math.ceil((total - rowsRead) / size), 1) };
  }
}
