import { equal } from "../base/mod.ts";
import { requestError, type Send } from "../http/mod.ts";
import { paramsOf, withParam } from "../url/mod.ts";
import { MAX_PAGES, tooLong } from "./limits.ts";
import { Pager } from "./pager.ts";
import type { Page, Pages } from "./pages.ts";

/** Loads one numbered page, whichever way the server pages. */
export async function loadPage(
  pages: Pages,
  send: Send,
  { url, page: number }: { url: string; page: number },
  wasThere: boolean,
  keyOf: (row: unknown) => unknown,
): Promise<Page> {
  const isPlain = number === 1 && !paramsOf(url).has(pages.param);
  const start = isPlain ? url : withParam(url, pages.param, number);
  const oversized = pages.loadOversized?.(start, send);
  if (oversized) return await oversized;
  const pager = new Pager(pages, send, start);
  // A page that was there and is gone has become empty.
  if (wasThere && number > 1) pager.resumeAt(start);
  let page = await pager.step();
  if (number > 1 && page.mayBeFirst && !page.ignored && page.rows.length) {
    const first = await new Pager(pages, send, withParam(url, pages.param, 1)).step();
    const namesIn = ({ rows }: Page): unknown[] => rows.map((row) => keyOf(row) ?? row);
    // Rows with no key may well be alike on two pages of a longer list.
    const isTelling = keyOf(page.rows[0]) !== undefined || (page.total ?? 0) <= page.rows.length;
    if (isTelling && equal(namesIn(first), namesIn(page))) return afterOnlyPage(page, start);
  }
  let reached = page.ignored ? 1 : number;
  while (reached < number) {
    if (!pager.next) return { ...page, rows: [] };
    if (pager.stride) {
      pager.skip(number - reached - 1);
      reached = number;
    } else {
      reached++;
      if (reached > MAX_PAGES) throw tooLong(url);
    }
    page = await pager.step();
  }
  return page;
}

/** For a server that gives the first page whichever is asked for. */
function afterOnlyPage(first: Page, url: string): Page {
  const { rows, total = rows.length, meta } = first;
  if (total <= rows.length) return { rows: [], total, meta };
  throw requestError(
    { url },
    "the server takes no notice of the page number, and shows no way to the rest; see the readPage option",
  );
}
