import { Listeners, startIdleTimer, startTimer, type Timer } from "../base/mod.ts";
import { Cancellation } from "./cancellation.ts";
import { DataSourceError } from "./error.ts";

/** Newer Workers do not hang on a dropped promise, but reject with an error known only by this. */
const DROPPED_PROMISE = /created by a request that has since ended/;

/** A running timer, with the milliseconds within which it is sure to have fired. */
interface Watched {
  readonly limit: number;
}

/**
 * Keeps the timers that calls depend on. Cloudflare Workers drop the timers and fetches of a request
 * that has ended, so a call that shares such work would never even time out. Each call therefore
 * checks on the running timers with a timer of its own.
 */
export class Watchdog {
  readonly #running = new Set<Watched>();
  readonly #timeout: number;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  /** Starts a timer, and gives the function that stops it. */
  start(task: () => void, delay: number, limit: number = delay): () => void {
    const watched = { limit };
    const stop = (): void => {
      clearTimeout(timer);
      this.#running.delete(watched);
    };
    const timer = startTimer(() => {
      stop();
      task();
    }, delay);
    if (limit < Infinity) this.#running.add(watched);
    return stop;
  }

  /** Waits between two steps of a request, whose own timeout is `timeout`. */
  sleep(delay: number, call: Cancellation, timeout: number = this.#timeout): Promise<void> {
    let stop: () => void;
    const timer = new Promise<void>((resolve) => {
      stop = this.start(resolve, delay, Math.max(delay, timeout));
    });
    return call.race(timer, () => stop());
  }

  /** Fails a call if a timer that is running now turns out to be lost. */
  guard(call: Cancellation): void {
    if (!this.#running.size) return;
    let timer: Timer | undefined;
    const check = (): void => {
      const [oldest] = this.#running;
      if (!oldest) return;
      // This needs no clock: of two timers with one delay, the earlier fires first.
      timer = startIdleTimer(() => {
        if (this.#running.has(oldest)) call.cancel(lostError());
        else check();
      }, oldest.limit);
    };
    check();
    call.onCancel(() => clearTimeout(timer));
  }
}

/** The cancellation that every call of a source runs under. */
export class Lifetime extends Cancellation {
  /** How many calls of each kind are under way. */
  readonly calls: Record<"read" | "write" | "login", number> = { read: 0, write: 0, login: 0 };
  readonly callsChanged: Listeners = new Listeners();
  readonly #watchdog: Watchdog;

  constructor(watchdog: Watchdog) {
    super();
    this.#watchdog = watchdog;
  }

  /** Counts a call until it is cancelled, which its end is too. */
  count(call: Cancellation, kind: keyof Lifetime["calls"] = "read"): void {
    const add = (step: number): void => {
      this.calls[kind] += step;
      this.callsChanged.emit();
    };
    add(1);
    call.onCancel(() => add(-1));
  }

  override run<Value>(
    task: (call: Cancellation) => Promise<Value>,
    signal?: AbortSignal,
    kind?: keyof Lifetime["calls"],
  ): Promise<Value> {
    return super.run((call) => {
      this.count(call, kind);
      this.#watchdog.guard(call);
      return task(call);
    }, signal).catch((error) => {
      throw error instanceof Error && DROPPED_PROMISE.test(error.message) ? lostError() : error;
    });
  }
}

function lostError(): DataSourceError {
  return new DataSourceError(
    "Cannot wait for work that the runtime has dropped, as Cloudflare Workers do when a request " +
      "ends: make a data source for each request",
    { kind: "timeout", name: "TimeoutError" },
  );
}
