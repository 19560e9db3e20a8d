import type { Send } from "../http/request.ts";
import type { Pages } from "./pages.ts";
import { Walk } from "./walk.ts";

const PAGES_AHEAD = 2;

/** Yields every row of a list. `checkpoint` runs before each, and throws to end the walk. */
export async function* iterateRows(
  pages: Pages,
  send: Send,
  url: string,
  checkpoint: () => void,
): AsyncGenerator<unknown> {
  const walk = new Walk(pages, send, pages.bulkURL?.(url, Infinity) ?? url);
  while (walk.next) {
    const { rows } = await walk.step();
    walk.readAhead(PAGES_AHEAD);
    for (const row of rows) {
      checkpoint();
      yield row;
    }
  }
}
