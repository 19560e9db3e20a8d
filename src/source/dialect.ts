import type { Access } from "../auth/access.ts";
import type { Logins } from "../auth/credential.ts";
import type { Routes } from "../cache/spec.ts";
import type { Replies } from "../http/request.ts";
import type { Watchdog } from "../http/watchdog.ts";
import type { Pages } from "../paging/pages.ts";
import type { LookUp } from "../read/loader.ts";
import type { Writes } from "../write/writes.ts";
import type { OwnOptionNames } from "./option_names.ts";

/**
 * All that a source has to know about one kind of server. Each role is declared where it is used.
 *
 * @internal
 */
export interface Dialect {
  routes: Routes;
  replies: Replies;
  pages: Pages;
  writes: Writes;
  logins: Logins;
  makeLookUp?(access: Access, watchdog: Watchdog): LookUp;
  /** The options that only this backend has. */
  optionNames: OwnOptionNames;
}
