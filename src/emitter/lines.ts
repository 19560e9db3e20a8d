import { type Listener, ListenerStore, type Name, type Subscription } from "./listeners.ts";

/** A listener of an async emitter. */
export type Callback = (...args: unknown[]) => unknown;

/** A place in the line that an emit walks. Engines follow links faster than they index arrays. */
export interface Turn {
  readonly callback: Callback;
  readonly listener: Listener<Callback> | undefined;
  readonly next: Turn | undefined;
  /** How many turns there are from this one on. */
  readonly left: number;
  /** The listener is neither `once` nor removed, so an emit need not look at it. */
  isPlain: boolean;
}

/** The subscriptions of one callback. Removed ones are swept out later, as a splice is O(n). */
interface Twins {
  listeners: Listener<Callback>[];
  live: number;
}

/** The store of the async emitters, where a callback may subscribe several times. */
export class LineStore extends ListenerStore<Callback> {
  readonly #lines: Record<Name, Turn | undefined> = Object.create(null);
  readonly #twins: Record<Name, Map<unknown, Twins> | undefined> = Object.create(null);

  /** `original` is what `find` knows the callback by. */
  override add(
    name: Name,
    callback: Callback,
    how: Subscription,
    original: unknown = callback,
  ): Listener<Callback> {
    if (how.signal?.aborted) return super.add(name, callback, how, {});
    const byCallback = this.#twins[name] ?? new Map<unknown, Twins>();
    const onRemove = (): void => {
      const twins = byCallback.get(original)!;
      if (!--twins.live) byCallback.delete(original);
      else if (twins.live * 2 < twins.listeners.length) sweep(twins);
      if (!byCallback.size) delete this.#twins[name];
      this.#dissolve(name);
      how.onRemove?.();
    };
    const { once, priority, signal } = how;
    const listener = super.add(name, callback, { once, priority, signal, onRemove }, onRemove);
    const twins = byCallback.get(original);
    if (twins) {
      twins.listeners.push(listener);
      twins.live++;
    } else byCallback.set(original, { listeners: [listener], live: 1 });
    this.#twins[name] = byCallback;
    this.#dissolve(name);
    return listener;
  }

  /** The subscriptions of one callback, oldest first. */
  find(name: Name, callback: Callback): readonly Listener<Callback>[] {
    const twins = this.#twins[name]?.get(callback);
    return twins ? sweep(twins) : [];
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

  /** The start of a name's line. Listeners that are added later do not join it. */
  first(name: Name): Turn | undefined {
    return this.#lines[name] ?? this.#build(name);
  }

  #build(name: Name): Turn | undefined {
    if (!this.groups[name]) return;
    const listeners = this.list(name);
    return this.#lines[name] = lineUp(listeners.map(({ callback }) => callback), listeners);
  }

  /** Gives up a line. Emits that are still on it have to check each listener from now on. */
  #dissolve(name: Name): void {
    if (!this.#lines[name]) return;
    for (let turn: Turn | undefined = this.#lines[name]; turn; turn = turn.next) {
      turn.isPlain = false;
    }
    delete this.#lines[name];
  }
}

function sweep(twins: Twins): Listener<Callback>[] {
  // The newest usually goes first, and that needs no copy.
  while (twins.listeners.at(-1)!.removed) twins.listeners.pop();
  if (twins.listeners.length > twins.live) {
    twins.listeners = twins.listeners.filter(({ removed }) => !removed);
  }
  return twins.listeners;
}

/** Links callbacks into a line. Without their listeners, all are called whatever happens. */
export function lineUp(
  callbacks: Callback[],
  listeners?: readonly Listener<Callback>[],
): Turn | undefined {
  return callbacks.reduceRight<Turn | undefined>((next, callback, at) => ({
    callback,
    listener: listeners?.[at],
    next,
    left: callbacks.length - at,
    isPlain: !listeners?.[at]?.once,
  }), undefined);
}

/** Says whether a turn's listener may be called, and spends it if it is `once`. */
export function isDue(turn: Turn): boolean {
  if (turn.isPlain === true) return true;
  const { removed, once, remove } = turn.listener!;
  if (once) remove();
  return !removed;
}
