import { decode } from "./params.ts";

/** How to compute the URLs of further pages. */
export interface Stride {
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
  stride?: Stride;
}

/** The URL that lies some pages after, or before, `url`. */
export function urlAfter(url: string, { param, by }: Stride, pages: number): string {
  // Not withParam(): parsing the URL for each page shows in the time of a long list.
  return url.replace(
    /([?&])([^=&]*)=(\d+)/g,
    (pair, lead, name, value) =>
      decode(name) === param ? `${lead}${name}=${+value + pages * by}` : pair,
  );
}
