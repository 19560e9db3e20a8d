import { type Callback, ListenerList } from "../emitter/listener_list.ts";
import type { Name } from "../emitter/listeners.ts";

/**
 * The drop-ins' listener store. As in the originals, an emit calls whoever was listening when it
 * began, even if they are removed in the meantime.
 */
export class SnapshotListenerList extends ListenerList {
  readonly #spent = new WeakSet<object>();

  /** The present callbacks. One added with `once` still runs only once. */
  snapshot(name: Name): Callback[] {
    const spent = this.#spent;
    return this.list(name).map((listener) => {
      if (!listener.once) return listener.callback;
      return function (this: unknown, ...args): unknown {
        if (spent.has(listener)) return;
        spent.add(listener);
        listener.remove();
        return listener.callback.apply(this, args);
      };
    });
  }
}

/** Makes each callback give a promise, so that the next one runs later. */
export function promised(
  callbacks: Callback[],
  convert: (result: unknown) => unknown = (result) => result,
): Callback[] {
  return callbacks.map((callback) =>
    function (this: unknown, ...args): Promise<unknown> {
      return Promise.resolve(convert(callback.apply(this, args)));
    }
  );
}
