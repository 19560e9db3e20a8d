import type { Send } from "../http/request.ts";
import { paramsOf, withParam } from "../url/params.ts";
import { MAX_PAGES, tooLong } from "./limits.ts";
import type { Page, Pages } from "./pages.ts";
import { Walk } from "./walk.ts";

/** Loads one numbered page, whichever way the server pages. */
export async function loadPage(
  pages: Pages,
  send: Send,
  { url, page: number }: { url: string; page: number },
  wasThere: boolean,
): Promise<Page> {
  const isPlain = number === 1 && !paramsOf(url).has(pages.param);
  const walk = new Walk(pages, send, isPlain ? url : withParam(url, pages.param, number));
  // A page that was there and is gone has become empty.
  walk.started = wasThere && number > 1;
  let page = await walk.step();
  let reached = page.ignored ? 1 : number;
  while (reached < number) {
    if (!walk.next) return { rows: [], total: page.total };
    if (walk.stride) {
      walk.skip(number - reached - 1);
      reached = number;
    } else if (++reached > MAX_PAGES) throw tooLong(url);
    page = await walk.step();
  }
  return page;
}
