import type { DataSourceError } from "../http/error.ts";
import type { Reply } from "../http/request.ts";
import type { Stride } from "../url/position.ts";

/** One page of a list. */
export interface Page {
  rows: unknown[];
  total?: number;
  next?: string;
  stride?: Stride;
  /** The server took no notice of the page number, and gave the first. */
  ignored?: boolean;
}

/** How one backend divides its lists. */
export interface Pages {
  /** The parameter that holds a page number. */
  param: string;
  /** Asks for the largest pages, when many rows are wanted. */
  bulkURL?(url: string, wanted: number): string;
  /** Gives nothing if the reply is no list. */
  read(reply: Reply, previous?: Page): Page | undefined;
  isPastEnd(error: DataSourceError): boolean;
}
