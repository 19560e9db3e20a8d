import type { Send } from "../http/request.ts";
import { paramsOf, withParam } from "../url/params.ts";
import { MAX_PAGES, tooLong } from "./limits.ts";
import type { Page, Pages, Split } from "./pages.ts";
import { Walk } from "./walk.ts";

/** Loads one numbered page, whichever way the server pages. */
export async function loadPage(
  pages: Pages,
  send: Send,
  { url, page: number }: { url: string; page: number },
  wasThere: boolean,
): Promise<Page> {
  const isPlain = number === 1 && !paramsOf(url).has(pages.param);
  const start = isPlain ? url : withParam(url, pages.param, number);
  const split = pages.split?.(start);
  if (split) return await loadSplit(new Walk(pages, send, split.url), split);
  const walk = new Walk(pages, send, start);
  // A page that was there and is gone has become empty.
  if (wasThere && number > 1) walk.resumeAt(start);
  let page = await walk.step();
  let reached = page.ignored ? 1 : number;
  while (reached < number) {
    if (!walk.next) return { ...page, rows: [] };
    if (walk.stride) {
      walk.skip(number - reached - 1);
      reached = number;
    } else if (++reached > MAX_PAGES) throw tooLong(url);
    page = await walk.step();
  }
  return page;
}

async function loadSplit(walk: Walk, { url, size, rows: wanted }: Split): Promise<Page> {
  const rows: unknown[] = [];
  for (let count = 1; count <= MAX_PAGES; count++) {
    const page = await walk.step();
    rows.push(...page.rows);
    if (page.next && count * size < wanted) continue;
    return { ...page, rows: rows.slice(0, wanted), isStuck: rows.length > wanted };
  }
  throw tooLong(url);
}
