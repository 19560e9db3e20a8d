import { checkSignal } from "../base/aborts.ts";
import { shorten } from "../base/arguments.ts";

/** What a listener is stored under. */
export type Name = string | symbol;

/** Where an `EventEmitter` keeps its store: hidden from users, but not from the data sources. */
export const STORE: unique symbol = Symbol();

/** One subscription. */
export interface Listener<Callback> {
  readonly callback: Callback;
  readonly priority: number;
  readonly once: boolean;
  readonly remove: () => void;
  removed: boolean;
}

/** How a listener is added. */
export interface Subscription {
  once?: boolean;
  priority?: number;
  signal?: AbortSignal;
  /** Called once, however the listener ends. */
  onRemove?: () => void;
}

interface Group<Callback> {
  readonly all: Map<unknown, Listener<Callback>>;
  /** Built by the first emit after a change, so that changes cost O(1). */
  sorted: readonly Listener<Callback>[] | null;
}

/** The listeners of one emitter, by name. */
export class ListenerStore<Callback> {
  /** Quicker than a Map. With no prototype, any name is safe. */
  readonly groups: Record<Name, Group<Callback>> = Object.create(null);

  #onListenersChange: ((name: Name, hasListener: boolean) => void) | undefined;

  /** Has the store's one observer told that a name has got its first listener, or lost its last. */
  observe(observer: (name: Name, hasListener: boolean) => void): void {
    this.#onListenersChange = observer;
  }

  /** Adds a listener under a key that its name does not have yet. */
  add(
    name: Name,
    callback: Callback,
    { once, priority = 0, signal, onRemove }: Subscription,
    key: unknown = callback,
  ): Listener<Callback> {
    checkSignal(signal);
    const group = this.groups[name] ?? this.#addGroup(name);
    const remove = (): void => {
      if (listener.removed) return;
      listener.removed = true;
      group.sorted = null;
      group.all.delete(key);
      if (!group.all.size) {
        delete this.groups[name];
        this.#onListenersChange?.(name, false);
      }
      signal?.removeEventListener("abort", remove);
      onRemove?.();
    };
    const listener = { callback, priority, once: !!once, remove, removed: false };
    group.sorted = null;
    group.all.set(key, listener);
    if (group.all.size === 1) this.#onListenersChange?.(name, true);
    signal?.addEventListener("abort", remove);
    if (signal?.aborted) remove();
    return listener;
  }

  #addGroup(name: Name): Group<Callback> {
    const group: Group<Callback> = { all: new Map(), sorted: null };
    this.groups[name] = group;
    return group;
  }

  /** The listeners in calling order. The array is never changed afterwards. */
  list(name: Name): readonly Listener<Callback>[] {
    const group = this.groups[name];
    if (!group) return [];
    group.sorted ??= [...group.all.values()].sort((a, b) => b.priority - a.priority);
    return group.sorted;
  }
}

/** Removes all listeners, which also rejects the waiters and ends the iterators. */
export function removeAll(store: ListenerStore<unknown>): void {
  for (const name of Reflect.ownKeys(store.groups)) {
    for (const { remove } of store.list(name)) remove();
  }
}

/** Throws unless `callback` is a function. */
export function assertCallable(name: Name, callback: unknown): void {
  if (typeof callback !== "function") {
    throw new TypeError(`Cannot listen to "${brief(name)}": ${brief(callback)} is no function`);
  }
}

/** A name or an argument, for a message. */
export function brief(value: unknown): string {
  return shorten(String(value));
}
