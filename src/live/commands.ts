// Carries out what is asked of a live query by hand. A failure shows in its snapshot.

import type { Spec } from "../cache/mod.ts";
import { DataSourceError } from "../http/mod.ts";
import { loadFresh, type ReadContext, readMore, type ReadOptions } from "../read/mod.ts";

export function refresh(
  context: ReadContext,
  specs: Spec[],
  options: ReadOptions,
): Promise<unknown> {
  const { cache, lifetime } = context;
  return lifetime.run(async (call) => {
    const outcomes = await Promise.allSettled(specs.map((spec) => {
      const query = cache.find(spec);
      if (query) cache.expire(query, { cause: "invalidate" });
      return loadFresh(context, spec, call, options);
    }));
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }, options.signal);
}

/** Only a list has more. */
export async function more(
  context: ReadContext,
  [spec]: Spec[],
  options: ReadOptions,
): Promise<void> {
  const { cache } = context;
  if (spec?.kind !== "list") return;
  try {
    await readMore(context, spec, options);
  } catch (error) {
    const query = cache.find(spec);
    if (query?.loaded && error instanceof DataSourceError) {
      query.fail(error, 0);
      // The rows that are there can still be refreshed.
      query.allowRetry();
      cache.touch(query);
      cache.flush();
    }
    throw error;
  }
}
