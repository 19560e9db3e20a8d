import type { ProgressOptions } from "./options.ts";

/** The rows of one page, as an array that also describes the whole list. Treat it as read-only. */
export interface PageResult<T> extends Array<T> {
  /**
   * How many rows the whole list has. It is `undefined` while the server has not said and the end
   * is not reached.
   */
  readonly total: number | undefined;
  /** Whether the list has rows after the last one in this array. */
  readonly hasMore: boolean;
  /**
   * The fields of the server's envelope, other than the rows and DRF's `count`, `next` and
   * `previous`.
   */
  readonly meta: Record<string, unknown>;
}

/**
 * The rows of a list that are loaded so far, as an array that can load more. Treat it as read-only.
 */
export interface ListResult<T> extends PageResult<T> {
  /**
   * Loads another page. This array does not change, and `fetchList` gives the longer one from then
   * on.
   *
   * @example Read to the end
   * ```ts
   * let todos = await api.fetchList("/todos/");
   * while (todos.hasMore) todos = await todos.more();
   * ```
   * @param options Options such as `signal` and `timeout`.
   * @returns A new, longer array, or at the end of the list the same one.
   * @throws {DataSourceError} If a request fails, or the list has ended with fewer rows than its
   *   total.
   */
  more(options?: Omit<ProgressOptions, "params">): Promise<ListResult<T>>;
}

/**
 * What `post`, `put`, `patch` or `delete` resolves to with `queue: true`. Give it to
 * `offline.saved()` to get the server's reply.
 */
export interface QueuedAction<Reply = unknown> {
  /** The request's `id` in the outbox. */
  readonly queuedAction: string;
  /** Never set. It only carries the type of the reply. */
  readonly reply?: Reply;
}
