import type { Send } from "../http/mod.ts";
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
): Promise<Page> {
  const isPlain = number === 1 && !paramsOf(url).has(pages.param);
  const start = isPlain ? url : withParam(url, pages.param, number);
  const oversized = pages.loadOversized?.(start, send);
  if (oversized) return await oversized;
  const pager = new Pager(pages, send, start);
  // A page that was there and is gone has become empty.
  if (wasThere && number > 1) pager.resumeAt(start);
  let page = await pager.step();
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
