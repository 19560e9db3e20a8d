import { type Listener, ListenerStore, type Name, type Subscription } from "./listeners.ts";

/** A listener of an async emitter. */
export type Callback = (...args: unknown[]) => unknown;

/** A node of the linked list that an emit follows. Engines follow links faster than they index arrays. */
export interface ListenerNode {
  readonly callback: Callback;
  readonly listener: Listener<Callback> | undefined;
  readonly next: ListenerNode | undefined;
  /** How many nodes there are from this one on. */
  readonly left: number;
  /** The listener is neither `once` nor removed, so an emit need not look at it. */
  isPlain: boolean;
}

/** The subscriptions of one callback. Removed ones are swept out later, as a splice is O(n). */
interface Duplicates {
  listeners: Listener<Callback>[];
  live: number;
}

/** The store of the async emitters, where a callback may subscribe several times. */
export class ListenerList extends ListenerStore<Callback> {
  readonly #heads: Record<Name, ListenerNode | undefined> = Object.create(null);
  readonly #duplicates: Record<Name, Map<unknown, Duplicates> | undefined> = Object.create(null);

  /** `original` is what `find` knows the callback by. */
  override add(
    name: Name,
    callback: Callback,
    how: Subscription,
    original: unknown = callback,
  ): Listener<Callback> {
    // It is removed at once, so it needs only a key that no other has.
    if (how.signal?.aborted) return super.add(name, callback, how, {});
    const byCallback = this.#duplicates[name] ?? new Map<unknown, Duplicates>();
    const onRemove = (): void => {
      const duplicates = byCallback.get(original)!;
      duplicates.live--;
      if (duplicates.live === 0) byCallback.delete(original);
      else if (duplicates.live * 2 < duplicates.listeners.length) sweep(duplicates);
      if (!byCallback.size) delete this.#duplicates[name];
      this.#unlink(name);
      how.onRemove?.();
    };
    const { once, priority, signal } = how;
    // `onRemove` also serves as the key, since each subscription has its own.
    const listener = super.add(name, callback, { once, priority, signal, onRemove }, onRemove);
    const duplicates = byCallback.get(original);
    if (duplicates) {
      duplicates.listeners.push(listener);
      duplicates.live++;
    } else {
      byCallback.set(original, { listeners: [listener], live: 1 });
    }
    this.#duplicates[name] = byCallback;
    this.#unlink(name);
    return listener;
  }

  /** The subscriptions of one callback, oldest first. */
  find(name: Name, callback: Callback): readonly Listener<Callback>[] {
    const duplicates = this.#duplicates[name]?.get(callback);
    return duplicates ? sweep(duplicates) : [];
  }

  /** Removes the subscriptions of one callback, or without one all of the name. */
  remove(name: Name, callback?: Callback): void {
    const listeners = callback ? this.find(name, callback) : this.list(name);
    for (const { remove } of [...listeners].reverse()) remove();
  }

  count(name: Name): number {
    return this.groups[name]?.all.size ?? 0;
  }

  /** The names that have listeners. */
  names(): Name[] {
    return Reflect.ownKeys(this.groups);
  }

  /** The head of a name's linked list. Listeners that are added later do not join it. */
  first(name: Name): ListenerNode | undefined {
    return this.#heads[name] ?? this.#build(name);
  }

  #build(name: Name): ListenerNode | undefined {
    if (!this.groups[name]) return;
    const listeners = this.list(name);
    const head = linkListeners(listeners.map(({ callback }) => callback), listeners);
    this.#heads[name] = head;
    return head;
  }

  /** Discards a linked list. Emits that are still on it have to check each listener from now on. */
  #unlink(name: Name): void {
    if (!this.#heads[name]) return;
    for (let node: ListenerNode | undefined = this.#heads[name]; node; node = node.next) {
      node.isPlain = false;
    }
    delete this.#heads[name];
  }
}

function sweep(duplicates: Duplicates): Listener<Callback>[] {
  // The newest usually goes first, and that needs no copy.
  while (duplicates.listeners.at(-1)!.removed) duplicates.listeners.pop();
  if (duplicates.listeners.length > duplicates.live) {
    duplicates.listeners = duplicates.listeners.filter(({ removed }) => !removed);
  }
  return duplicates.listeners;
}

/** Makes a linked list of callbacks. Without their listeners, all are called whatever happens. */
export function linkListeners(
  callbacks: Callback[],
  listeners?: readonly Listener<Callback>[],
): ListenerNode | undefined {
  return callbacks.reduceRight<ListenerNode | undefined>((next, callback, at) => ({
    callback,
    listener: listeners?.[at],
    next,
    left: callbacks.length - at,
    isPlain: !listeners?.[at]?.once,
  }), undefined);
}

/** Says whether a node's listener may be called, and removes it if it is `once`. */
export function isDue(node: ListenerNode): boolean {
  if (node.isPlain === true) return true;
  const { removed, once, remove } = node.listener!;
  if (once) remove();
  return !removed;
}
