import type { Auth } from "../auth/mod.ts";
import type { Listeners } from "../base/mod.ts";
import type { Cache, SavedState } from "../cache/mod.ts";
import type { EventEmitter } from "../emitter/event_emitter.ts";
import type { Client, DataSourceError, Http } from "../http/mod.ts";
import type { Ledger } from "../ledger/mod.ts";
import type { LiveQueries } from "../live/mod.ts";
import type { Reads } from "../read/mod.ts";
import type { Writes } from "../write/mod.ts";
import type { Backend, ReadBackend } from "./backend.ts";
import type { DataSourceEvents } from "./events.ts";
import type { OptionNames } from "./option_names.ts";
import type { DataSourceOptions } from "./options.ts";

/**
 * Where a source keeps its parts, out of the way of its users' subclasses. It is registered, since a
 * plugin's entry may be bundled apart from the source's.
 */
export const PARTS: unique symbol = Symbol.for("abeyance.parts");

/** @internal */
export type SourceEmitter = EventEmitter<DataSourceEvents>;

/**
 * The collaborators of every source. Each is built once, and keeps its own state.
 *
 * @internal
 */
export interface ReaderParts {
  readonly emitter: SourceEmitter;
  readonly options: DataSourceOptions;
  readonly optionNames: OptionNames;
  readonly backend: ReadBackend;
  readonly http: Http;
  readonly client: Client;
  readonly cache: Cache;
  readonly savedState: SavedState;
  readonly reads: Reads;
  readonly live: LiveQueries;
  /** The app has called `resume()`. */
  readonly resumed: Listeners;
  /** The names of the attached plugins that a source can have only once. */
  readonly plugins: Set<string>;
  /** For a plugin that is bundled apart, whose errors have to be of the class that the app has. */
  readonly Error: typeof DataSourceError;
}

/**
 * The collaborators of a source that also logs in and writes.
 *
 * @internal
 */
export interface SourceParts extends ReaderParts {
  readonly backend: Backend;
  readonly auth: Auth;
  readonly ledger: Ledger;
  readonly writes: Writes;
}
