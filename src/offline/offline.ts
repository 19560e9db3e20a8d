import type { EventEmitter } from "../emitter/event_emitter.ts";
import type { LiveQuery } from "../live/mod.ts";
import type { DataSourceEvent } from "../source/events.ts";
import type { QueuedAction } from "../source/results.ts";
import type { Download, DownloadOptions } from "./options.ts";
import type { QueuedWrite } from "./outbox/queued_write.ts";

/** The events of {@linkcode Offline}, by type. */
export interface OfflineEvents {
  /** A write cannot go as it is. By default it stays held, until `retry`, `adopt` or `discard`. */
  conflict: DataSourceEvent<{ write: QueuedWrite }>;
  /** The store has failed. The source goes on from memory. */
  error: DataSourceEvent<{ error: Error }>;
}

/** What `keepOffline` gives. */
export interface Offline extends EventEmitter<OfflineEvents> {
  /** This user's queued writes, oldest first, from all tabs. */
  readonly outbox: LiveQuery<readonly QueuedWrite[]>;
  /** This user's downloads. */
  readonly downloads: LiveQuery<readonly Download[]>;
  /** Reads a whole list, stores it, and keeps it. Called again, it brings it up to date. */
  download(url: string, options?: DownloadOptions): Promise<void>;
  /** Ends a download, and deletes its rows. */
  removeDownload(url: string): Promise<void>;
  /** Gives the reply to a queued action, once that is confirmed. Rejects if it is held or discarded. */
  saved<Reply>(action: QueuedAction<Reply>): Promise<Reply>;
  /** Gives the server's object once the writes to a row are confirmed. Rejects if one is held or discarded. */
  saved<T extends object>(row: T): Promise<T>;
  /** Tries now. Resolves when each write is confirmed, held, or waiting for the network or a login. */
  sync(): Promise<void>;
  /** Deletes all that is stored for this `baseURL`, every user's unsent writes included. */
  clear(): Promise<void>;
  /** Detaches from the source. Resolves when the last changes of the cache are stored. */
  stop(): Promise<void>;
}
