import { attach } from "../base/values.ts";
import { Cache } from "../cache/cache.ts";
import { ChangeLog } from "../cache/change_log.ts";
import { Changes } from "../cache/changes.ts";
import { Evidence } from "../cache/evidence.ts";
import { Invalidation } from "../cache/invalidation.ts";
import { Keys } from "../cache/keys.ts";
import { Landing } from "../cache/landing.ts";
import { SavedState } from "../cache/saved_state.ts";
import { ShapeRules } from "../cache/shape_rules.ts";
import { pickOptions, Specs } from "../cache/specs.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { Transport } from "../http/transport.ts";
import { Lifetime } from "../http/watchdog.ts";
import { Commands } from "../live/commands.ts";
import { Expiry } from "../live/expiry.ts";
import { Live } from "../live/live.ts";
import { Readiness } from "../live/readiness.ts";
import { Snapshots } from "../live/snapshots.ts";
import { Watchers } from "../live/watchers.ts";
import { Edits } from "../paging/edits.ts";
import { DetailChecks } from "../read/detail_checks.ts";
import { Flights } from "../read/flights.ts";
import { Groups } from "../read/groups.ts";
import { Loader } from "../read/loader.ts";
import { MultipleReader } from "../read/multiple_reader.ts";
import { Reader } from "../read/reader.ts";
import { isDots, URLs } from "../url/urls.ts";
import { Addressing } from "../write/addressing.ts";
import { Planner } from "../write/jobs.ts";
import { Previews } from "../write/previews.ts";
import { Receiver } from "../write/receiver.ts";
import { editOf, Recorder } from "../write/record.ts";
import { ShownRows } from "../write/shown_rows.ts";
import { Writer } from "../write/writer.ts";
import type { Announcer } from "./announcer.ts";
import type { Dialect } from "./dialect.ts";
import { DirectCalls } from "./direct_calls.ts";
import { assembleLogins, type LoginParts, type UserData } from "./login_parts.ts";
import { OptionNames } from "./option_names.ts";
import type { CallOptions, DataSourceOptions } from "./options.ts";
import type { PeerSlot } from "./peers.ts";
import { WriteCalls } from "./write_calls.ts";

/** Where a source keeps its parts, out of the way of its users' subclasses. */
export const PARTS: unique symbol = Symbol();

/**
 * What the public methods call. No part is ever given this object.
 *
 * @internal
 */
export interface Parts extends LoginParts {
  peers: PeerSlot;
  recorder: Recorder;
  edits: Edits;
  /** Cancelled when the source is disposed. */
  lifetime: Cancellation;
  onError(error: unknown): void;
  urls: URLs;

  specs: Specs;
  cache: Cache;
  invalidation: Invalidation;
  savedState: SavedState;
  loader: Loader;
  reader: Reader;
  multipleReader: MultipleReader;
  writeCalls: WriteCalls;
  directCalls: DirectCalls;
  receiver: Receiver;
  optionNames: OptionNames;
  live: Live;
  shownRows: ShownRows;
}

