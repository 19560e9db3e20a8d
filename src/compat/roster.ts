import { type Listener, ListenerStore, type Name } from "../emitter/listeners.ts";
import type { Callback } from "../emitter/run.ts";

/**
 * The drop-ins' listener store. As in the originals, an emit calls whoever
 * was listening when it began, even if they are removed in the meantime.
 */
export class Roster extends ListenerStore<Callback> {
  readonly #spent = new WeakSet<object>();

  /** The present listeners, made immune to removal. */
  snapshot(name: Name): Listener<Callback>[] {
    const spent = this.#spent;
    return this.list(name).map((listener) => ({
      ...listener,
      once: false,
      callback: !listener.once ? listener.callback : function (
        this: unknown,
        ...args
      ): unknown {
        if (spent.has(listener)) return;
        spent.add(listener);
        listener.remove();
        return listener.callback.apply(this, args);
      },
    }));
  }
}

/** Makes each listener give a promise, so that the next one runs later. */
export function promised(
  listeners: readonly Listener<Callback>[],
  convert: (result: unknown) => unknown = (result) => result,
): Listener<Callback>[] {
  return listeners.map((listener) => ({
    ...listener,
    callback(this: unknown, ...args): Promise<unknown> {
      return Promise.resolve(convert(listener.callback.apply(this, args)));
    },
  }));
}
