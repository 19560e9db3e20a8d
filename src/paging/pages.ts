import type { Row } from "../base/mod.ts";
import type { DataSourceError, Reply, Send } from "../http/mod.ts";
import type { PageStep } from "../url/mod.ts";

/** One page of a list. */
export interface Page {
  rows: unknown[];
  total?: number;
  next?: string;
  stride?: PageStep;
  /** The other fields of its envelope. */
  meta?: Row;
  /** The server took no notice of the page number, and gave the first. */
  ignored?: boolean;
  /** Nothing in the reply shows that the server has taken notice of the page number. */
  mayBeFirst?: boolean;
  /** Rows come before it. */
  isMidway?: boolean;
  /** The server says that there is more, but not in a way that can be followed. */
  hasNoLink?: boolean;
  /** It stands for the error by which the server said that it has no such page. */
  isPastEnd?: boolean;
  /** It stands for a page that was the one before it again, as on a route that does not page. */
  isRepeat?: boolean;
}

/** Pages of `size` that make up one larger than the server gives. */
export interface Split {
  url: string;
  size: number;
  /** How many rows were asked for. */
  rows: number;
}

/** How one backend divides its lists. */
export interface Pages {
  /** The parameter that holds a page number. */
  param: string;
  /** Its pages leave out rows that its totals count. */
  hidesRows?: boolean;
  /** What to do about a list whose pages repeat some rows and lose others. */
  tiesAdvice: string;
  /** Asks for the largest pages, when many rows are wanted. */
  bulkURL?(url: string, wanted: number): string;
  split?(url: string): Split | undefined;
  /** Loads a page that has to be split. Gives nothing for any other. */
  loadOversized?(url: string, send: Send): Promise<Page> | undefined;
  /** Gives nothing if the reply is no list. `earlier` ends with the rows of the page before. */
  read(reply: Reply, earlier?: readonly unknown[]): Page | undefined;
  isPastEnd(error: DataSourceError): boolean;
}

/** Whether a URL holds its place by a cursor, which no write can shift. */
export function hasCursor(url: string | undefined): boolean {
  return /[?&]cursor=/.test(url ?? "");
}
