import type { Progress } from "../base/mod.ts";

/** Entries of an {@linkcode OfflineStorage}: texts by key, with `undefined` for no entry. */
export type StoredValues = ReadonlyMap<string, string | undefined>;

/**
 * A store of texts by key, for the `storage` option of {@linkcode keepOffline}. Tabs or processes
 * that share one rely on each `write` being atomic.
 *
 * @example A store in memory
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { keepOffline, type OfflineStorage } from "@abeyance/abeyance/offline";
 *
 * const texts = new Map<string, string>();
 * const storage: OfflineStorage = {
 *   read: (prefix) => [...texts].filter(([key]) => key.startsWith(prefix)),
 *   write(changes, expected) {
 *     for (const [key, text] of expected) if (texts.get(key) !== text) return false;
 *     for (const [key, text] of changes) {
 *       if (text === undefined) texts.delete(key);
 *       else texts.set(key, text);
 *     }
 *     return true;
 *   },
 * };
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const offline = await keepOffline(api, { storage });
 * await offline.stop();
 * ```
 */
export interface OfflineStorage {
  /**
   * Reads the entries whose keys begin with a prefix.
   *
   * @param prefix The start of the keys.
   * @returns Pairs of a key and its text, in any order.
   */
  read(
    prefix: string,
  ): Iterable<readonly [string, string]> | Promise<Iterable<readonly [string, string]>>;
  /**
   * Makes all the changes durably, or none of them. If it throws, it must have made none.
   *
   * @param changes The new texts. `undefined` deletes an entry.
   * @param expected What these keys must hold for the changes to be made. `undefined` means that
   * the key must have no entry.
   * @returns `true` if the changes were made, and `false` if a key did not hold what was expected.
   */
  write(changes: StoredValues, expected: StoredValues): boolean | Promise<boolean>;
}

/**
 * A user's id, for the `user` option. With `null` or `undefined`, the login shows who the user is.
 */
export type UserId = string | number | null | undefined;

/**
 * Options of one folder, which is a collection's URL, in the `folders` of {@linkcode keepOffline}.
 *
 * @example Describe a folder
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { keepOffline } from "@abeyance/abeyance/offline";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const offline = await keepOffline(api, {
 *   folders: {
 *     "/todos/": {
 *       clientKey: "uuid",
 *       searchFields: ["title"],
 *       filters: { open: (todo, value) => String(!todo.done) === value },
 *     },
 *   },
 * });
 * await offline.stop();
 * ```
 */
export interface FolderOptions {
  /**
   * A unique, writable field. Each queued insert that lacks it gets a UUID there, by which its row
   * is found if the reply is lost.
   */
  clientKey?: string;
  /**
   * The fields that the server's `search` looks in, with any `^` or `=` before them, so that a
   * search can be answered locally.
   */
  searchFields?: readonly string[];
  /**
   * Tests by the name of a query parameter, for filtering locally. Each says whether a row passes
   * the parameter's value, and wins over any rule that is built in.
   */
  filters?: Record<string, { test(row: Record<string, unknown>, value: string): boolean }["test"]>;
  /**
   * The name of the parameter that asks for the rows changed since a time. With it, an update of a
   * download can read only those.
   */
  changedSince?: string;
}

/** Options of {@linkcode Offline.download}. */
export interface DownloadOptions {
  /**
   * Called after each page, and with `details` after each row's detail too. Where details are read,
   * each row counts twice in `loaded` and `total`.
   */
  onProgress?: (progress: Progress) => void;
  /**
   * Detaches from the source on abort, as `stop()` does. If `keepOffline` has not resolved yet, it
   * rejects.
   */
  signal?: AbortSignal;
  /**
   * Reads each row's detail too, for a list whose rows lack some fields. It is `false` for a new
   * download, and otherwise stays as it was last given.
   */
  details?: boolean;
}

/** A list that {@linkcode Offline.download} has stored whole. */
export interface Download {
  /** The list's URL, as it was given to `download`. */
  readonly url: string;
  /** How many rows the list has. */
  readonly total: number;
  /** When the list was last brought up to date, in milliseconds since 1970. */
  readonly time: number;
}

/** Options of {@linkcode keepOffline}. */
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
  /**
   * Where to store: a Web Storage, or a store of your own. By default IndexedDB, or where there is
   * none, `localStorage`.
   */
  storage?: OfflineStorage | Storage;
  /** Stops it at once, as `stop()` does. If `keepOffline` has not resolved yet, it rejects. */
  signal?: AbortSignal;
}
