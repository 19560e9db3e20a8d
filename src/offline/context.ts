import type { SerialQueue } from "../base/mod.ts";
import type { PluginHost } from "../plugin/mod.ts";
import type { Message } from "./messages.ts";
import type { OfflineOptions } from "./options.ts";
import type { Store } from "./storage/store.ts";

/** What the parts of one `keepOffline` share. */
export interface OfflineContext {
  readonly host: PluginHost;
  readonly baseURL: string;
  readonly options: OfflineOptions;
  readonly store: Store;
  /** Keeps in order what is done to the stored caches, across changes of user. */
  readonly cacheQueue: SerialQueue;
  /** Fires `error`. */
  report(error: unknown): void;
  /** Tells the other tabs. */
  post(message: Message): void;
}
