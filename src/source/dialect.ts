import type { Logins } from "../auth/mod.ts";
import type { Keys, Routes } from "../cache/mod.ts";
import type { Network, Replies } from "../http/mod.ts";
import type { Pages } from "../paging/mod.ts";
import type { LookUp } from "../read/mod.ts";
import type { Writes } from "../write/mod.ts";
import type { OptionTable } from "./option_names.ts";

/**
 * What a reader has to know about one kind of server. Each role is declared where it is used.
 *
 * @internal
 */
export interface ReadDialect {
  routes: Routes;
  keys: Keys;
  replies: Replies;
  pages: Pages;
  makeLookUp?(network: Network): LookUp;
  /** The options that it takes beside those of every source. */
  optionNames: OptionTable[];
}

/**
 * The same for a source that also logs in and writes.
 *
 * @internal
 */
export interface Dialect extends ReadDialect {
  writes: Writes;
  logins: Logins;
}
