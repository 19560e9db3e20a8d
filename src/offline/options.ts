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
