/** What a listener is filed under. */
export type Name = string | symbol;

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
  readonly all: Set<Listener<Callback>>;
  readonly byCallback: Map<Callback, Listener<Callback>[]>;
  /** Built by the first emit after a change, so that changes cost O(1). */
  sorted: readonly Listener<Callback>[] | null;
}

/** The listeners of one emitter, by name. */
export class ListenerStore<Callback> {
  readonly groups: Map<Name, Group<Callback>> = new Map();

  /** Adds a listener, and returns the function that removes it. */
  add(
    name: Name,
    callback: Callback,
    { once = false, priority = 0, signal, onRemove }: Subscription = {},
  ): () => void {
    const group: Group<Callback> = this.groups.get(name) ??
      { all: new Set(), byCallback: new Map(), sorted: null };
    const twins = group.byCallback.get(callback) ?? [];
    const remove = (): void => {
      if (listener.removed) return;
      listener.removed = true;
      group.sorted = null;
      group.all.delete(listener);
      twins.splice(twins.lastIndexOf(listener), 1);
      if (!twins.length) group.byCallback.delete(callback);
      if (!group.all.size) this.groups.delete(name);
      signal?.removeEventListener("abort", remove);
      onRemove?.();
    };
    const listener = { callback, priority, once, remove, removed: false };
    signal?.addEventListener("abort", remove);
    twins.push(listener);
    group.sorted = null;
    group.all.add(listener);
    group.byCallback.set(callback, twins);
    this.groups.set(name, group);
    if (signal?.aborted) remove();
    return remove;
  }

  /** The subscriptions of one callback, oldest first. */
  find(name: Name, callback: Callback): readonly Listener<Callback>[] {
    return this.groups.get(name)?.byCallback.get(callback) ?? [];
  }

  /** The listeners in calling order. The array is never changed afterwards. */
  list(name: Name): readonly Listener<Callback>[] {
    const group = this.groups.get(name);
    if (!group) return [];
    return group.sorted ??= [...group.all].sort((a, b) => b.priority - a.priority);
  }
}

/** Says whether a listener may be called, and spends it if it is `once`. */
export function claim(listener: Listener<unknown>): boolean {
  if (listener.removed) return false;
  if (listener.once) listener.remove();
  return true;
}

/** Removes the listeners of one name, or of all. */
export function removeAll(store: ListenerStore<unknown>, name?: Name): void {
  for (const each of name === undefined ? store.groups.keys() : [name]) {
    for (const listener of store.list(each)) listener.remove();
  }
}

/** Counts the listeners of one name. */
export function count(store: ListenerStore<unknown>, name: Name): number {
  return store.groups.get(name)?.all.size ?? 0;
}

/** Throws unless `callback` is a function. */
export function assertCallable(name: Name, callback: unknown): void {
  if (typeof callback !== "function") {
    throw new TypeError(
      `Cannot listen to "${String(name)}": ${String(callback)} is no function`,
    );
  }
}
