// Answers reads from the cache, and has it filled when it cannot.

import { type Cause, checkNumber, guarded, type OnProgress, reasonOf } from "../base/mod.ts";
import { findOrDerive, type Query, type Spec } from "../cache/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import type { Load, Purpose, ReadContext } from "./context.ts";
import { runCheck, waitsForCheck } from "./detail_checks.ts";
import { findLoad, startLoad } from "./loads.ts";

/** What a caller asks of a read, beyond its query. */
export interface ReadOptions {
  signal?: AbortSignal;
  allowStale?: boolean;
  maxAge?: number;
  timeout?: number;
  onProgress?: OnProgress;
}

/** Gives a query's value: at once if it can, else through a promise. */
export function read<Value>(
  context: ReadContext,
  spec: Spec,
  options?: ReadOptions,
): Value | Promise<Value> {
  if (options?.signal?.aborted) throw reasonOf(options.signal);
  const value = readCached(context, spec, options);
  if (value !== undefined) return value as Value;
  return context.lifetime.run(
    (call) => readUncached(context, spec, call, options),
    options?.signal,
  ) as Promise<Value>;
}

/** The cached value, if it will do. A stale one is refreshed in the background. */
export function readCached(context: ReadContext, spec: Spec, options?: ReadOptions): unknown {
  const { cache } = context;
  context.lifetime.throwIfCancelled();
  const maxAge = options?.maxAge ?? context.defaultMaxAge;
  context.beforeRead?.(spec);
  const query = findOrDerive(cache, spec, maxAge);
  let value: unknown;
  if (query?.canAnswer && !waitsForCheck(context, query)) {
    const isStale = cache.isStale(query, maxAge);
    if (!isStale || options?.allowStale !== false) value = query.value;
    if (!isStale) context.onHit?.(query);
    else if (value !== undefined) refreshInBackground(context, query, options?.timeout);
  }
  cache.flush();
  return value;
}

/** Gives what `readCached` could not: after a check of a list's row, or else from a request. */
export async function readUncached(
  context: ReadContext,
  spec: Spec,
  call: Cancellation,
  options?: ReadOptions,
): Promise<unknown> {
  const { cache } = context;
  let query = cache.find(spec);
  for (;;) {
    if (query && waitsForCheck(context, query)) {
      // Opened anew, since the query may have been evicted.
      await runCheck(context, cache.open(spec), call, options?.timeout);
      const value = readCached(context, spec, options);
      if (value !== undefined) return value;
      query = cache.find(spec);
    } else {
      // A look-up may find its object in a list, and then needs a check too.
      query = await loadFresh(context, spec, call, options);
      if (query.canAnswer && !waitsForCheck(context, query)) return query.value;
    }
  }
}

/** Gives a query once it has the reply to a read that began after it was last made stale. */
export async function loadFresh(
  context: ReadContext,
  spec: Spec,
  call: Cancellation,
  options?: ReadOptions,
): Promise<Query> {
  for (;;) {
    call.throwIfCancelled();
    const query = context.cache.open(spec);
    let load = findLoad(context, query, "read", options?.timeout);
    if (!load || query.staleTick > load.tick) {
      load = startLoad(context, query, "read", options?.timeout);
    }
    await join(context, load, call, options);
    // Otherwise a delete or a change of user has made the reply useless.
    if (query.canAnswer && query.readTick >= load.tick) return query;
  }
}

/** Loads another page of a list, and gives the longer list. */
export function readMore(
  context: ReadContext,
  spec: Spec,
  options?: ReadOptions,
): Promise<unknown> {
  const { cache } = context;
  return context.lifetime.run(async (call) => {
    const timeout = options?.timeout;
    checkNumber("timeout", timeout, 1);
    let query = cache.find(spec);
    if (query?.pageInfo?.hasMore) {
      await join(context, ensureLoad(context, query, "more", timeout), call, options);
      query = cache.find(spec) ?? query;
      // A write that overlapped the read may have left a gap.
      if (query.loaded && query.drift === Infinity) {
        await join(context, startLoad(context, query, "read", timeout, "more"), call);
      }
    }
    return (cache.find(spec) ?? query)?.value ?? readUncached(context, spec, call, options);
  }, options?.signal);
}

/** Loads a query for its watchers, until they leave. It never rejects. */
export async function loadWatched(
  context: ReadContext,
  query: Query,
  watch: Cancellation,
  timeout?: number,
  ageCause?: Cause,
): Promise<void> {
  const load = ensureLoad(context, query, "read", timeout, ageCause);
  context.lifetime.count(load.task.cancellation);
  await load.task.join(watch).catch((error) =>
    watch.cancelled || reportFailure(context, load, error)
  );
}

function refreshInBackground(context: ReadContext, query: Query, timeout?: number): void {
  const { lifetime } = context;
  const load = ensureLoad(context, query, "read", timeout);
  load.needsRepeat ||= query.staleTick > load.tick;
  if (load.isBackground) return;
  load.isBackground = true;
  lifetime.count(load.task.cancellation);
  load.task.join(lifetime).catch((error) => reportFailure(context, load, error)).then(() => {
    if (load.needsRepeat && !lifetime.cancelled) {
      readCached(context, query.spec, { timeout, maxAge: Infinity });
    }
  });
}

function ensureLoad(
  context: ReadContext,
  query: Query,
  purpose: Purpose,
  timeout?: number,
  ageCause?: Cause,
): Load {
  return findLoad(context, query, purpose, timeout) ??
    startLoad(context, query, purpose, timeout, ageCause);
}

function reportFailure(context: ReadContext, load: Load, error: unknown): void {
  if (!load.isReported) context.announce("error", { error, url: load.query.spec.url });
  load.isReported = true;
}

function join(
  context: ReadContext,
  load: Load,
  call: Cancellation,
  options?: ReadOptions,
): Promise<void> {
  if (options?.onProgress) {
    const listener = guarded(options.onProgress, context.onError);
    (load.listeners ??= new Set()).add(listener);
    call.onCancel(() => load.listeners?.delete(listener));
  }
  const done = load.task.join(call);
  // Watchers see that a request is out.
  context.cache.flush();
  return done;
}
