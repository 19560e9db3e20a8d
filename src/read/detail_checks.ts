import type { Cache } from "../cache/cache.ts";
import type { Evidence } from "../cache/evidence.ts";
import type { Query } from "../cache/query.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { isFrameworkSignal, isRefusal, statusOf } from "../http/error.ts";
import type { Gate } from "../http/gate.ts";
import type { Flight, Flights } from "./flights.ts";

/** Refusals that say nothing of a route. */
const PASSING = [401, 408, 429];

/** Requests one detail in a folder, to learn whether the rows of its lists are whole objects. */
export class DetailChecks {
  readonly #cache: Cache;
  readonly #evidence: Evidence;
  readonly #flights: Flights;
  readonly #gate: Gate;
  readonly #running = new Map<string, { flight: Flight; query: Query }>();

  constructor(cache: Cache, evidence: Evidence, flights: Flights, gate: Gate) {
    this.#cache = cache;
    this.#evidence = evidence;
    this.#flights = flights;
    this.#gate = gate;
  }

  isNeeded(query: Query): boolean {
    return this.#evidence.needsCheck(query);
  }

  /** Whether a read has to wait for a check. A source that is not active answers from its cache. */
  holdsBack(query: Query): boolean {
    return this.isNeeded(query) && this.#gate.isOpen;
  }

  /** Checks a query's folder, or joins the check that is under way. A failed request is no error. */
  async run(query: Query, call: Cancellation, timeout?: number): Promise<void> {
    const name = `${query.spec.folder} ${query.spec.shape} ${timeout}`;
    let check = this.#running.get(name);
    if (!check) {
      check = { query, flight: this.#flights.start(query, "check", timeout) };
      this.#running.set(name, check);
      check.flight.task.cancellation.onCancel(() => this.#running.delete(name));
    }
    const landing = check.flight.task.join(call);
    this.#cache.flush();
    try {
      await landing;
    } catch (error) {
      call.throwIfCancelled();
      const isLasting = isRefusal(error) && !PASSING.includes(statusOf(error));
      this.#evidence.noteFailedCheck(check.query.spec, isLasting);
      if (isFrameworkSignal(error)) throw error;
    }
  }
}
