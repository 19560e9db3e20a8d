import type { SerialQueue } from "../base/mod.ts";
import type { Cancellation, DataSourceError } from "../http/mod.ts";
import type { PluginHost } from "../plugin/mod.ts";
import type { Message } from "./messages.ts";
import type { OfflineOptions } from "./options.ts";
import type { Store } from "./storage/store.ts";
import type { UserSender } from "./users/user_sender.ts";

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

/** What the parts of one `keepOffline` share while one user's data is open. */
export interface UserContext extends OfflineContext {
  /** A visitor is `""`. */
  readonly user: string;
  /** Cancelled when the user leaves, or the plugin stops. */
  readonly scope: Cancellation;
  readonly sender: UserSender;
  /** Looks again at who the user is. It sends a request only with `mayAsk`. */
  checkUser(mayAsk: boolean): Promise<{ isConfirmed: boolean; error?: DataSourceError }>;
  /** Whether what is read now is sure to be this user's. */
  isConfirmed(): boolean;
  /** The entries by which a start with no network finds this user. */
  userEntries(): Map<string, string>;
}
