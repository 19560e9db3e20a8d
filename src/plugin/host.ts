import { badArgument } from "../base/mod.ts";
import { type Checkpoint, type Loaded, mergeResponse, type Query } from "../cache/mod.ts";
import type { Cancellation, DataSourceError } from "../http/mod.ts";
import type { Watchers } from "../live/mod.ts";
import type { LocalAnswers, Reads } from "../read/mod.ts";
import type { ReadBackend } from "../source/backend.ts";
import type { DataSourceEvents } from "../source/events.ts";
import type { DataSourceOptions } from "../source/options.ts";
import { PARTS, type ReaderParts, type SourceParts } from "../source/parts.ts";
import type { ReadingSource } from "../source/reading_source.ts";
import { eventsOf, hooksOf, type PluginEvents, type PluginHooks } from "./extension_points.ts";
import type { CacheHandle, HttpHandle, SavedStateHandle, WritingHandles } from "./handles.ts";

/**
 * Any source or reader, with or without types from a schema.
 *
 * @internal
 */
export type AnySource = Pick<ReadingSource<DataSourceEvents>, "dehydrate" | "activate">;

/** The one way in which a plugin reaches into a source. An app with no plugin carries none of this. */
export class PluginHost {
  /** Cancelling it detaches the plugin. So does disposing the source. */
  readonly lifetime: Cancellation;
  readonly baseURL: string | undefined;
  readonly options: Pick<DataSourceOptions, "userURL">;
  /** The source's own `DataSourceError`, which a plugin's bundle has only a copy of. */
  readonly Error: typeof DataSourceError;
  /** Reports an error that no caller can catch. */
  readonly onError: (error: unknown) => void;
  readonly backend: Pick<ReadBackend, "makeLookUp" | "name" | "pages" | "users">;
  readonly http: HttpHandle;
  readonly cache: CacheHandle;
  readonly savedState: SavedStateHandle;
  readonly reads: Pick<Reads, "dataOf" | "refresh"> & {
    readonly local: Pick<LocalAnswers, "find">;
  };
  readonly watchers: Pick<Watchers, "counts">;
  /** Nothing on a reader. */
  readonly writing: WritingHandles | undefined;
  readonly #parts: ReaderParts & Partial<SourceParts>;

  /** Attaches a plugin. With `onlyOnce`, a second one fails with that action in its message. */
  constructor(source: AnySource, onlyOnce?: string) {
    const parts = partsOf(source);
    const { auth, backend, ledger, writes, plugins } = parts;
    if (onlyOnce && plugins.has(onlyOnce)) throw new TypeError(`Cannot ${onlyOnce} twice`);
    this.lifetime = parts.http.lifetime.child();
    if (onlyOnce) {
      plugins.add(onlyOnce);
      this.lifetime.onCancel(() => plugins.delete(onlyOnce));
    }
    this.baseURL = parts.http.urls.base;
    this.options = parts.options;
    this.Error = parts.Error;
    this.onError = parts.cache.onError;
    this.backend = backend;
    this.http = parts.http;
    this.cache = parts.cache;
    this.savedState = parts.savedState;
    this.reads = parts.reads;
    this.watchers = parts.live.watchers;
    this.writing = auth && ledger && writes && { auth, backend, ledger, writes };
    this.#parts = parts;
  }

  /** Listens until `scope` is cancelled. */
  on<Type extends keyof PluginEvents>(
    type: Type,
    listener: (...args: PluginEvents[Type]) => void,
    scope: Cancellation = this.lifetime,
  ): void {
    const remove = eventsOf(this.#parts)[type]?.add(listener);
    if (remove) scope.onCancel(remove);
  }

  /** Adds a hook after those that are there, for as long as the plugin is attached. */
  hook<Name extends keyof PluginHooks>(name: Name, hook: PluginHooks[Name]): void {
    const remove = hooksOf(this.#parts)[name]?.add(hook);
    if (remove) this.lifetime.onCancel(remove);
  }

  /** Takes in rows that a plugin has read for a query, from the moment `start` on. */
  merge(query: Query, start: Checkpoint, loaded: Loaded): void {
    mergeResponse(this.#parts.cache, query, start, loaded);
    this.#parts.cache.flush();
  }

  /** Resolves once the source lets requests out. */
  whenActive(): Promise<void> {
    return this.http.transport.gate.pass(() => Promise.resolve(), this.http.lifetime);
  }
}

export function partsOf(source: AnySource): ReaderParts & Partial<SourceParts> {
  const parts = (source as { [PARTS]?: ReaderParts & Partial<SourceParts> } | undefined)?.[PARTS];
  if (!parts) throw badArgument("source", source, "a data source");
  return parts;
}
