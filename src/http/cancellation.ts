import { checkSignal, namedError, reasonOf } from "../base/mod.ts";

/**
 * An `AbortController` and its signal in one, for use inside the library. It
 * is far cheaper, and Node does not warn when it has many listeners.
 */
export class Cancellation {
  cancelled = false;
  reason: unknown;
  readonly #listeners = new Set<(reason: unknown) => void>();
  #relays: WeakMap<AbortSignal, Cancellation> | undefined;
  /** In a relay: the signal that it follows, and its listener there. */
  #followed: { signal: AbortSignal; abort: () => void } | undefined;

  cancel(reason?: unknown): void {
    if (this.cancelled) return;
    this.cancelled = true;
    this.reason = reason;
    this.#followed?.signal.removeEventListener("abort", this.#followed.abort);
    for (const listener of this.#listeners) listener(reason);
  }

  /** Calls `listener` on cancellation, or now if that is past. */
  onCancel(listener: () => void): void {
    if (this.cancelled) listener();
    else this.#listeners.add(listener);
  }

  throwIfCancelled(): void {
    if (this.cancelled) throw this.reason;
  }

  /**
   * Settles like `promise`, or rejects on cancellation. `cleanUp` runs at
   * once in either case.
   */
  race<Value>(promise: Promise<Value>, cleanUp?: () => void): Promise<Value> {
    return new Promise((resolve, reject) => {
      const stopListening = (): void => {
        const wasListening = this.#listeners.delete(fail);
        if (wasListening) cleanUp?.();
      };
      const succeed = (value: Value): void => {
        stopListening();
        resolve(value);
      };
      const fail = (reason: unknown): void => {
        stopListening();
        reject(reason);
      };
      this.#listeners.add(fail);
      promise.then(succeed, fail);
      if (this.cancelled) fail(this.reason);
    });
  }

  /** A cancellation that follows this one and `signal`, until it is ended. */
  child(signal?: AbortSignal): Cancellation {
    const child = new Cancellation();
    for (const parent of signal ? [this, this.#relay(signal)] : [this]) {
      const follow = (): void => child.cancel(parent.reason);
      parent.onCancel(follow);
      child.onCancel(() => {
        parent.#listeners.delete(follow);
        // The last call on a signal releases it.
        if (parent !== this && !parent.#listeners.size) parent.cancel();
      });
    }
    return child;
  }

  /** One listener serves all calls on a signal, since Node warns of a leak at eleven. */
  #relay(signal: AbortSignal): Cancellation {
    const known = this.#relays?.get(signal);
    if (known && !known.cancelled) return known;
    checkSignal(signal);
    const relay = new Cancellation();
    this.#relays ??= new WeakMap();
    this.#relays.set(signal, relay);
    const abort = (): void => relay.cancel(reasonOf(signal));
    signal.addEventListener("abort", abort);
    relay.#followed = { signal, abort };
    if (signal.aborted) abort();
    return relay;
  }

  /** Runs a task under a child, and cancels what the task leaves behind. */
  async run<Value>(
    task: (cancellation: Cancellation) => Promise<Value>,
    signal?: AbortSignal,
  ): Promise<Value> {
    const child = this.child(signal);
    try {
      child.throwIfCancelled();
      return await task(child);
    } finally {
      child.cancel();
    }
  }
}

/** The error for work that the library itself gave up. */
export function abortError(message: string): Error {
  return namedError(message, "AbortError");
}

/** For promises whose failure is dealt with elsewhere. */
export function ignore(): void {}
