import { Cache, FolderSchemas, pickOptions, ShapeRules, Specs } from "../cache/mod.ts";
import type { EventEmitter } from "../emitter/event_emitter.ts";
import { report } from "../emitter/report.ts";
import { DataSourceError, Lifetime, sendRequest, Transport } from "../http/mod.ts";
import type { ReadNeeds } from "../read/mod.ts";
import { URLs } from "../url/mod.ts";
import type { ReadDialect } from "./dialect.ts";
import { DataSourceEvent, type DataSourceEvents } from "./events.ts";
import { OptionNames } from "./option_names.ts";
import type { DataSourceOptions } from "./options.ts";

/**
 * What every feature builds on: the network, the cache and the source's events.
 *
 * @internal
 */
export interface Core extends ReadNeeds {
  readonly emitter: EventEmitter<DataSourceEvents>;
  readonly options: DataSourceOptions;
  readonly optionNames: OptionNames;
  /** For a plugin that is bundled apart, whose errors have to be of the class that the app has. */
  readonly Error: typeof DataSourceError;
  announce(type: keyof DataSourceEvents, props?: object): void;
}

export function createCore(
  emitter: EventEmitter<DataSourceEvents>,
  options: DataSourceOptions,
  { routes, keys, replies, optionNames: ownOptionNames }: ReadDialect,
): Core {
  const { maxObjects = 100_000, refreshInterval = 0, defaults: { maxAge, ...listHooks } = {} } =
    options;
  const optionNames = new OptionNames(ownOptionNames);
  optionNames.check("source", options);
  optionNames.check("defaults", options.defaults);
  const announce: Core["announce"] = (type, props) =>
    void emitter.triggerEvent(new DataSourceEvent(type, emitter, props));
  const transport = new Transport(options, replies);
  const urls = new URLs(options, routes, maxObjects + 1000);
  const cache = new Cache(keys, {
    maxObjects,
    maxAge: refreshInterval,
    onChange: () => announce("change"),
  });
  const schemas = new FolderSchemas(cache, routes);
  const shapeRules = new ShapeRules(routes, options.filterParams);
  const specs = new Specs(urls, shapeRules, {
    abbreviated: routes.abbreviated,
    listHooks: pickOptions("list", listHooks),
    inspect: (given) => optionNames.check("read", given),
    onWholeRows: (folder) => schemas.trust(folder),
  });
  const core: Core = {
    emitter,
    Error: DataSourceError,
    announce,
    onError: (error) => report(error, options.onListenerError),
    optionNames,
    urls,
    transport,
    lifetime: new Lifetime(transport.watchdog),
    options,
    // Everyone is a visitor until logins replace these two.
    send: async (request, call) => ({
      ...await sendRequest(core, request, call),
      isSameUser: () => true,
    }),
    hasCredential: () => false,
    cache,
    schemas,
    shapeRules,
    specs,
    defaultMaxAge: maxAge,
    userLeftListeners: [],
  };
  return core;
}
