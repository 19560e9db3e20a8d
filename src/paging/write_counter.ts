import type { Key } from "../base/mod.ts";

/** A write of this client's, as far as it concerns the pages of a list. */
export interface ActiveWrite {
  /** The folder that it writes in, or for a low-level call its URL. */
  path: string;
  /** The key or alias of its object, if it is an update. */
  updates?: Key;
}

/** The writes that one pass over a list has not made up for yet. */
export interface WriteCounter {
  readonly writes: readonly ActiveWrite[];
  /** Waits until no write is out, and then hands over those that were counted. */
  take(): Promise<ActiveWrite[]>;
}

/** The counter of a source that cannot write. */
export const NO_WRITES: WriteCounter = { writes: [], take: () => Promise.resolve([]) };
