import type { OnProgress } from "../base/progress.ts";
import type { Cache } from "../cache/cache.ts";
import type { Mark } from "../cache/change_log.ts";
import type { Landing, Loaded } from "../cache/landing.ts";
import type { Query } from "../cache/query.ts";
import { statusOf } from "../http/error.ts";
import { SharedTask } from "../http/shared_task.ts";
import type { Loader, Purpose } from "./loader.ts";

/** A read under way, which any number of callers share. */
export interface Flight {
  readonly task: SharedTask<void>;
  /** When it began. */
  readonly tick: number;
  readonly purpose: Purpose;
  /** Its callers' own timeout. Those with another cannot share it. */
  readonly timeout: number | undefined;
  followers?: Set<OnProgress>;
  /** It goes on with nobody waiting. */
  isBackground?: boolean;
  /** Its failure has become an `error` event. */
  isReported?: boolean;
  /** A refresh was asked for after something had overtaken this one. */
  needsRepeat?: boolean;
  /** Its reply belongs to a user who has left. */
  isAbandoned?: boolean;
}

/** Runs the reads of queries, and lands their replies in the cache. */
export class Flights {
  readonly #cache: Cache;
  readonly #landing: Landing;
  readonly #loader: Loader;
  /** Newest first. */
  readonly #byQuery = new Map<Query, Flight[]>();

  constructor(cache: Cache, landing: Landing, loader: Loader) {
    this.#cache = cache;
    this.#landing = landing;
    this.#loader = loader;
  }

  current(query: Query, purpose: Purpose, timeout?: number): Flight | undefined {
    return this.#of(query)
      .find((it) =>
        it.purpose === purpose && it.timeout === timeout && !it.task.cancellation.cancelled
      );
  }

  /** The flight that is under way, or else a new one. */
  ensure(query: Query, purpose: Purpose, timeout?: number): Flight {
    return this.current(query, purpose, timeout) ?? this.start(query, purpose, timeout);
  }

  isRunning(query: Query, purpose: Purpose): boolean {
    return query.isLoading && this.#of(query).some((flight) => flight.purpose === purpose);
  }

  start(query: Query, purpose: Purpose, timeout?: number): Flight {
    const onProgress: OnProgress = (progress) =>
      flight.followers?.forEach((tell) => tell(progress));
    const mark = this.#landing.mark();
    const pagesBefore = query.position?.pages;
    query.beginLoad(mark.time);
    this.#cache.touch(query);
    this.#cache.settle(query);
    const task = new SharedTask<void>(async (cancellation) => {
      try {
        const terms = { purpose, timeout, onProgress };
        const loaded = await cancellation.run((call) => this.#loader.load(query, terms, call));
        cancellation.throwIfCancelled();
        this.#land(query, mark, loaded, pagesBefore);
      } catch (error) {
        if (flight.isAbandoned) return;
        const isGone = [404, 410].includes(statusOf(error));
        if (!cancellation.cancelled && purpose === "read") {
          this.#landing.fail(query, mark, error, isGone);
        }
        throw error;
      } finally {
        this.#end(query, flight);
      }
    });
    const flight: Flight = { task, tick: mark.tick, purpose, timeout };
    this.#byQuery.set(query, [flight, ...this.#of(query)]);
    return flight;
  }

  /** Gives up a query's replies. Whoever waits for one asks again. */
  abandon(query: Query): void {
    for (const flight of this.#of(query)) {
      flight.isAbandoned = true;
      flight.task.cancellation.cancel();
    }
  }

  #land(query: Query, mark: Mark, loaded: Loaded, pagesBefore: number | undefined): void {
    if (loaded.append) {
      // Others have deleted rows, so that some may have slipped past.
      if ((loaded.extent?.total ?? Infinity) < (query.extent?.total ?? 0)) {
        this.#cache.expire(query);
      }
      // Another read has taken the list further: this one does not fit on.
      if (query.position?.pages !== pagesBefore) return;
    }
    this.#landing.land(query, mark, loaded);
  }

  #end(query: Query, flight: Flight): void {
    const others = this.#of(query).filter((other) => other !== flight);
    if (others.length) this.#byQuery.set(query, others);
    else this.#byQuery.delete(query);
    query.endLoad();
    this.#cache.touch(query);
    this.#cache.settle(query);
    this.#cache.flush();
  }

  #of(query: Query): Flight[] {
    return this.#byQuery.get(query) ?? [];
  }
}
