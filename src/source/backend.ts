import type { LoginRules, UserRules } from "../auth/mod.ts";
import type { Keys, Routes } from "../cache/mod.ts";
import type { HttpRules } from "../http/mod.ts";
import type { ReadRules } from "../read/mod.ts";
import type { ServerTraits, WriteRules } from "../write/mod.ts";
import type { OptionTable } from "./option_names.ts";

/**
 * What a reader has to know about one kind of server. Each role is declared where it is used.
 *
 * @internal
 */
export interface ReadBackend extends HttpRules, ReadRules {
  /** By this a plugin finds what only it needs to know of the server. */
  name: string;
  routes: Routes;
  keys: Keys;
  users: UserRules;
  /** The options that it takes beside those of every source. */
  optionNames: OptionTable[];
}

/**
 * What a source that also logs in and writes has to know about one kind of server.
 *
 * @internal
 */
export interface Backend extends ReadBackend {
  logins: LoginRules;
  writes: WriteRules;
  traits: ServerTraits;
}
