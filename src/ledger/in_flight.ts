import { deferred, Listeners } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import type { ActiveWrite, WriteCounter } from "../paging/mod.ts";
import { isWithin, parentOf, type URLs } from "../url/mod.ts";
import type { WriteSummary } from "./planned_write.ts";

/** Tells the lists that are being read of the writes that may shift their pages. */
export class InFlight {
  readonly #writes = new Map<ActiveWrite, Promise<void>>();
  readonly #begun = new Listeners<[write: ActiveWrite, done: Promise<void>]>();

  /** Notes that writes are going out, and returns what ends them. */
  begin(writes: ActiveWrite[]): () => void {
    const { promise: done, resolve: end } = deferred();
    for (const write of writes) {
      this.#writes.set(write, done);
      this.#begun.emit(write, done);
    }
    return () => {
      for (const write of writes) this.#writes.delete(write);
      end();
    };
  }

  /** Counts the writes around a list until `call` ends, those that are out now included. */
  count(path: string, call: Cancellation): WriteCounter {
    const writes: ActiveWrite[] = [];
    const ends: Promise<void>[] = [];
    const note = (write: ActiveWrite, done: Promise<void>): void => {
      // In the list, under it, or in the folder of which it is an action.
      if (!isWithin(write.path, path) && write.path !== parentOf(path)) return;
      writes.push(write);
      ends.push(done);
    };
    for (const [write, done] of this.#writes) note(write, done);
    call.onCancel(this.#begun.add(note));
    return {
      writes,
      async take(): Promise<ActiveWrite[]> {
        while (ends.length) await call.race(Promise.all(ends.splice(0)));
        return writes.splice(0);
      },
    };
  }
}

/** A write, as far as it concerns the pages of a list. */
export function activeWriteOf(urls: URLs, write: WriteSummary): ActiveWrite {
  const { hook, url, folder, key, alias, isSingleton } = write;
  return {
    path: isSingleton ? urls.address(url).path : folder,
    updates: hook === "afterUpdate" ? alias ?? key : undefined,
  };
}
