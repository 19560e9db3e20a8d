import { wantedOf } from "../base/mod.ts";
import { type Cache, keyOfSpec, type SavedState, type Spec } from "../cache/mod.ts";
import {
  asDataSourceError,
  type Cancellation,
  DataSourceError,
  ignore,
  type Lifetime,
} from "../http/mod.ts";
import type { PendingWrites, Reads, ReadSettings } from "../read/mod.ts";
import { type Bindable, BINDING } from "./binding.ts";
import { BLANK } from "./blank.ts";
import { GroupSnapshot } from "./group_snapshot.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";
import { Readiness } from "./readiness.ts";
import { Snapshots } from "./snapshots.ts";
import { subscriptionsOf } from "./subscriptions.ts";
import type { Watcher } from "./watch.ts";
import { type RefreshOptions, Watchers } from "./watchers.ts";

/** Older data is loaded again when it gets a watcher, or the page is back. It is not stale. */
const DEFAULT_MAX_AGE = 60_000;

/** What a caller asks of a watch, beyond its queries. */
export interface WatchSettings extends Pick<Watcher, "maxAge" | "pollInterval" | "timeout"> {
  signal?: AbortSignal;
  minimum?: number | string;
}

/** What live queries are built on. */
export interface LiveNeeds {
  cache: Cache;
  savedState: SavedState;
  reads: Reads;
  pending: PendingWrites;
  lifetime: Lifetime;
}

/** One or several queries, as a live query shows them. */
interface View {
  /** Each gives what is asked for now, which changes when a temporary id gets its real one. */
  specs: (() => Spec)[];
  key(): string;
  getSnapshot(): Snapshot<unknown>;
  ready(): Promise<unknown>;
  /** Set for several objects. */
  group?: GroupSnapshot;
}

/** Makes a source's live queries. */
export class LiveQueries {
  readonly lifetime: Lifetime;
  readonly onError: (error: unknown) => void;
  readonly watchers: Watchers;
  readonly #needs: LiveNeeds;
  readonly #snapshots: Snapshots;
  readonly #readiness: Readiness;
  #disposed: Snapshot<unknown> | undefined;

  constructor(needs: LiveNeeds, options: RefreshOptions) {
    const { cache, reads, pending, lifetime } = needs;
    this.lifetime = lifetime;
    this.onError = cache.onError;
    this.watchers = new Watchers(cache, reads, pending, options);
    this.#needs = needs;
    this.#snapshots = new Snapshots(cache, reads, pending, this.watchers);
    this.#readiness = new Readiness(cache, reads, lifetime);
  }

  watchOne<T>(given: Spec, options?: WatchSettings): LiveQuery<T> {
    const settings = this.#settingsOf(options);
    const spec = this.#following(given);
    return this.#make(settings, {
      specs: [spec],
      key: () => keyOfSpec(spec()),
      getSnapshot: () => this.#snapshotOf(spec(), settings.maxAge),
      ready: () => this.#readiness.of(spec(), settings.timeout),
    }) as LiveQuery<T>;
  }

  watchMultiple<T>(given: Spec[], options?: WatchSettings): LiveQuery<T> {
    const settings = this.#settingsOf(options);
    const specs = given.map((spec) => this.#following(spec));
    const wanted = wantedOf(specs.length, options?.minimum);
    const partAt = (index: number): Snapshot<unknown> =>
      this.#snapshotOf(specs[index]!(), settings.maxAge);
    const group = new GroupSnapshot(specs.length, wanted, partAt, this.#needs.reads.arrays);
    return this.#make(settings, {
      specs,
      key: () => JSON.stringify([wanted, ...specs.map((spec) => keyOfSpec(spec()))]),
      getSnapshot: () => group.get(),
      ready: () => this.#readiness.ofAll(specs.map((spec) => spec()), settings.timeout),
      group,
    }) as LiveQuery<T>;
  }

  #settingsOf(options: WatchSettings | undefined): WatchSettings {
    const { maxAge = this.#needs.reads.defaultMaxAge, pollInterval, timeout, signal } = options ??
      {};
    // 0 is no polling, as it is no `refreshInterval`.
    return { maxAge, pollInterval: pollInterval || undefined, timeout, signal };
  }

  /** Gives what a spec asks for at any later time. */
  #following(first: Spec): () => Spec {
    let spec = first;
    return () => {
      spec = this.#needs.cache.specs.current(spec);
      return spec;
    };
  }

  #snapshotOf(spec: Spec, maxAge: number | undefined): Snapshot<unknown> {
    const { cancelled, reason } = this.lifetime;
    if (!cancelled) return this.#snapshots.of(spec, maxAge);
    this.#disposed ??= { ...BLANK, loading: false, error: asDataSourceError(reason) };
    return this.#disposed;
  }

  #make(settings: WatchSettings, view: View): LiveQuery<unknown> {
    const { getSnapshot, ready, group } = view;
    const { signal, timeout, maxAge = DEFAULT_MAX_AGE, pollInterval } = settings;
    const specs = (): Spec[] => view.specs.map((spec) => spec());
    // A failure shows in the snapshot, so the caller may ignore the promise.
    const dataAfter = (command: Promise<unknown>): Promise<unknown> => {
      const data = command.then(() => getSnapshot().data);
      data.catch(ignore);
      return data;
    };
    const start = (check: () => void, subscription: Cancellation): void => {
      view.specs.forEach((spec, index) => {
        const touch = group && ((): void => group.touch(index));
        this.#watch(spec, { maxAge, pollInterval, timeout, touch, check }, subscription);
      });
      if (group) subscription.onCancel(group.watch());
    };
    const live: LiveQuery<unknown> & Bindable = {
      get key() {
        return view.key();
      },
      getSnapshot,
      ready,
      refresh: () => dataAfter(this.#needs.reads.refresh(specs(), { signal, timeout })),
      more: () => dataAfter(this.#more(specs()[0], { signal, timeout })),
      ...subscriptionsOf(this, getSnapshot, start, signal),
      [BINDING]: { context: this, hydration: this.#needs, specs, group, settings },
    };
    return live;
  }

  /** Watches a query, and moves on to the real one when a temporary id in its URL is replaced. */
  #watch(current: () => Spec, watcher: Watcher, subscription: Cancellation): void {
    const { cache, pending } = this.#needs;
    let spec = current();
    let stop = this.watchers.watch(spec, watcher);
    subscription.onCancel(() => stop());
    if (spec.provisionalURL === undefined) return;
    subscription.onCancel(pending.idsChanged.add(() => {
      const next = current();
      if (next === spec) return;
      this.#snapshots.carryOver(spec, next);
      spec = next;
      stop();
      stop = this.watchers.watch(spec, watcher);
      cache.touch(cache.open(spec));
    }));
  }

  /** Only a list has more. */
  async #more(spec: Spec | undefined, options: ReadSettings): Promise<void> {
    const { cache, reads } = this.#needs;
    if (spec?.kind !== "list") return;
    try {
      await reads.readMore(spec, options);
    } catch (error) {
      const query = cache.find(spec);
      if (query?.loaded && error instanceof DataSourceError) {
        query.fail(error, cache.tick());
        // The rows that are there can still be refreshed.
        query.allowRetry();
        cache.touch(query);
        cache.flush();
      }
      throw error;
    }
  }
}
