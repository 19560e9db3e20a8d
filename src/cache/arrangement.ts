import type { Row } from "../base/mod.ts";

/** A row before and after an edit. */
export interface RowEdit {
  before: Row;
  after: Row;
  /** The list has `after` already, in the place that `before` had. */
  isListed: boolean;
}

/** Rows that may belong elsewhere than a list has them. */
export interface Moves {
  /** New rows, oldest first. */
  added: readonly Row[];
  edited: readonly RowEdit[];
}

/** Knows where rows belong in one list or page, which may not reload for long. */
export interface Arrangement {
  /** It has no filter and no ordering, so that no edit moves a row. */
  readonly isPlain: boolean;
  /** Gives the same array if nothing moves. */
  place(list: readonly unknown[], moves: Moves, hasMore: boolean): readonly unknown[];
}
