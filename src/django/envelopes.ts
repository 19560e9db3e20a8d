import { asRow, isRow, type Row } from "../base/mod.ts";
import { countIn, linkIn } from "../http/mod.ts";

const ROW_FIELDS = ["results", "items", "data", "objects"];
const TOTAL_FIELDS = ["total_count", "totalCount", "total_items", "total_results", "total"];
const PAGE_COUNT_FIELDS = ["total_pages", "totalPages", "num_pages", "page_count", "pages"];
const NEXT_FIELDS = ["next", "next_page", "next_url", "has_next", "has_more"];

/** What an envelope says, before its links are resolved. */
export interface Envelope {
  rows: unknown[];
  total?: number;
  /** A link, a page number, or `true` for the page after this one. */
  next?: unknown;
  /** A link or number of the page before. `null` says that there is none. */
  previous?: unknown;
  /** How many pages there are. Set only if there is no word of a next page. */
  pageCount?: number;
  /** The page that it says it is. */
  number?: number;
  /** Rows go by offset. Set only if there is no word of a next page. */
  isByOffset?: boolean;
}

/** Reads a bare array, with what its headers say. `isLater` is set if pages came before it. */
export function readBareArray(rows: unknown[], headers: Headers, isLater: boolean): Envelope {
  const next = linkIn(headers, "next");
  const previous = linkIn(headers, "prev");
  const isAlone = !isLater && !next && !previous;
  const total = countIn(headers, "x-total-count") ?? (isAlone ? rows.length : undefined);
  // Some servers always give a next link.
  return { rows, total, next: rows.length ? next : undefined, previous };
}

/** Reads the envelope of DRF's paginators, or a common custom one. */
export function readEnvelope(body: Row, headers: Headers): Envelope | undefined {
  const { links, pagination, paging, meta } = body;
  const places = [body, links, pagination, paging, meta, asRow(meta).pagination].filter(isRow);
  const find = (names: string[], accepts: (value: unknown) => boolean = () => true): unknown => {
    for (const place of places) {
      const name = names.find((name) => place[name] !== undefined && accepts(place[name]));
      if (name) return place[name];
    }
  };
  const findCount = (names: string[]): number | undefined =>
    find(names, Number.isInteger) as number;
  const said = find(NEXT_FIELDS);
  const next = said === undefined ? linkIn(headers, "next") : said;
  const count = findCount(["count"]);
  const isPaged = next !== undefined || count !== undefined ||
    findCount(TOTAL_FIELDS) !== undefined;
  const rows = rowsIn(body, isPaged);
  if (!rows) return;
  // Where there is no next link, `count` may be just this page's.
  const isOfPage = count === undefined || (next === undefined && count === rows.length);
  const total = isOfPage ? findCount(TOTAL_FIELDS) ?? count : count;
  const previous = find(["previous", "prev"]);
  const number = findCount(["page", "current_page", "currentPage"]);
  if (next !== undefined) return { rows, total, next, previous, number };
  const isByOffset = findCount(["offset"]) !== undefined || "total_count" in asRow(meta);
  return { rows, total, previous, number, pageCount: findCount(PAGE_COUNT_FIELDS), isByOffset };
}

/** The fields of an envelope, less its rows and those of DRF's own. */
export function metaOf(body: unknown, rows: unknown[]): Row {
  const isOther = ([name, value]: [string, unknown]): boolean =>
    value !== rows && !["count", "next", "previous"].includes(name);
  return isRow(body) ? Object.fromEntries(Object.entries(body).filter(isOther)) : {};
}

/** Rows under another name count if they are the only array, and the envelope speaks of paging. */
function rowsIn(body: Row, isPaged: boolean): unknown[] | undefined {
  if (Array.isArray(body.results)) return body.results;
  if (!isPaged || "id" in body) return;
  const arrays = Object.values(body).filter(Array.isArray);
  const named = ROW_FIELDS.map((name) => body[name]).find(Array.isArray);
  if (named) return named;
  return arrays.length === 1 ? arrays[0] : undefined;
}
