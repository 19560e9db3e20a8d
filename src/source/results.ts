import type { ProgressOptions } from "./options.ts";

/** The rows of one page. */
export interface PageResult<T> extends Array<T> {
  /** How many rows the whole list has, if the server says. */
  readonly total: number | undefined;
  /** Whether rows come after these. */
  readonly hasMore: boolean;
  /** The other fields of the server's envelope. */
  readonly meta: Record<string, unknown>;
}

/** The rows of a list that are loaded so far. */
export interface ListResult<T> extends PageResult<T> {
  /** Loads another page, and resolves to the longer list. */
  more(options?: Omit<ProgressOptions, "params">): Promise<ListResult<T>>;
}

/** What a low-level write with `queue: true` resolves with. `offline.saved()` gives its reply. */
export interface QueuedAction<Reply = unknown> {
  /** The `id` that it has in the outbox. */
  readonly queuedAction: string;
  /** Never set. It only carries the type of the reply. */
  readonly reply?: Reply;
}
