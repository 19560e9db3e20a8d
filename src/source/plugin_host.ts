// The one way in which a plugin reaches into a source. An app with no plugin carries none of this.

import type { SessionChange } from "../auth/mod.ts";
import { badArgument } from "../base/mod.ts";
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
  return { lifetime, baseURL: parts.urls.base, onError: parts.onError, [PARTS]: parts };
}

export function subscribe<Type extends keyof Records>(
  { lifetime, [PARTS]: parts }: PluginHost,
  type: Type,
  listener: (record: Records[Type]) => void,
): void {
  const listeners: Set<(record: never) => void> = (parts.pluginListeners ??= {})[type] ??=
    new Set();
  listeners.add(listener);
  REPORTERS[type](parts, (record) => listeners.forEach((each) => each(record as never)));
  lifetime.onCancel(() => {
    listeners.delete(listener);
    if (!listeners.size) REPORTERS[type](parts, undefined);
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

/** The parts of a source that can log in and write, or nothing for a reader. */
export function fullPartsOf({ [PARTS]: parts }: PluginHost): SourceParts | undefined {
  return parts.writes && parts as SourceParts;
}

/** Each has a source report one type of record, or with no function stop that. */
const REPORTERS: {
  [Type in keyof Records]: (parts: HostedParts, report?: (record: Records[Type]) => void) => void;
} = {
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
