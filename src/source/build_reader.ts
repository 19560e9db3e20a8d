import { Listeners } from "../base/mod.ts";
import { Cache, pickOptions, SavedState } from "../cache/mod.ts";
import { report } from "../emitter/report.ts";
import { type Client, DataSourceError, Http, visitorClient } from "../http/mod.ts";
import { LiveQueries } from "../live/mod.ts";
import {
  Loader,
  noPendingWrites,
  type PendingWrites,
  Reads,
  type ReadSettings,
} from "../read/mod.ts";
import type { ReadBackend } from "./backend.ts";
import { DataSourceEvent } from "./events.ts";
import { OptionNames } from "./option_names.ts";
import type { DataSourceOptions } from "./options.ts";
import type { ReaderParts, SourceEmitter } from "./parts.ts";

/** Who sends the reads, and what is laid over their data. */
export interface ReadSide {
  client: Client;
  pending: PendingWrites;
}

/** Builds a reader's collaborators. It sends as a visitor, and has no writes. */
export function buildReader(
  emitter: SourceEmitter,
  options: DataSourceOptions,
  backend: ReadBackend,
): ReaderParts {
  return buildWith(emitter, options, backend, (http) => ({
    client: visitorClient(http),
    pending: noPendingWrites(),
  }));
}

/** Builds what every source has, around the parts that `buildSide` makes. */
export function buildWith<Side extends ReadSide>(
  emitter: SourceEmitter,
  options: DataSourceOptions,
  backend: ReadBackend,
  buildSide: (http: Http, cache: Cache) => Side,
): ReaderParts & Side {
  const { maxObjects = 100_000, refreshInterval = 0, defaults: { maxAge, ...listHooks } = {} } =
    options;
  const optionNames = new OptionNames(backend.optionNames);
  optionNames.check("source", options);
  optionNames.check("defaults", options.defaults);
  const announce = (type: "change" | "error", props?: object): void => {
    emitter.triggerEvent(new DataSourceEvent(type, emitter, props));
  };

  const http = new Http(options, backend, maxObjects + 1000);
  const cache = new Cache(http.urls, backend, {
    maxObjects,
    maxAge: refreshInterval,
    filterParams: options.filterParams,
    listHooks: pickOptions("list", listHooks),
    checkOptions: (given) => optionNames.check("read", given),
    listMethods: (spec) => ({ more: (given?: ReadSettings) => reads.readMore(spec, given) }),
    onChange: () => announce("change"),
    onError: (error) => report(error, options.onListenerError),
  });
  const savedState = new SavedState(cache);
  const side = buildSide(http, cache);
  const { client, pending } = side;
  const loader = new Loader(cache, http, client, backend, pending);
  const reads: Reads = new Reads(cache, http, loader, pending, { defaultMaxAge: maxAge, announce });
  const live = new LiveQueries(
    { cache, savedState, reads, pending, lifetime: http.lifetime },
    options,
  );
  const own = { emitter, options, optionNames, backend, http, cache, savedState, reads, live };
  return { ...own, ...side, resumed: new Listeners(), plugins: new Set(), Error: DataSourceError };
}