/** Makes the parts of a source, from the bottom up, and connects what goes upward. */
export function assemble(
  announcer: Announcer,
  options: DataSourceOptions,
  dialect: Dialect,
): Parts {
  const { maxObjects = 100_000, refreshInterval = 0, defaults: { maxAge, ...listHooks } = {} } =
    options;
  const { routes, replies, pages, writes, logins } = dialect;
  const { onError } = announcer;
  const transport = new Transport(options, replies);
  const lifetime = new Lifetime(transport.watchdog);
  const optionNames = new OptionNames(dialect.optionNames);
  optionNames.check("source", options);
  optionNames.check("defaults", options.defaults);
  const urls = new URLs(options, routes, maxObjects + 1000);

  const peers: PeerSlot = {};

  // The network, and what a change of user means for the parts further down.
  const data: UserData = {
    dropData(scopes) {
      if (!scopes.length) return;
      multipleReader.noteDeparture();
      savedState.horizon.advance();
      evidence.forget();
      addressing.forget();
      writes.forget?.();
      previews.drop(scopes);
      for (const query of cache.within(scopes)) {
        flights.abandon(query);
        cache.clear(query);
      }
    },
    expireData(scopes) {
      evidence.forgetFailedChecks();
      for (const query of cache.within(scopes)) cache.expire(query);
    },
    publish(isAnnounced) {
      cache.setChanged(isAnnounced);
      cache.flush();
    },
  };
  const loginParts = assembleLogins(
    transport,
    urls,
    logins,
    options,
    announcer,
    data,
    peers,
    lifetime,
  );
  const { access } = loginParts;

  // The cache.
  const rules = new ShapeRules(routes, options.filterParams);
  const specs = new Specs(urls, rules, {
    abbreviated: routes.abbreviated,
    listHooks: pickOptions("list", listHooks),
    inspect: (given) => optionNames.check("read", given),
    onWholeRows: (folder) => evidence.trust(folder),
  });
  const cache = new Cache(new Keys(routes, options.keyOf), {
    maxObjects,
    maxAge: refreshInterval,
    onHold: writes.remember,
    present(spec, rows, extent) {
      const more = (options?: CallOptions): Promise<unknown> => reader.more(spec, options);
      return attach(rows, spec.kind === "list" ? { ...extent, more } : { ...extent });
    },
    onClear(query) {
      snapshots.forget(query);
      readiness.forget(query);
    },
    notify(touched, hasChanged) {
      expiry.notice(touched);
      watchers.notify(touched);
      if (hasChanged) announcer.tell("change");
    },
  });
  const log = new ChangeLog();
  const changes = new Changes(cache, log, onError);
  const evidence = new Evidence(cache, routes);
  const landing = new Landing(cache, log, changes, evidence);
  const invalidation = new Invalidation(cache);
  const savedState = new SavedState(cache, specs, urls, evidence);

  // Reads.
  const onFailure = (error: unknown, url: string): void => announcer.tell("error", { error, url });
  const edits = new Edits();
  const groups = new Groups();
  const lookUp = dialect.makeLookUp?.(access, transport.watchdog);
  const loader = new Loader(cache, evidence, access, pages, edits, lookUp);
  const flights = new Flights(cache, landing, loader);
  const checks = new DetailChecks(cache, evidence, flights, transport.gate);
  const reader: Reader = new Reader(
    cache,
    flights,
    checks,
    lifetime,
    { onFailure, onError },
    maxAge,
  );
  const multipleReader = new MultipleReader(reader, groups, lifetime, {
    onArrival: () => announcer.tell("change"),
    onFailure,
    onError,
  });

  // Writes.
  const addressing = new Addressing(cache, urls, access, writes);
  const planner = new Planner(cache, addressing, writes);
  const previews = new Previews(cache, onError);
  const shownRows = new ShownRows(cache, previews);
  const recorder = new Recorder(cache, log, changes, invalidation, rules, evidence, urls, {
    onWrite: (folder) => savedState.horizon.advance(folder),
    onObject({ hook, target: { place, folder } }, { key, row, match, draft }) {
      if (draft) shownRows.succeed(draft, row, folder);
      if (hook === "afterUpdate") addressing.note(folder, key, row);
      if (hook !== "afterInsert" || key === undefined || isDots(key)) return;
      const spec = specs.one(urls.member({ ...place, search: "" }, key).url);
      landing.adopt(spec, row, match("") === "whole");
    },
  });
  const writer = new Writer(access, writes, planner, previews, recorder, {
    begin(jobs) {
      for (const { draft } of jobs) if (draft) shownRows.conceive(draft);
      return edits.begin(jobs.map(editOf));
    },
    onWritten: (jobs, reach) => peers.current?.onWrites(jobs, reach),
  });
  const receiver = new Receiver(urls, cache.keys, addressing, recorder, edits);

  // Live queries.
  const watchers: Watchers = new Watchers(cache, reader, flights, checks, options);
  const snapshots: Snapshots = new Snapshots(cache, previews, {
    willLoad: (query) => watchers.willLoad(query),
    isRunning: (query, purpose) => flights.isRunning(query, purpose),
  }, lifetime);
  const readiness: Readiness = new Readiness(cache, reader, lifetime);
  const commands = new Commands(cache, reader, lifetime);
  const live = new Live(snapshots, watchers, readiness, commands, groups, lifetime, {
    maxAge,
    onError,
  });
  const expiry: Expiry = new Expiry(cache, refreshInterval, () => announcer.tell("change"));
  announcer.onChangeHeard((isHeard) => expiry.setHeard(isHeard));

  return {
    ...loginParts,
    lifetime,
    onError,
    urls,
    peers,
    recorder,
    edits,
    specs,
    cache,
    invalidation,
    savedState,
    loader,
    reader,
    multipleReader,
    writeCalls: new WriteCalls(urls, planner, writer, optionNames, lifetime, onError),
    directCalls: new DirectCalls(urls, access, edits, optionNames, lifetime, (path, reach) => {
      recorder.recordDirect(path, reach);
      cache.flush();
      peers.current?.onWrites([], reach, path);
    }),
    receiver,
    optionNames,
    live,
    shownRows,
  };
}
