import { wantedOf } from "../base/minimum.ts";
import type { Spec } from "../cache/spec.ts";
import { queue } from "../emitter/queue.ts";
import { type Cancellation, ignore } from "../http/cancellation.ts";
import type { Groups } from "../read/groups.ts";
import { type Bindable, BINDING } from "./binding.ts";
import { BLANK } from "./blank.ts";
import type { Commands } from "./commands.ts";
import { GroupSnapshot } from "./group_snapshot.ts";
import type { LiveQuery, Snapshot } from "./live_query.ts";
import type { Readiness } from "./readiness.ts";
import type { Snapshots } from "./snapshots.ts";
import type { Watcher } from "./watch.ts";
import type { Watchers } from "./watchers.ts";

/** What a caller asks of a watch, beyond its queries. */
export interface WatchTerms extends Pick<Watcher, "maxAge" | "pollInterval" | "timeout"> {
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

type Listener = (snapshot: Snapshot<unknown>) => void;

/** Makes live queries. */
export class Live {
  readonly #snapshots: Snapshots;
  readonly #watchers: Watchers;
  readonly #readiness: Readiness;
  readonly #commands: Commands;
  readonly #groups: Groups;
  readonly #lifetime: Cancellation;
  readonly #settings: { maxAge?: number; onError(error: unknown): void };

  constructor(
    snapshots: Snapshots,
    watchers: Watchers,
    readiness: Readiness,
    commands: Commands,
    groups: Groups,
    lifetime: Cancellation,
    settings: { maxAge?: number; onError(error: unknown): void },
  ) {
    this.#snapshots = snapshots;
    this.#watchers = watchers;
    this.#readiness = readiness;
    this.#commands = commands;
    this.#groups = groups;
    this.#lifetime = lifetime;
    this.#settings = settings;
  }

  one<T>(spec: Spec, given?: WatchTerms): LiveQuery<T> {
    const terms = this.#termsOf(given);
    return this.#make({
      specs: [spec],
      key: () => keyOfSpec(spec),
      getSnapshot: () => this.#snapshots.of(spec, terms.maxAge),
      ready: () => this.#readiness.of(spec, terms.timeout),
    }, terms) as LiveQuery<T>;
  }

  multiple<T>(specs: Spec[], given?: WatchTerms): LiveQuery<T> {
    const terms = this.#termsOf(given);
    const wanted = wantedOf(specs.length, given?.minimum);
    const partAt = (index: number): Snapshot<unknown> => {
      const spec = specs[index];
      return spec ? this.#snapshots.of(spec, terms.maxAge) : BLANK;
    };
    const group = new GroupSnapshot(specs.length, wanted, partAt, this.#groups);
    return this.#make({
      specs,
      key: () => JSON.stringify([wanted, ...specs.map(keyOfSpec)]),
      getSnapshot: () => group.get(),
      ready: () => this.#readiness.ofAll(specs, terms.timeout),
      group,
    }, terms) as LiveQuery<T>;
  }

  #termsOf(given?: WatchTerms): WatchTerms {
    const { maxAge = this.#settings.maxAge, pollInterval, timeout, signal } = given ?? {};
    // 0 is no polling, as it is no `refreshInterval`.
    return { maxAge, pollInterval: pollInterval || undefined, timeout, signal };
  }

  #make(view: View, terms: WatchTerms): LiveQuery<unknown> {
    const { specs, getSnapshot, ready } = view;
    const { signal, timeout } = terms;
    const dataAfter = (command: Promise<unknown>): Promise<unknown> => {
      const data = command.then(() => getSnapshot().data);
      data.catch(ignore);
      return data;
    };
    const live: LiveQuery<unknown> & Bindable = {
      get key() {
        return view.key();
      },
      getSnapshot,
      ready,
      // Svelte passes a second argument of its own.
      subscribe: (listener) => this.#subscribe(view, terms, listener),
      refresh: () => dataAfter(this.#commands.refresh(specs, { signal, timeout })),
      more: () => dataAfter(this.#commands.more(specs, { signal, timeout })),
      [Symbol.asyncIterator]: () => {
        const unread: Snapshot<unknown>[] = [];
        const subscribe = (push: Listener, onEnd?: () => void): () => void =>
          this.#subscribe(view, terms, (snapshot) => {
            unread.length = 0;
            push(snapshot);
          }, onEnd);
        return queue((push, { onRemove }) => subscribe(push, onRemove), { signal }, unread);
      },
      [BINDING]: [this, terms.maxAge, terms.pollInterval, timeout, signal],
    };
    return live;
  }

  #subscribe(
    { specs, getSnapshot, group }: View,
    terms: WatchTerms,
    listener: Listener,
    onEnd?: () => void,
  ): () => void {
    const { signal, maxAge, pollInterval, timeout } = terms;
    const subscription = this.#lifetime.child(signal);
    let last: Snapshot<unknown> | undefined;
    const tell = (): void => {
      const snapshot = getSnapshot();
      if (snapshot === last) return;
      try {
        listener(last = snapshot);
      } catch (error) {
        this.#settings.onError(error);
      }
    };
    const check = (): void => subscription.cancelled ? undefined : tell();
    const stops = subscription.cancelled ? [] : specs.map((spec, index) => {
      const touch = group && ((): void => group.touch(index));
      return this.#watchers.watch(spec, { maxAge, pollInterval, timeout, touch, check });
    });
    if (group) stops.push(group.watch());
    tell();
    subscription.onCancel(() => {
      for (const stop of stops) stop();
      onEnd?.();
    });
    return () => subscription.cancel();
  }
}

function keyOfSpec({ variant, id }: Spec): string {
  return `${id} ${variant}`;
}
