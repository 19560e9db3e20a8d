import type { CallOptions } from "./options.ts";

/** The rows of one page. */
export interface PageResult<T> extends Array<T> {
  /** How many rows the whole list has, if the server says. */
  readonly total: number | undefined;
}

/** The rows of a list that are loaded so far. */
export interface ListResult<T> extends PageResult<T> {
  /** Loads another page, and resolves to the longer list. */
  more(options?: CallOptions): Promise<ListResult<T>>;
}
