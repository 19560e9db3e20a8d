import type { KeyedQueue } from "../base/mod.ts";
import type { Cancellation, DataSourceError } from "../http/mod.ts";
import type { PluginHost } from "../source/plugin_host.ts";
import type { UserSender } from "../source/plugin_requests.ts";
import type { Message } from "./messages.ts";
import type { OfflineOptions } from "./options.ts";
import type { Store } from "./storage.ts";

/** What the parts of one `keepOffline` share. */
export interface OfflineContext {
  readonly host: PluginHost;
  readonly baseURL: string;
  readonly options: OfflineOptions;
  readonly store: Store;
  /** Keeps in order what is done to the stored caches, across changes of user. */
  readonly cacheQueue: KeyedQueue;
  /** Fires `error`. */
  report(error: unknown): void;
  /** Tells the other tabs. */
  post(message: Message): void;
}

/** The same, while one user's data is open. */
export interface UserContext extends OfflineContext {
  /** A visitor is `""`. */
  readonly user: string;
  /** Cancelled when the user leaves, or the plugin stops. */
  readonly scope: Cancellation;
  readonly sender: UserSender;
  /** Looks again at who the user is. It sends a request only with `mayAsk`. */
  checkUser(mayAsk: boolean): Promise<{ isConfirmed: boolean; error?: DataSourceError }>;
  /** Whether what is read now is sure to be this user's. */
  mayStore(): boolean;
  /** The entries by which a start with no network finds this user. */
  userEntries(): Map<string, string>;
}
