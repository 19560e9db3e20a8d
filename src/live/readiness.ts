// Keeps one promise of the first data for each query, so that a render can ask again and again.

import { findOrDeriveStale, type Query, type Spec } from "../cache/mod.ts";
import { type ReadContext, readUncached } from "../read/mod.ts";

/** React reads these fields, and then need not suspend for what is there. */
type Tracked = Promise<unknown> & {
  status?: string;
  value?: unknown;
  reason?: unknown;
  failedAt?: number;
};

/** A failure is given again for this long, so that a render which asks again cannot loop. */
const FAILURE_LIFE = 1000;

export interface ReadinessContext extends ReadContext {
  /** Each query's promise, and when its read began. */
  readonly firstLoads: WeakMap<Query, { promise: Tracked; tick: number }>;
  /** The promise of several objects, by the array of their own promises. */
  readonly jointLoads: WeakMap<unknown[], Tracked>;
  disposedPromise?: Tracked;
}

export function whenReady(
  context: ReadinessContext,
  spec: Spec,
  timeout?: number,
): Promise<unknown> {
  const { cache, firstLoads, lifetime } = context;
  if (lifetime.cancelled) return context.disposedPromise ??= track(Promise.reject(lifetime.reason));
  const query = findOrDeriveStale(cache, spec) ?? cache.open(spec);
  const known = firstLoads.get(query);
  const { failedAt } = known?.promise ?? {};
  const mayRetry = known && failedAt &&
    (query.staleTick > known.tick || Math.abs(Date.now() - failedAt) > FAILURE_LIFE);
  if (known && !mayRetry) return known.promise;
  // Or a failure would be removed with its empty query.
  query.keep();
  cache.settle(query);
  const { value } = query;
  const load = (): Promise<unknown> =>
    lifetime.run((call) => readUncached(context, spec, call, { timeout }));
  const promise = query.canAnswer
    ? Object.assign(Promise.resolve(value), { status: "fulfilled", value })
    // Not at once: watchers must not be told of a request in the middle of a render.
    : track(Promise.resolve().then(load));
  firstLoads.set(query, { promise, tick: cache.tick() });
  return promise;
}

export function whenAllReady(
  context: ReadinessContext,
  specs: Spec[],
  timeout?: number,
): Promise<unknown> {
  const parts = context.arrays.of(specs.map((spec) => whenReady(context, spec, timeout)));
  let joint = context.jointLoads.get(parts);
  if (!joint) context.jointLoads.set(parts, joint = track(Promise.all(parts)));
  return joint;
}

/** A query has lost its value, which no promise may give again. */
export function forgetFirstLoad({ firstLoads }: ReadinessContext, query: Query): void {
  if (firstLoads.get(query)?.promise.status !== "pending") firstLoads.delete(query);
}

function track(promise: Tracked): Tracked {
  promise.status = "pending";
  promise.then(
    (value) => void Object.assign(promise, { status: "fulfilled", value }),
    (reason) => void Object.assign(promise, { status: "rejected", reason, failedAt: Date.now() }),
  );
  return promise;
}
