// The one way in which a plugin reaches into a source. An app with no plugin carries none of this.

import type { SessionChange } from "../auth/mod.ts";
import { badArgument } from "../base/mod.ts";
import type { Query } from "../cache/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import type { WriteReport, WriteSummary } from "../write/mod.ts";
import type { DataSourceEvents } from "./events.ts";
import { PARTS, type ReaderParts, type SourceParts } from "./parts.ts";
import type { ReadingSource } from "./reading_source.ts";

/**
 * Any source or reader, with or without types from a schema.
 *
 * @internal
 */
export type AnySource = Pick<ReadingSource<DataSourceEvents>, "dehydrate" | "activate">;

/** What a source reports to its plugins, as plain data. */
export interface Records {
  session: SessionChange;
  write: WriteReport;
  /** A call has begun or ended. */
  activity: void;
}

/** The steps that a plugin may wrap, one plugin each. */
type Wrappers = Pick<SourceParts, "wrapRenewal">;

type Method = (...args: never) => unknown;

/** A reader has only some of a source's parts. */
type HostedParts = ReaderParts & Partial<SourceParts> & {
  pluginListeners?: Record<string, Set<(record: never) => void>>;
  pluginNames?: Set<string>;
};

/** What a plugin holds of a source. Its commands are the functions of the `plugin_…` files. */
export interface PluginHost {
  /** Cancelling it detaches the plugin. So does disposing the source. */
  readonly lifetime: Cancellation;
  readonly baseURL: string | undefined;
  /** Reports an error that no caller can catch. */
  onError(error: unknown): void;
  /** The source's own `DataSourceError`, which a plugin's bundle has only a copy of. */
  readonly Error: ReaderParts["Error"];
  readonly [PARTS]: HostedParts;
}

export function partsOf(source: AnySource): HostedParts {
  const parts = (source as Partial<PluginHost> | undefined)?.[PARTS];
  if (!parts) throw badArgument("source", source, "a data source");
  return parts;
}

/** Attaches a plugin. With `onlyOnce`, a second one fails with that action in its message. */
export function attachPlugin(source: AnySource, onlyOnce?: string): PluginHost {
  const parts = partsOf(source);
  const names = parts.pluginNames ??= new Set();
  if (onlyOnce && names.has(onlyOnce)) throw new TypeError(`Cannot ${onlyOnce} twice`);
  const lifetime = parts.lifetime.child();
  if (onlyOnce) {
    names.add(onlyOnce);
    lifetime.onCancel(() => names.delete(onlyOnce));
  }
  const { Error, onError, urls } = parts;
  return { lifetime, baseURL: urls.base, Error, onError, [PARTS]: parts };
}

export function subscribe<Type extends keyof Records>(
  host: PluginHost,
  type: Type,
  listener: (record: Records[Type]) => void,
): void {
  subscribeBy(host, type, REPORTERS[type], listener);
}

/** The same for a type of record whose reporter is bundled only with the plugin that needs it. */
export function subscribeBy<Item>(
  { lifetime, [PARTS]: parts }: PluginHost,
  type: string,
  reporter: Reporter<Item>,
  listener: (record: Item) => void,
): void {
  const listeners: Set<(record: never) => void> = (parts.pluginListeners ??= {})[type] ??=
    new Set();
  listeners.add(listener);
  reporter(parts, (record) => listeners.forEach((each) => each(record as never)));
  lifetime.onCancel(() => {
    listeners.delete(listener);
    if (!listeners.size) reporter(parts, undefined);
  });
}

export function wrap<Step extends keyof Wrappers>(
  { lifetime, [PARTS]: parts }: PluginHost,
  step: Step,
  wrapper: Wrappers[Step],
): void {
  const wrappers: Wrappers = parts;
  wrappers[step] = wrapper;
  lifetime.onCancel(() => wrappers[step] = undefined);
}

/** Puts a wrapper around a method of one of a source's parts, until `scope` is cancelled. */
export function wrapMethod<Part extends object, Name extends keyof Part>(
  scope: Cancellation,
  part: Part,
  name: Name,
  wrapper: (
    inner: Part[Name],
    ...args: Parameters<Extract<Part[Name], Method>>
  ) => ReturnType<Extract<Part[Name], Method>>,
): void {
  const before = part[name];
  const inner = (before as Method | undefined)?.bind(part) as Part[Name];
  part[name] = ((...args: never) => wrapper(inner, ...args)) as Part[Name];
  scope.onCancel(() => part[name] = before);
}

/** Hears which queries each operation has touched, until `scope` is cancelled. */
export function onFlush(
  { [PARTS]: { cache: { flushListeners } } }: PluginHost,
  scope: Cancellation,
  listener: (touched: Set<Query>) => void,
): void {
  flushListeners.push(listener);
  scope.onCancel(() => flushListeners.splice(flushListeners.indexOf(listener), 1));
}

/** The parts of a source that can log in and write, or nothing for a reader. */
export function fullPartsOf({ [PARTS]: parts }: PluginHost): SourceParts | undefined {
  return parts.writes && parts as SourceParts;
}

/** Has a source report one type of record, or with no function stop that. */
export type Reporter<Item> = (parts: HostedParts, report?: (record: Item) => void) => void;

const REPORTERS: { [Type in keyof Records]: Reporter<Records[Type]> } = {
  activity: (parts, report) => parts.lifetime.onCalls = report,
  session: (parts, report) => parts.onSession = report,
  write: (parts, report) =>
    parts.onWrites = report && ((it) => report({ ...it, writes: it.writes.map(summaryOf) })),
};

function summaryOf(
  { hook, url, folder, key, alias, isSingleton, isUnsure }: WriteSummary,
): WriteSummary {
  return { hook, url, folder, key, alias, isSingleton, isUnsure };
}
