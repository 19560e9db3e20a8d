// What a backend has to say for its lists to be worked out with no server. All of it is pure.
import type { Row } from "../base/mod.ts";

/** Whether a row passes a filter. Nothing if the row does not show enough to tell. */
export type RowTest = (row: Row) => boolean | undefined;

/** One step of an ordering. */
export interface SortKey {
  /** `undefined` if the row lacks it, as a draft may. */
  valueOf(row: Row): unknown;
  isDescending: boolean;
}

/** What a parameter does: a `start` or `size` picks the page, and a `shape` the rows' fields. */
export type ParamRole = "filter" | "order" | "shape" | "size" | "start";

/** The list that is being worked out. */
export interface ListContext {
  folder: string;
  params: URLSearchParams;
  /** One of the folder's rows, if any is known. */
  sample: Row | undefined;
  /** The parameter that holds a page number. */
  pageParam: string;
  searchFields: readonly string[] | undefined;
}

/** What replies have shown of how a folder is paged. */
export interface KnownPaging {
  /** The rows on a page whose URL names no size. */
  size?: number;
  /** The parameters of a link to a second page. */
  nextParams?: string[];
}

/** The rows of one page, by their places in the whole list. */
export interface PageWindow {
  start: number;
  size: number;
}

/** How to ask for the rows that have changed since some time. */
export interface ChangeRules {
  param: string;
  /** The parameters of a list that begins with the row that was changed last. */
  newestFirst: Record<string, string>;
  /** A row's time of edit, as the server has spelled it. */
  timeOf(row: Row): unknown;
  /** The value that asks for all changes after that time of edit, less some milliseconds. */
  after(row: Row, margin: number): string;
}

/** How one kind of server filters, orders and pages its lists. */
export interface ListRules {
  roleOf(param: string, list: ListContext): ParamRole;
  /** The filters that it applies where a URL does not name them. */
  impliedParams?(list: ListContext): Record<string, string>;
  /** Gives nothing for a filter that cannot be worked out. */
  filterOf(param: string, list: ListContext): RowTest | undefined;
  /** Whether every row that passes one value of a filter passes another too. */
  narrows?(param: string, narrow: string, wide: string): boolean;
  /** Gives nothing for an ordering that cannot be worked out. */
  sortKeysOf(list: ListContext): SortKey[] | undefined;
  /** Gives nothing if the server would take the paging parameters otherwise. */
  windowOf(list: ListContext, paging: KnownPaging, page?: number): PageWindow | undefined;
  /** `param` is the app's, if it has named one. */
  changeRulesOf(list: ListContext, param: string | undefined): ChangeRules | undefined;
}
