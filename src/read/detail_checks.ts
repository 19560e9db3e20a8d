import type { Cache, Query } from "../cache/mod.ts";
import {
  type Cancellation,
  type Gate,
  isFrameworkSignal,
  isRefusal,
  statusOf,
} from "../http/mod.ts";
import type { Load, Loads } from "./loads.ts";

/** Refusals that say nothing of a route. */
const TRANSIENT = [401, 408, 429];

/** Requests one detail in a folder, to learn whether the rows of its lists are whole objects. */
export class DetailChecks {
  readonly #cache: Cache;
  readonly #loads: Loads;
  readonly #gate: Gate;
  /** By folder, shape and timeout. */
  readonly #running = new Map<string, Load>();

  constructor(cache: Cache, loads: Loads, gate: Gate) {
    this.#cache = cache;
    this.#loads = loads;
    this.#gate = gate;
  }

  /** Whether a read has to wait for a check. A source that is not active answers from its cache. */
  holdsBack(query: Query): boolean {
    return this.#cache.schemas.needsCheck(query) && this.#gate.isOpen;
  }

  /** Checks a query's folder, or joins the check that is under way. A failed request is no error. */
  async run(query: Query, call: Cancellation, timeout?: number): Promise<void> {
    const name = `${query.spec.folder} ${query.spec.shape} ${timeout}`;
    let check = this.#running.get(name);
    if (!check) {
      check = this.#loads.start(query, "check", timeout);
      this.#running.set(name, check);
      check.task.cancellation.onCancel(() => this.#running.delete(name));
    }
    const done = check.task.join(call);
    this.#cache.flush();
    try {
      await done;
    } catch (error) {
      call.throwIfCancelled();
      const isLasting = isRefusal(error) && !TRANSIENT.includes(statusOf(error));
      this.#cache.schemas.noteFailedCheck(check.query.spec, isLasting);
      if (isFrameworkSignal(error)) throw error;
    }
  }
}
