import type { Cancellation, DataSourceError } from "../http/mod.ts";
import type { OfflineContext } from "./context.ts";
import type { StoredLogin } from "./users/stored_login.ts";
import type { UserSender } from "./users/user_sender.ts";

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
  readonly login: StoredLogin;
}
