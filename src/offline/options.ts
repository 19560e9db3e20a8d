import type { Progress } from "../base/mod.ts";

/** Texts by key. `undefined` stands for no entry. */
export type StoredValues = ReadonlyMap<string, string | undefined>;

/** A store of texts. Tabs or processes that share one rely on each `write` being atomic. */
export interface OfflineStorage {
  /** Gives the entries whose keys begin with `prefix`, in any order. */
  read(
    prefix: string,
  ): Iterable<readonly [string, string]> | Promise<Iterable<readonly [string, string]>>;
  /**
   * If every key in `expected` has that value, makes all the changes durably and gives `true`.
   * Otherwise it makes none, and gives `false`. If it throws, it has made none either.
   */
  write(changes: StoredValues, expected: StoredValues): boolean | Promise<boolean>;
}

/** What names a user. With nothing, the default rules apply. */
export type UserId = string | number | null | undefined;

/** What `keepOffline` is told of one folder. */
export interface FolderOptions {
  /**
   * A unique, writable field. Each queued insert that lacks it gets a UUID there, by which its row
   * is found if the reply is lost.
   */
  clientKey?: string;
  /** The fields that `search` looks in, as the server has them, with any `^` or `=` before them. */
  searchFields?: readonly string[];
  /** Says whether a row passes a parameter. Such a rule wins over any that is built in. */
  filters?: Record<string, { test(row: Record<string, unknown>, value: string): boolean }["test"]>;
  /** The parameter that asks for the rows that have changed since a time. Downloads update by it. */
  changedSince?: string;
}

/** Options of `download`. */
export interface DownloadOptions {
  /** Called after each page, and with `details` after each row too. */
  onProgress?: (progress: Progress) => void;
  /** Cancels the call. What an earlier one has downloaded stays. */
  signal?: AbortSignal;
  /** Reads each row's detail too, for a list whose rows lack some fields. */
  details?: boolean;
}

/** A list that is kept whole. */
export interface Download {
  /** As it was given to `download`. */
  readonly url: string;
  /** How many rows it has. */
  readonly total: number;
  /** When it was last brought up to date, as `Date.now()` gives it. */
  readonly time: number;
}

/** Options of `keepOffline`. */
export interface OfflineOptions {
  /**
   * The user's id, or a function that gives the id of whoever is logged in. By default, the id
   * in a JWT's claims, or else the key in the reply of the source's `userURL`.
   */
  user?: UserId | (() => UserId | Promise<UserId>);
  /** The app's own version. A change discards the stored cache, and never the outbox. */
  version?: string | number;
  /** Says whether to store the query of an absolute URL. By default, all are stored. */
  include?(url: string): boolean;
  /** Options by the URL of a folder, in which `*` stands for one segment. The first match counts. */
  folders?: Record<string, FolderOptions>;
  /** IndexedDB by default, or else `localStorage`. */
  storage?: OfflineStorage | Storage;
  /** Stops it at once, as `stop()` does. If `keepOffline` has not resolved yet, it rejects. */
  signal?: AbortSignal;
}
