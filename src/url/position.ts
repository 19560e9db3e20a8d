import type { Row } from "../base/mod.ts";
import { decode } from "./params.ts";

/** How to compute the URLs of further pages. */
export interface PageStep {
  /** The parameter that grows by `by` from page to page. */
  param: string;
  by: number;
  /** Rows on a full page. */
  size: number;
  /** Pages still to come, if known. */
  left?: number;
}

/** How far a list has been read. */
export interface Position {
  pages: number;
  /** The URL of the page that comes next. */
  next?: string;
  stride?: PageStep;
  /** Its URL skips rows, so that it is not meant to reach its total. */
  startsMidway?: boolean;
  /** Some page has repeated a row of an earlier one. */
  hasRepeats?: boolean;
}

/** What a list or a page says of itself, beside its rows. */
export interface PageInfo {
  readonly total: number | undefined;
  readonly hasMore: boolean;
  /** The other fields of its envelope. */
  readonly meta: Row;
}

/** A list's `PageInfo`, after some rows have joined or left. */
export function grownBy(pageInfo: PageInfo | undefined, rows: number): PageInfo | undefined {
  if (!rows || pageInfo?.total === undefined) return pageInfo;
  return { ...pageInfo, total: pageInfo.total + rows };
}

/** The URL that lies some pages after, or before, `url`. */
export function urlAfter(url: string, { param, by }: PageStep, pages: number): string {
  // Not withParam(): parsing the URL for each page shows in the time of a long list.
  return url.replace(
    /([?&])([^=&]*)=(\d+)/g,
    (pair, lead, name, value) =>
      decode(name) === param ? `${lead}${name}=${Number(value) + pages * by}` : pair,
  );
}
