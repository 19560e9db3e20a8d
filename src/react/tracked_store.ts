import {
  commandsOf,
  IDLE,
  type LiveCommands,
  type SelectOption,
  type UseLiveOptions,
  withPrevious,
} from "../live/binding.ts";
import { reuse } from "../live/blank.ts";
import type { LiveQuery, Snapshot } from "../live/live_query.ts";
import type { Selector } from "../live/selector.ts";
import { serverSnapshotOf } from "../live/server_snapshot.ts";

export type Options = UseLiveOptions & SelectOption<never, unknown>;
type Field = keyof Snapshot<unknown>;

/** A snapshot as a component shows it. `select` may have made its `data` undefined. */
export interface View extends Snapshot<unknown> {
  readonly hasData: boolean;
}

/** What a component keeps from one query to the next. */
export interface Memory {
  readonly selector: Selector;
  /** The last query that was loaded, for `keepPrevious`. */
  previous?: LiveQuery<unknown>;
}

/**
 * One query as an external store for React. Its version changes only with a field that the component
 * has read, while a render always gets the newest of every field.
 */
export class TrackedStore {
  readonly #live: LiveQuery<unknown> | null | undefined;
  readonly #memory: Memory;
  readonly #suspends: boolean;
  readonly #commands: LiveCommands<unknown>;
  /** The fields that have been read, with their values in the present version. */
  readonly #read = new Map<keyof View, unknown>();
  #version = 0;
  #view: View | undefined;
  #serverSnapshot: Snapshot<unknown> | undefined;
  /** What a suspending view goes on showing if its object is deleted. */
  #lastData: unknown;
  #onChange: (() => void) | undefined;

  constructor(live: LiveQuery<unknown> | null | undefined, memory: Memory, suspends: boolean) {
    this.#live = live;
    this.#memory = memory;
    this.#suspends = suspends;
    this.#commands = commandsOf(() => live);
  }

  readonly subscribe = (onChange: () => void): () => void => {
    this.#onChange = onChange;
    const live = this.#live;
    if (!live) {
      this.#memory.previous = undefined;
      return () => {};
    }
    return live.subscribe(({ data, error, loading }) => {
      if (!loading) this.#memory.previous = live;
      // Data that goes with no error belonged to a user who has left.
      if (data !== undefined || !error) this.#lastData = data;
      onChange();
    });
  };

  version(options?: Options): number {
    const view = this.view(options);
    const changed = [...this.#read].filter(([name, value]) => !Object.is(view[name], value));
    for (const [name] of changed) this.#read.set(name, view[name]);
    if (changed.length) this.#version++;
    return this.#version;
  }

  /** What to render, which stays the same object until it changes. */
  view(options?: Options, isServer = false): View {
    const snapshot = isServer ? this.#asOnServer() : this.#present(options);
    const data = this.#memory.selector(snapshot.data, options?.select);
    const view = { ...snapshot, data, hasData: snapshot.data !== undefined };
    const old = this.#view?.hasData === view.hasData ? this.#view : view;
    this.#view = reuse(old, view) as View;
    return this.#view;
  }

  /** Gives a field, and from now on follows it. */
  track<Name extends keyof View>(view: View, name: Name): View[Name] {
    if (!this.#read.has(name)) {
      this.#read.set(name, view[name]);
      // A child or a handler may be reading the result of an earlier render.
      if (view !== this.#view) queueMicrotask(() => this.#onChange?.());
    }
    return view[name];
  }

  /** What a hook returns: the fields of a view, which note that they are read, and the commands. */
  resultOf(view: View): object {
    const result = { ...this.#commands };
    for (const name of Object.keys(IDLE) as Field[]) {
      Object.defineProperty(result, name, {
        get: () => this.track(view, name),
        enumerable: true,
        configurable: true,
      });
    }
    return result;
  }

  #present(options?: Options): Snapshot<unknown> {
    const snapshot = this.#live?.getSnapshot() ?? IDLE;
    const isDeleted = snapshot.data === undefined &&
      [404, 410].includes(snapshot.error?.status ?? 0);
    if (this.#suspends && isDeleted) return { ...snapshot, data: this.#lastData };
    return withPrevious(snapshot, options?.keepPrevious ? this.#memory.previous : undefined);
  }

  #asOnServer(): Snapshot<unknown> {
    this.#serverSnapshot ??= this.#live ? serverSnapshotOf(this.#live, this.#suspends) : IDLE;
    return this.#serverSnapshot;
  }
}
