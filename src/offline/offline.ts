import type { EventEmitter } from "../emitter/event_emitter.ts";
import type { LiveQuery } from "../live/mod.ts";
import type { DataSourceEvent } from "../source/events.ts";
import type { QueuedAction } from "../source/results.ts";
import type { Download, DownloadOptions } from "./options.ts";
import type { QueuedWrite } from "./outbox/queued_write.ts";

/** The events of {@linkcode Offline}, by type. */
export interface OfflineEvents {
  /**
   * A queued write is held, and `write.reason` says why. It stays so until the app calls its
   * `retry`, `adopt` or `discard`. The event fires in one tab, and can be postponed while a dialog
   * is open.
   */
  conflict: DataSourceEvent<{ write: QueuedWrite }>;
  /**
   * The store has failed, or this tab has stopped storing its cache. The source goes on from
   * memory. With no listener, the message is logged as a warning.
   */
  error: DataSourceEvent<{ error: Error }>;
}

/**
 * What {@linkcode keepOffline} gives: the outbox and downloads of the present user, and the methods
 * that control them. It fires the events in {@linkcode OfflineEvents}.
 *
 * @example Let the other person's edit win a conflict
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { keepOffline } from "@abeyance/abeyance/offline";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const offline = await keepOffline(api);
 * offline.addEventListener("conflict", (event) => {
 *   if (event.write.reason === "changed") event.postponeDefault(event.write.discard());
 * });
 * await offline.stop();
 * ```
 */
export interface Offline extends EventEmitter<OfflineEvents> {
  /** A live query of this user's queued writes, oldest first, from all tabs. */
  readonly outbox: LiveQuery<readonly QueuedWrite[]>;
  /** A live query of this user's downloads. Each shows once all its rows have been read. */
  readonly downloads: LiveQuery<readonly Download[]>;
  /**
   * Reads a whole list, stores it, and keeps it from eviction. Called again, it brings the list up
   * to date. A download that is over a minute old also updates by itself, when the page returns or
   * queued writes have been sent.
   *
   * A download answers the lists, pages and rows that it covers, if their filters and order can be
   * worked out locally. Such an answer is stale: it shows at once, and the server's replaces it.
   *
   * @example Download a list, with progress
   * ```ts
   * import { DjangoDataSource } from "@abeyance/abeyance/django";
   * import { keepOffline } from "@abeyance/abeyance/offline";
   *
   * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
   * const offline = await keepOffline(api);
   * await offline.download("/todos/", {
   *   onProgress: ({ loaded, total }) => console.log(`${loaded} of ${total}`),
   * });
   * await offline.stop();
   * ```
   * @param url The list's URL, with any filters.
   * @param options `details` reads each row's detail too. It also takes `onProgress` and `signal`.
   * @returns A promise that resolves once the list is stored, and rejects if it cannot be read or
   * stored whole.
   * @throws {TypeError} As a rejection, if `url` names a later page, the `include` option leaves it
   * out, or the user is not known.
   */
  download(url: string, options?: DownloadOptions): Promise<void>;
  /**
   * Ends a download, in every tab, and drops its rows from the cache unless they are in use.
   * Nothing is deleted on the server.
   *
   * @param url The URL that was given to `download`. One with no download is ignored.
   * @throws {TypeError} As a rejection, if the user is not known.
   */
  removeDownload(url: string): Promise<void>;
  /**
   * Waits until the server has confirmed a queued action: a `post`, `put`, `patch` or `delete` with
   * `queue: true`.
   *
   * @example Wait for an action's reply
   * ```ts
   * import { DjangoDataSource } from "@abeyance/abeyance/django";
   * import { keepOffline } from "@abeyance/abeyance/offline";
   *
   * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
   * const offline = await keepOffline(api);
   * const action = await api.post("/notes/", { title: "Water" }, { queue: true });
   * console.log(await offline.saved(action));
   * await offline.stop();
   * ```
   * @param action What the queued call resolved with.
   * @returns The server's reply, or `undefined` if that was lost and the action is known to have
   * arrived. It rejects if the action is held, is discarded, or is not in this user's outbox.
   */
  saved<Reply>(action: QueuedAction<Reply>): Promise<Reply>;
  /**
   * Waits until the server has confirmed all the queued writes to a row. With no network, it goes
   * on waiting.
   *
   * @example Learn the real id of a new row
   * ```ts
   * import { DjangoDataSource } from "@abeyance/abeyance/django";
   * import { keepOffline } from "@abeyance/abeyance/offline";
   * import { assertEquals } from "@std/assert";
   *
   * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
   * const offline = await keepOffline(api);
   * const draft = await api.insertOne("/notes/", { title: "Dig" }, { queue: true });
   * const { id } = await offline.saved(draft);
   * assertEquals(typeof id, "number");
   * await offline.stop();
   * ```
   * @param row What a queued call resolved with, or another copy of that row.
   * @returns The server's object, or `row` itself if no write was queued for it. It rejects if a
   * write is discarded, or is held and no `conflict` listener is deciding on it.
   */
  saved<T extends object>(row: T): Promise<T>;
  /**
   * Stores the cache, and tries to send the queued writes now. They are sent without this call too.
   *
   * @returns A promise that resolves when each write is confirmed, held, or waiting for the
   * network, a login or a `conflict` listener. Read `outbox` to see which are left.
   */
  sync(): Promise<void>;
  /**
   * Deletes all that is stored for this `baseURL`: every user's cache, downloads and **unsent
   * writes**.
   */
  clear(): Promise<void>;
  /**
   * Detaches from the source. What is stored stays, and the queued writes go on at the next
   * `keepOffline`.
   *
   * @returns A promise that resolves when the cache's last changes are stored. Await it at the end
   * of a script.
   */
  stop(): Promise<void>;
}
