import { equal, type Row } from "../cache/values.ts";
import type { Reply } from "../http/transport.ts";
import type { Page } from "../source/dialect.ts";
import { paramsOf, withParam } from "../source/urls.ts";

/** Reads a page. Short and empty ones say nothing: WordPress hides rows. */
export function readPage(
  { url, headers, body: rows }: Reply,
  previous?: Page,
): Page | undefined {
  if (!Array.isArray(rows)) return;
  const params = paramsOf(url);
  const size = +params.get("per_page")! || 10;
  const offset = +params.get("offset")!;
  const number = +params.get("page")! || 1;
  const count = (name: string): number | undefined => {
    const value = parseInt(headers.get(name)!);
    return value >= 0 ? value : undefined;
  };
  const total = count("x-wp-total");
  const pages = offset ? undefined : count("x-wp-totalpages");
  const read = offset ? offset + size : number * size;
  const left = pages !== undefined ? pages - number : total && Math.ceil((total - read) / size);
  const link = offset ? "" : headers.get("link") ?? "";

  let hasNext = left! > 0;
  if (left === undefined) {
    // A route that does not page gives the same rows again.
    const isRepeat = (rows[0] as Row)?.id && equal(rows, previous?.rows);
    hasNext = /rel="?(next|prev)/.test(link)
      ? /rel="?next/.test(link)
      : !isRepeat && rows.length > 0;
  }
  const page = { rows, total, ignored: offset > 0 };
  if (!hasNext) return page;
  // An offset overrides the page number.
  const [param, value, by] = offset ? ["offset", read, size] : ["page", number + 1, 1];
  return {
    ...page,
    next: withParam(url, param, value),
    stride: { param, by, size, left },
  };
}
