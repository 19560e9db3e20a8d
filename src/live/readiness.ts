import { type Cache, findOrDeriveStale, type Query, type Spec } from "../cache/mod.ts";
import type { Lifetime } from "../http/mod.ts";
import type { Reads } from "../read/mod.ts";

/** React reads these fields, and then need not suspend for what is there. */
type Tracked = Promise<unknown> & {
  status?: string;
  value?: unknown;
  reason?: unknown;
  failedAt?: number;
};

/** A failure is given again for this long, so that a render which asks again cannot loop. */
const FAILURE_LIFE = 1000;

/** Keeps one promise of the first data for each query, so that a render can ask again and again. */
export class Readiness {
  readonly #cache: Cache;
  readonly #reads: Reads;
  readonly #lifetime: Lifetime;
  /** Each query's promise, and when its read began. */
  readonly #firstLoads = new WeakMap<Query, { promise: Tracked; tick: number }>();
  /** The promise of several objects, by the array of their own promises. */
  readonly #jointLoads = new WeakMap<unknown[], Tracked>();
  #disposed: Tracked | undefined;

  constructor(cache: Cache, reads: Reads, lifetime: Lifetime) {
    this.#cache = cache;
    this.#reads = reads;
    this.#lifetime = lifetime;
    // No promise may give a value again that its query has lost.
    cache.cleared.add((query) => {
      if (this.#firstLoads.get(query)?.promise.status !== "pending") this.#firstLoads.delete(query);
    });
  }

  of(spec: Spec, timeout?: number): Promise<unknown> {
    const [cache, lifetime] = [this.#cache, this.#lifetime];
    if (lifetime.cancelled) {
      this.#disposed ??= track(Promise.reject(lifetime.reason));
      return this.#disposed;
    }
    const query = findOrDeriveStale(cache, spec) ?? cache.open(spec);
    cache.use(query, spec);
    const known = this.#firstLoads.get(query);
    const { failedAt } = known?.promise ?? {};
    const mayRetry = known && failedAt &&
      (query.staleTick > known.tick || Math.abs(Date.now() - failedAt) > FAILURE_LIFE);
    if (known && !mayRetry) return known.promise;

    // Or a failure would be removed with its empty query.
    query.keep();
    cache.settle(query);
    const local = this.#reads.local.find(spec, query);
    const data = query.canAnswer ? query : local?.isStale && local;
    const value = data ? this.#reads.dataOf(data) : undefined;
    const load = (): Promise<unknown> =>
      lifetime.run((call) => this.#reads.readUncached(spec, call, { timeout }));
    const promise = value !== undefined
      ? Object.assign(Promise.resolve(value), { status: "fulfilled", value })
      // Not at once: watchers must not be told of a request in the middle of a render.
      : track(Promise.resolve().then(load));
    this.#firstLoads.set(query, { promise, tick: cache.tick() });
    return promise;
  }

  ofAll(specs: Spec[], timeout?: number): Promise<unknown> {
    const parts = this.#reads.arrays.of(specs.map((spec) => this.of(spec, timeout)));
    const joint = this.#jointLoads.get(parts) ?? track(Promise.all(parts));
    this.#jointLoads.set(parts, joint);
    return joint;
  }
}

function track(promise: Tracked): Tracked {
  promise.status = "pending";
  promise.then((value) => {
    promise.status = "fulfilled";
    promise.value = value;
  }, (reason) => {
    promise.status = "rejected";
    promise.reason = reason;
    promise.failedAt = Date.now();
  });
  return promise;
}
