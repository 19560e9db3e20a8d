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

/** The store of the async emitters, where a callback may subscribe several times. */
export class LineStore extends ListenerStore<Callback> {
  readonly #lines: Record<Name, Turn | undefined> = Object.create(null);
  readonly #twins = new Map<Name, Map<Callback, Listener<Callback>[]>>();

  override add(name: Name, callback: Callback, how: Subscription): Listener<Callback> {
    if (how.signal?.aborted) return super.add(name, callback, how, {});
    const byCallback = this.#twins.get(name) ?? new Map<Callback, Listener<Callback>[]>();
    const onRemove = (): void => {
      const twins = byCallback.get(callback)!;
      if (twins.length > 1) twins.splice(twins.lastIndexOf(listener), 1);
      else byCallback.delete(callback);
      if (!byCallback.size) this.#twins.delete(name);
      this.#dissolve(name);
      how.onRemove?.();
    };
    const { once, priority, signal } = how;
    const listener = super.add(name, callback, { once, priority, signal, onRemove }, onRemove);
    if (!byCallback.get(callback)?.push(listener)) byCallback.set(callback, [listener]);
    this.#twins.set(name, byCallback);
    this.#dissolve(name);
    return listener;
  }

  /** The subscriptions of one callback, oldest first. */
  find(name: Name, callback: Callback): readonly Listener<Callback>[] {
    return this.#twins.get(name)?.get(callback) ?? [];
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
