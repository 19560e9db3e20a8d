import { wantedRows } from "../base/minimum.ts";
import type { RowSet } from "../base/row_set.ts";
import type { Send } from "../http/request.ts";
import type { Position } from "../url/position.ts";
import { MAX_BARREN_PAGES, MAX_PAGES, tooLong } from "./limits.ts";
import type { Pages } from "./pages.ts";
import { Walk } from "./walk.ts";

const MAX_PAGES_AHEAD = 64;

/** A list as it is known. It may grow while a load is under way. */
export interface KnownList {
  readonly rows: RowSet;
  readonly total: number | undefined;
  readonly position: Position | undefined;
  /** By how many rows the server's pages may have moved up. */
  readonly drift: number;
}

/** What to load. */
export interface ListOrder {
  url: string;
  minimum: unknown;
  known: KnownList;
  isStale: boolean;
  /** Go on until there is a new row. */
  more: boolean;
  /** An empty set for the rows that come. */
  rows: RowSet;
}

/** What a load brought. */
export interface LoadedList {
  rows: RowSet;
  total: number | undefined;
  position: Position;
  /** The rows go after the known ones. */
  append: boolean;
}

/** A walk, and the pages that lie before it. */
interface Start {
  walk: Walk;
  pagesRead: number;
}

/**
 * Loads a list from its start, as far as it was loaded before and as its `minimum` asks. For
 * `more`, it goes on from where it stopped, if that skips no row.
 */
export async function loadList(pages: Pages, send: Send, order: ListOrder): Promise<LoadedList> {
  const { url, minimum, known, more, rows } = order;
  const resumed = more ? resume(pages, send, order) : undefined;
  const append = !!resumed;
  const walk = resumed?.walk ??
    new Walk(pages, send, pages.bulkURL?.(url, wantedRows(minimum)) ?? url);
  const pagesBefore = known.position?.pages ?? 0;
  let pagesRead = resumed?.pagesRead ?? 0;
  let barrenPages = 0;
  let needsNewRow = more;
  for (;;) {
    const page = await walk.step();
    pagesRead++;
    const added = rows.addReply(page.rows);
    barrenPages = added.length ? 0 : barrenPages + 1;
    needsNewRow &&= added.every((row) => known.rows.has(row));

    const pageSize = walk.stride?.size || page.rows.length || 1;
    const pagesUpTo = (count: number): number => Math.ceil((count - rows.length) / pageSize);
    const wanted = append ? 0 : wantedRows(minimum, page.total);
    // A refresh also covers what a more() has added in the meantime.
    const pagesToCover = more ? pagesBefore + 1 : known.position?.pages ?? 0;
    const missing = Math.max(pagesToCover - pagesRead, pagesUpTo(wanted), needsNewRow ? 1 : 0);
    const { next, stride } = walk;
    if (!next || missing <= 0) {
      const total = page.total ?? (next ? undefined : countRows(order, append));
      return { rows, total, position: { pages: pagesRead, next, stride }, append };
    }
    const certain = Math.max(pagesUpTo(Math.min(wanted, page.total ?? 0)), 1);
    if (pagesRead + certain > MAX_PAGES || barrenPages > MAX_BARREN_PAGES) throw tooLong(url);
    walk.readAhead(Math.min(missing, MAX_PAGES_AHEAD));
  }
}

/** Where `more()` can go on, unless the list has to be read from its start. */
function resume(pages: Pages, send: Send, { known, isStale }: ListOrder): Start | undefined {
  const { position, drift, total } = known;
  if (!position?.next) return;
  const { next, stride, pages: pagesRead } = position;
  const walk = new Walk(pages, send, next, stride);
  walk.started = true;
  const hasCursor = !stride && total === undefined;
  if (!drift || hasCursor) return { walk, pagesRead };
  if (!stride || isStale) return;
  // Deletes pull unread rows onto pages that were read: go back for them.
  const back = Math.ceil(drift / stride.size);
  if (back >= pagesRead) return;
  walk.skip(-back);
  walk.readAhead(back + 1);
  return { walk, pagesRead: pagesRead - back };
}

function countRows({ rows, known }: ListOrder, append: boolean): number {
  if (!append) return rows.length;
  return known.rows.length + rows.items.filter((row) => !known.rows.has(row)).length;
}
