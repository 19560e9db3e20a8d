import type { Key } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import { isWithin, parentOf } from "../url/mod.ts";

/** A write of this client's, as far as it concerns the pages of a list. */
export interface ActiveWrite {
  /** The folder that it writes in, or for a low-level call its URL. */
  path: string;
  /** The key or alias of its object, if it is an update. */
  updates?: Key;
}

/** The writes that one pass over a list has not made up for yet. */
export interface WriteCounter {
  readonly writes: readonly ActiveWrite[];
  /** Waits until no write is out, and then hands over those that were counted. */
  take(): Promise<ActiveWrite[]>;
}

/** The counter of a source that cannot write. */
export const NO_WRITES: WriteCounter = { writes: [], take: () => Promise.resolve([]) };

type Listener = (write: ActiveWrite, done: Promise<void>) => void;

/** Tells the lists that are being read of the writes that may shift their pages. */
export class ActiveWrites {
  readonly #pending = new Map<ActiveWrite, Promise<void>>();
  readonly #listeners = new Set<Listener>();

  /** Notes that writes are going out, and returns what ends them. */
  begin(writes: ActiveWrite[]): () => void {
    let end!: () => void;
    const done = new Promise<void>((resolve) => end = resolve);
    for (const write of writes) {
      this.#pending.set(write, done);
      for (const listener of this.#listeners) listener(write, done);
    }
    return () => {
      for (const write of writes) this.#pending.delete(write);
      end();
    };
  }

  /** Counts the writes around a list until `call` ends, those that are out now included. */
  count(path: string, call: Cancellation): WriteCounter {
    const writes: ActiveWrite[] = [];
    const ends: Promise<void>[] = [];
    const listener: Listener = (write, done) => {
      // In the list, under it, or in the folder of which it is an action.
      if (!isWithin(write.path, path) && write.path !== parentOf(path)) return;
      writes.push(write);
      ends.push(done);
    };
    for (const [write, done] of this.#pending) listener(write, done);
    this.#listeners.add(listener);
    call.onCancel(() => this.#listeners.delete(listener));
    return {
      writes,
      async take() {
        while (ends.length) await call.race(Promise.all(ends.splice(0)));
        return writes.splice(0);
      },
    };
  }
}
