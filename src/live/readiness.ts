import type { Cache } from "../cache/cache.ts";
import { findOrBorrowStale } from "../cache/lending.ts";
import type { Query } from "../cache/query.ts";
import type { Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { Groups } from "../read/groups.ts";
import type { Reader } from "../read/reader.ts";

/** React reads these fields, and then need not suspend for what is there. */
type Tracked = Promise<unknown> & { status?: string; value?: unknown; reason?: unknown };

interface Ready {
  promise: Tracked;
  /** When its read began. */
  tick: number;
}

/** Keeps one promise of the first data for each query, so that a render can ask again and again. */
export class Readiness {
  readonly #cache: Cache;
  readonly #reader: Reader;
  readonly #lifetime: Cancellation;
  readonly #byQuery = new WeakMap<Query, Ready>();
  readonly #groups = new Groups();
  /** The promise of several objects, by the group of their own promises. */
  readonly #joints = new WeakMap<unknown[], Tracked>();
  #disposed: Tracked | undefined;

  constructor(cache: Cache, reader: Reader, lifetime: Cancellation) {
    this.#cache = cache;
    this.#reader = reader;
    this.#lifetime = lifetime;
  }

  of(spec: Spec, timeout?: number): Promise<unknown> {
    const cache = this.#cache;
    if (this.#lifetime.cancelled) {
      return this.#disposed ??= track(Promise.reject(this.#lifetime.reason));
    }
    const query = findOrBorrowStale(cache, spec) ?? cache.open(spec);
    let ready = this.#byQuery.get(query);
    const mayRetry = ready?.promise.status === "rejected" && query.staleTick > ready.tick;
    if (!ready || mayRetry) {
      // Or a failure would go with its empty query.
      query.keep();
      cache.settle(query);
      const { value } = query;
      // Not at once: a render is no time to tell watchers that a request is out.
      const load = (): Promise<unknown> =>
        this.#lifetime.run((call) => this.#reader.fetch(spec, call, { timeout }));
      const promise = query.canAnswer
        ? Object.assign(Promise.resolve(value), { status: "fulfilled", value })
        : track(Promise.resolve().then(load));
      this.#byQuery.set(query, ready = { promise, tick: cache.tick() });
    }
    return ready.promise;
  }

  ofAll(specs: Spec[], timeout?: number): Promise<unknown> {
    const parts = this.#groups.of(specs.map((spec) => this.of(spec, timeout)));
    let joint = this.#joints.get(parts);
    if (!joint) this.#joints.set(parts, joint = track(Promise.all(parts)));
    return joint;
  }

  /** A query has lost its value, which no promise may give again. */
  forget(query: Query): void {
    if (this.#byQuery.get(query)?.promise.status !== "pending") this.#byQuery.delete(query);
  }
}

function track(promise: Tracked): Tracked {
  promise.status = "pending";
  promise.then(
    (value) => void Object.assign(promise, { status: "fulfilled", value }),
    (reason) => void Object.assign(promise, { status: "rejected", reason }),
  );
  return promise;
}
