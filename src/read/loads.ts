// Runs the loads of queries, and merges their replies into the cache.

import type { Cause, OnProgress } from "../base/mod.ts";
import {
  type Checkpoint,
  type Loaded,
  mergeFailure,
  mergeResponse,
  type Query,
} from "../cache/mod.ts";
import { SharedTask, statusOf } from "../http/mod.ts";
import type { Load, Purpose, ReadContext } from "./context.ts";
import { requestQuery } from "./loader.ts";

export function loadsOf({ loads }: ReadContext, query: Query): Load[] {
  return query.isLoading && loads.get(query) || [];
}

/** A load that is under way, and that a caller with this timeout can share. */
export function findLoad(
  context: ReadContext,
  query: Query,
  purpose: Purpose,
  timeout?: number,
): Load | undefined {
  return loadsOf(context, query)
    .find((it) =>
      it.purpose === purpose && it.timeout === timeout && !it.task.cancellation.cancelled
    );
}

/** `ageCause` says why data that is merely old is loaded again. */
export function startLoad(
  context: ReadContext,
  query: Query,
  purpose: Purpose,
  timeout?: number,
  ageCause?: Cause,
): Load {
  const { cache, loads } = context;
  const cause = purpose === "read" ? causeOfRead(context, query, ageCause) : purpose;
  const [more, isCheck] = [purpose === "more", purpose === "check"];
  const onProgress: OnProgress = (progress) => load.listeners?.forEach((tell) => tell(progress));
  const request = { cause, timeout, asksNoLogin: isCheck, more, isCheck, onProgress };
  const start = cache.checkpoint();
  const pagesBefore = query.position?.pages;
  const noteActivity = (): void => {
    cache.touch(query);
    cache.settle(query);
  };
  query.beginLoad(start.time);
  noteActivity();
  const task = new SharedTask<void>(async (cancellation) => {
    try {
      const loaded = await cancellation.run((call) => requestQuery(context, query, request, call));
      cancellation.throwIfCancelled();
      merge(context, query, start, loaded, pagesBefore);
    } catch (error) {
      if (load.isAbandoned) return;
      const isGone = [404, 410].includes(statusOf(error));
      if (!cancellation.cancelled && purpose === "read") {
        mergeFailure(context, query, start, error, isGone);
      }
      throw error;
    } finally {
      const others = loadsOf(context, query).filter((other) => other !== load);
      if (others.length) loads.set(query, others);
      else loads.delete(query);
      query.endLoad();
      noteActivity();
      cache.flush();
    }
  });
  const load: Load = { query, task, tick: start.tick, purpose, timeout };
  loads.set(query, [load, ...loadsOf(context, query)]);
  return load;
}

/** Gives up a query's replies. Whoever waits for one asks again. */
export function abandonLoads(context: ReadContext, query: Query): void {
  for (const load of loadsOf(context, query)) {
    load.isAbandoned = true;
    load.task.cancellation.cancel();
  }
}

function causeOfRead({ cache }: ReadContext, query: Query, ageCause?: Cause): Cause {
  if (query.isExpired) return query.cause;
  if (!query.loaded) return query.failure && ageCause || "read";
  const cause = ageCause ?? "age";
  cache.onStale?.(query, { cause });
  return cause;
}

function merge(
  context: ReadContext,
  query: Query,
  start: Checkpoint,
  loaded: Loaded,
  pagesBefore?: number,
): void {
  if (loaded.append) {
    // Others have deleted rows, so that some may have been skipped.
    const hasShrunk = (loaded.pageInfo?.total ?? Infinity) < (query.pageInfo?.total ?? 0);
    if (hasShrunk) context.cache.expire(query, { cause: "more", by: query.spec.url });
    // Another read has taken the list further, so these rows do not follow its last page.
    if (query.position?.pages !== pagesBefore) return;
  }
  mergeResponse(context, query, start, loaded);
}
