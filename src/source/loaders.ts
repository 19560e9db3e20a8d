import type { Cache } from "../cache/cache.ts";
import type { Loaded } from "../cache/changes.ts";
import { KeyMap } from "../cache/key_map.ts";
import type { Query } from "../cache/query.ts";
import { requestError } from "../http/error.ts";
import type { Dialect, Page, Send } from "./dialect.ts";
import { wantedRows } from "./minimum.ts";
import { paramsOf, withParam } from "./urls.ts";
import { Walk } from "./walk.ts";

const MAX_PAGES = 10_000;
const MAX_BARREN_PAGES = 100;
const MAX_PAGES_AHEAD = 64;

/** What loading needs. */
export interface Loading {
  query: Query;
  cache: Cache;
  dialect: Dialect;
  send: Send;
}

/** Loads one numbered page, whichever way the server pages. */
export async function loadPage(
  { query, dialect, send }: Loading,
): Promise<Loaded> {
  const { url, page: number = 1 } = query.spec;
  const { pageParam } = dialect;
  const isPlain = number === 1 && !paramsOf(url).has(pageParam);
  const start = isPlain ? url : withParam(url, pageParam, number);
  const walk = new Walk(dialect, send, start);
  // A page that was there and is gone has become empty.
  walk.started = query.loaded && number > 1;
  let page = await walk.step();
  for (let left = page.ignored ? number - 1 : 0; left; left--) {
    if (!walk.next) return { rows: [], total: page.total };
    if (walk.stride) {
      walk.skip(left - 1);
      left = 1;
    } else if (number - left > MAX_PAGES) throw tooLong(url);
    page = await walk.step();
  }
  return { rows: page.rows, total: page.total };
}

/**
 * Loads a list from its start, as far as it was loaded before and as its
 * `minimum` asks. With `more`, it goes on until it has a new row.
 */
export async function loadList(
  { query, cache, dialect, send }: Loading,
  more?: boolean,
): Promise<Loaded> {
  const { url, folder, options: { minimum } } = query.spec;
  const { drift, position = { pages: 0 } } = query;
  // Deletes pull unread rows onto pages that were read: go back for them.
  const back = drift && Math.ceil(drift / (position.stride?.size ?? 1));
  const append = more && (!drift ||
    !!position.stride && back < position.pages && !cache.isStale(query) ||
    !position.stride && query.total === undefined);
  const walk = new Walk(
    dialect,
    send,
    append ? position.next! : dialect.bulkURL?.(url, wantedRows(minimum)) ?? url,
    append ? position.stride : undefined,
  );
  let pages = 0;
  if (append) {
    walk.started = true;
    pages = position.pages;
    if (back && position.stride) {
      walk.skip(-back);
      walk.readAhead(back + 1);
      pages -= back;
    }
  }

  const rows: unknown[] = [];
  const byKey = new KeyMap<unknown>();
  let page: Page, missing: number;
  let barren = 0;
  let isLonger = !more;
  do {
    page = await walk.step();
    pages++;
    barren++;
    for (const row of page.rows) {
      const key = cache.host.keyOf(row, folder);
      if (!cache.enter(byKey, key, row)) continue;
      rows.push(row);
      barren = 0;
      isLonger ||= !query.rows.has(key);
    }
    const { total } = page;
    const size = walk.stride?.size || page.rows.length || 1;
    const wanted = append ? 0 : wantedRows(minimum, total);
    const pagesFor = (count: number): number => Math.ceil((count - rows.length) / size);
    // A refresh also covers what a more() has added in the meantime.
    const covered = more ? position.pages + 1 : query.position?.pages ?? 0;
    missing = Math.max(covered - pages, pagesFor(wanted), +!isLonger);
    const expected = Math.max(pagesFor(Math.min(wanted, total ?? 0)), 1);
    if (
      walk.next && missing > 0 &&
      (pages + expected > MAX_PAGES || barren > MAX_BARREN_PAGES)
    ) throw tooLong(url);
    walk.readAhead(Math.min(missing, MAX_PAGES_AHEAD));
  } while (walk.next && missing > 0);

  const { next, stride } = walk;
  const count = !append ? rows.length : query.items.length +
    rows.filter((row) => !query.rows.has(cache.host.keyOf(row, folder)!))
      .length;
  const total = page.total ?? (next ? undefined : count);
  // Others have deleted rows, so that some may have slipped past.
  if (append && total! < query.total!) cache.expire(query);
  return { rows, total, position: { pages, next, stride }, append, byKey };
}

function tooLong(url: string): Error {
  return requestError(
    { url },
    `the list goes on for over ${MAX_PAGES} pages, or ${MAX_BARREN_PAGES} ` +
      `with no new row; see iterate()`,
  );
}
