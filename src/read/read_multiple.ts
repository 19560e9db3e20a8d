import { counter, guarded, wantedOf } from "../base/mod.ts";
import type { Spec } from "../cache/mod.ts";
import { unwrap } from "../http/mod.ts";
import type { ReadContext } from "./context.ts";
import { readCached, type ReadOptions, readUncached } from "./reader.ts";

/** Reads several objects as one array. */
export function readMultiple(
  context: ReadContext,
  specs: Spec[],
  options?: ReadOptions & { minimum?: number | string },
): Promise<unknown[]> {
  const wanted = wantedOf(specs.length, options?.minimum);
  return context.lifetime.run(async (call) => {
    const cached = specs.map((spec) => readCached(context, spec, options));
    const missing = specs.filter((_, at) => cached[at] === undefined);
    if (specs.length - missing.length >= wanted) {
      loadInBackground(context, missing);
      return context.arrays.of(cached.map((value) => value ?? null));
    }
    const onProgress = guarded(options?.onProgress, context.onError);
    const countOne = counter(specs.length, onProgress, specs.length - missing.length);
    const each = { ...options, onProgress: undefined };
    const reads = specs.map((spec, at) =>
      cached[at] === undefined
        ? readUncached(context, spec, call, each).finally(countOne)
        : cached[at]
    );
    const { departures } = context;
    const outcomes = await Promise.allSettled(reads);
    // What has been gathered may belong to a user who has left.
    if (departures !== context.departures) return readMultiple(context, specs, options);
    return context.arrays.of(unwrap(outcomes));
  }, options?.signal);
}

async function loadInBackground(context: ReadContext, specs: Spec[]): Promise<void> {
  const arrived = await Promise.all(
    specs.map((spec) =>
      readUncached(context, spec, context.lifetime)
        .then(() => true, (error) => context.announce("error", { error, url: spec.url }))
    ),
  );
  if (arrived.includes(true)) context.announce("change");
}
