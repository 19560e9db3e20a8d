import { reasonOf } from "../base/aborts.ts";
import { checkNumber } from "../base/arguments.ts";
import { guarded, type OnProgress } from "../base/progress.ts";
import type { Cache } from "../cache/cache.ts";
import { findOrBorrow } from "../cache/lending.ts";
import type { Query } from "../cache/query.ts";
import type { Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import type { DetailChecks } from "./detail_checks.ts";
import type { Flight, Flights } from "./flights.ts";

/** What a caller asks of a read, beyond its query. */
export interface ReadTerms {
  signal?: AbortSignal;
  allowStale?: boolean;
  maxAge?: number;
  timeout?: number;
  onProgress?: OnProgress;
}

/** Where errors go that no caller can catch. */
export interface Complaints {
  /** A read that nobody waits for has failed. */
  onFailure(error: unknown, url: string): void;
  /** A callback has thrown. */
  onError(error: unknown): void;
}

/** Answers reads from the cache, and has it filled when it cannot. */
export class Reader {
  readonly #cache: Cache;
  readonly #flights: Flights;
  readonly #checks: DetailChecks;
  readonly #lifetime: Cancellation;
  readonly #complaints: Complaints;
  readonly #defaultMaxAge: number | undefined;

  constructor(
    cache: Cache,
    flights: Flights,
    checks: DetailChecks,
    lifetime: Cancellation,
    complaints: Complaints,
    defaultMaxAge?: number,
  ) {
    this.#defaultMaxAge = defaultMaxAge;
    this.#cache = cache;
    this.#flights = flights;
    this.#checks = checks;
    this.#lifetime = lifetime;
    this.#complaints = complaints;
  }

  /** Gives a query's value: at once if it can, else through a promise. */
  read<Value>(spec: Spec, terms?: ReadTerms): Value | Promise<Value> {
    if (terms?.signal?.aborted) throw reasonOf(terms.signal);
    const value = this.cached(spec, terms);
    if (value !== undefined) return value as Value;
    return this.#lifetime.run((call) => this.fetch(spec, call, terms), terms?.signal) as Promise<
      Value
    >;
  }

  /** The cached value, if it will do. A stale one is refreshed behind. */
  cached(spec: Spec, terms?: ReadTerms): unknown {
    this.#lifetime.throwIfCancelled();
    const maxAge = terms?.maxAge ?? this.#defaultMaxAge;
    const query = findOrBorrow(this.#cache, spec, maxAge);
    let value = query?.canAnswer && !this.#checks.holdsBack(query) ? query.value : undefined;
    if (query && value !== undefined && this.#cache.isStale(query, maxAge)) {
      if (terms?.allowStale === false) value = undefined;
      else this.#refresh(query, terms?.timeout);
    }
    this.#cache.flush();
    return value;
  }

  /** Gives what `cached` could not: after a check of a list's row, or else from a request. */
  async fetch(spec: Spec, call: Cancellation, terms?: ReadTerms): Promise<unknown> {
    let query = this.#cache.find(spec);
    for (;;) {
      if (query && this.#checks.holdsBack(query)) {
        // Opened anew, since the query may have been evicted.
        await this.#checks.run(this.#cache.open(spec), call, terms?.timeout);
        const value = this.cached(spec, terms);
        if (value !== undefined) return value;
        query = this.#cache.find(spec);
      } else {
        // A look-up may find its object in a list, and then needs a check too.
        query = await this.load(spec, call, terms);
        if (query.canAnswer && !this.#checks.holdsBack(query)) return query.value;
      }
    }
  }

  /** Gives a query once it has the reply to a read that began after it was last made stale. */
  async load(spec: Spec, call: Cancellation, terms?: ReadTerms): Promise<Query> {
    for (;;) {
      call.throwIfCancelled();
      const query = this.#cache.open(spec);
      let flight = this.#flights.current(query, "read", terms?.timeout);
      if (!flight || query.staleTick > flight.tick) {
        flight = this.#flights.start(query, "read", terms?.timeout);
      }
      await this.#join(flight, call, terms);
      // Otherwise a delete or a change of user has voided the reply.
      if (query.canAnswer && query.readTick >= flight.tick) return query;
    }
  }

  /** Loads another page of a list, and gives the longer list. */
  more(spec: Spec, terms?: ReadTerms): Promise<unknown> {
    return this.#lifetime.run(async (call) => {
      const flights = this.#flights;
      const timeout = terms?.timeout;
      checkNumber("timeout", timeout, 1);
      let query = this.#cache.find(spec);
      if (query?.extent?.hasMore) {
        await this.#join(flights.ensure(query, "more", timeout), call, terms);
        query = this.#cache.find(spec) ?? query;
        // A write that overlapped the read may have left a gap.
        if (query.loaded && query.hasLostPlace) {
          await this.#join(flights.start(query, "read", timeout), call);
        }
      }
      return (this.#cache.find(spec) ?? query)?.value ?? this.fetch(spec, call, terms);
    }, terms?.signal);
  }

  /** Loads a query for its watchers, until they leave. It never rejects. */
  async loadWatched(query: Query, watch: Cancellation, timeout?: number): Promise<void> {
    const flight = this.#flights.ensure(query, "read", timeout);
    await flight.task.join(watch).catch((error) =>
      watch.cancelled || this.#report(query, flight, error)
    );
  }

  /** Loads a query with nobody waiting, unless that is under way. */
  #refresh(query: Query, timeout?: number): void {
    const flight = this.#flights.ensure(query, "read", timeout);
    flight.needsRepeat ||= query.staleTick > flight.tick;
    if (flight.isBackground) return;
    flight.isBackground = true;
    flight.task.join(this.#lifetime).catch((error) => this.#report(query, flight, error)).then(
      () => {
        if (flight.needsRepeat && !this.#lifetime.cancelled) {
          this.cached(query.spec, { timeout, maxAge: Infinity });
        }
      },
    );
  }

  #report(query: Query, flight: Flight, error: unknown): void {
    if (!flight.isReported) this.#complaints.onFailure(error, query.spec.url);
    flight.isReported = true;
  }

  #join(flight: Flight, call: Cancellation, terms?: ReadTerms): Promise<void> {
    if (terms?.onProgress) {
      const follower = guarded(terms.onProgress, this.#complaints.onError);
      (flight.followers ??= new Set()).add(follower);
      call.onCancel(() => flight.followers?.delete(follower));
    }
    const landing = flight.task.join(call);
    // Watchers see that a request is out.
    this.#cache.flush();
    return landing;
  }
}
