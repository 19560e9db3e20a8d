// Makes live queries.

import { wantedOf } from "../base/mod.ts";
import { keyOfSpec, type Spec } from "../cache/mod.ts";
import { type Cancellation, ignore } from "../http/mod.ts";
import { type Bindable, BINDING } from "./binding.ts";
import { BLANK } from "./blank.ts";
import { more, refresh } from "./commands.ts";
import { GroupSnapshot } from "./group_snapshot.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";
import { type ReadinessContext, whenAllReady, whenReady } from "./readiness.ts";
import { type SnapshotContext, snapshotOf } from "./snapshots.ts";
import { subscriptionsOf } from "./subscriptions.ts";
import type { Watcher } from "./watch.ts";

/** Older data is loaded again when it gets a watcher, or the page is back. It is not stale. */
const DEFAULT_MAX_AGE = 60_000;

export type LiveContext = SnapshotContext & ReadinessContext;

/** What a caller asks of a watch, beyond its queries. */
export interface WatchSettings extends Pick<Watcher, "maxAge" | "pollInterval" | "timeout"> {
  signal?: AbortSignal;
  minimum?: number | string;
}

/** One or several queries, as a live query shows them. */
interface View {
  specs: Spec[];
  key(): string;
  getSnapshot(): Snapshot<unknown>;
  ready(): Promise<unknown>;
  /** Set for several objects. */
  group?: GroupSnapshot;
}

export function watchOne<T>(
  context: LiveContext,
  spec: Spec,
  options?: WatchSettings,
): LiveQuery<T> {
  const settings = settingsOf(context, options);
  return makeLiveQuery(context, settings, {
    specs: [spec],
    key: () => keyOfSpec(spec),
    getSnapshot: () => snapshotOf(context, spec, settings.maxAge),
    ready: () => whenReady(context, spec, settings.timeout),
  }) as LiveQuery<T>;
}

export function watchMultiple<T>(
  context: LiveContext,
  specs: Spec[],
  options?: WatchSettings,
): LiveQuery<T> {
  const settings = settingsOf(context, options);
  const wanted = wantedOf(specs.length, options?.minimum);
  const partAt = (index: number): Snapshot<unknown> => {
    const spec = specs[index];
    return spec ? snapshotOf(context, spec, settings.maxAge) : BLANK;
  };
  const group = new GroupSnapshot(specs.length, wanted, partAt, context.arrays);
  return makeLiveQuery(context, settings, {
    specs,
    key: () => JSON.stringify([wanted, ...specs.map(keyOfSpec)]),
    getSnapshot: () => group.get(),
    ready: () => whenAllReady(context, specs, settings.timeout),
    group,
  }) as LiveQuery<T>;
}

function settingsOf({ defaultMaxAge }: LiveContext, options?: WatchSettings): WatchSettings {
  const { maxAge = defaultMaxAge, pollInterval, timeout, signal } = options ?? {};
  // 0 is no polling, as it is no `refreshInterval`.
  return { maxAge, pollInterval: pollInterval || undefined, timeout, signal };
}

function makeLiveQuery(
  context: LiveContext,
  settings: WatchSettings,
  view: View,
): LiveQuery<unknown> {
  const { specs, getSnapshot, ready, group } = view;
  const { signal, timeout, maxAge, pollInterval } = settings;
  const dataAfter = (command: Promise<unknown>): Promise<unknown> => {
    const data = command.then(() => getSnapshot().data);
    data.catch(ignore);
    return data;
  };
  const start = (check: () => void, subscription: Cancellation): void => {
    specs.forEach((spec, index) => {
      const touch = group && ((): void => group.touch(index));
      subscription.onCancel(
        context.watchers.watch(spec, {
          maxAge: maxAge ?? DEFAULT_MAX_AGE,
          pollInterval,
          timeout,
          touch,
          check,
        }),
      );
    });
    if (group) subscription.onCancel(group.watch());
  };
  const live: LiveQuery<unknown> & Bindable = {
    get key() {
      return view.key();
    },
    getSnapshot,
    ready,
    refresh: () => dataAfter(refresh(context, specs, { signal, timeout })),
    more: () => dataAfter(more(context, specs, { signal, timeout })),
    ...subscriptionsOf(context, getSnapshot, start, signal),
    [BINDING]: { context, specs, group, settings },
  };
  return live;
}
