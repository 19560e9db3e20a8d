// All the places at which a plugin can hear of a source, or take part in what it does.
import type { RenewHook, SessionChange } from "../auth/mod.ts";
import type { Row, StaleReason } from "../base/mod.ts";
import type { Arrangement, Loaded, Query, Spec } from "../cache/mod.ts";
import type { Request, TryReport } from "../http/mod.ts";
import type { PlannedWrite } from "../ledger/mod.ts";
import type { LocalAnswer } from "../read/mod.ts";
import type { ReaderParts, SourceParts } from "../source/parts.ts";
import type { RealId } from "../url/mod.ts";
import type { ActionCall, Outcomes, RunningCall, WriteReport } from "../write/mod.ts";

/** What a source reports. A listener may be called in the middle of an operation, and so must not begin one. */
export interface PluginEvents {
  /** An operation is over, and has touched these queries. This one listener may use the source. */
  query: [touched: Set<Query>];
  /** A query has answered a read or a watcher with no request. */
  hit: [query: Query];
  /** A query is about to go stale. */
  stale: [query: Query, reason: StaleReason];
  /** A query has left the cache. */
  eviction: [query: Query];
  /** A query has come to hold an object, perhaps in the place of another copy. */
  row: [row: unknown, old: unknown, spec: Spec];
  /** The server has answered a query. These are its rows as they came. */
  answer: [spec: Spec, loaded: Loaded];
  /** One try of a request is over. */
  request: [report: TryReport];
  /** A call has begun or ended. */
  activity: [];
  /** The app says that it, or the network, is back. */
  resume: [];
  session: [change: SessionChange];
  /** Writes have happened, or may have. */
  write: [report: WriteReport];
  /** An insert or update that was not queued has been answered. Later writes to its row still wait. */
  reply: [write: PlannedWrite, reply: Row];
}

/** The steps that a plugin can take over. Hooks run in order, and the first that gives anything decides. */
export interface PluginHooks {
  /** Answers a read that the cache cannot, for a list with so many pages. It has to be quick. */
  read(spec: Spec, pages: number): LocalAnswer | undefined;
  /** Says where rows belong in a list. With such a hook, stale lists follow their rows. */
  arrange(spec: Spec): Arrangement | undefined;
  /** Queues a low-level write, and gives what its call resolves with. */
  action(call: ActionCall, request: Request): Promise<unknown> | undefined;
  /** Carries out the writes of a call. */
  write(call: RunningCall, writes: PlannedWrite[]): Promise<Outcomes> | undefined;
  /** Runs `renew` at a time of its choosing, or not at all if `isNeeded` says so by then. */
  renew(...args: RenewHook): Promise<void> | undefined;
  /** Says what a temporary id stands for. */
  realId(id: string): RealId | undefined;
}

type Point<Callback> = { add(callback: Callback): () => void } | undefined;

/** Where each event comes from. A reader lacks some. */
export function eventsOf(
  { auth, cache, http, reads, resumed, writes }: ReaderParts & Partial<SourceParts>,
): { [Type in keyof PluginEvents]: Point<(...args: PluginEvents[Type]) => void> } {
  return {
    query: cache.flushed,
    hit: reads.hit,
    stale: cache.expiring,
    eviction: cache.removed,
    row: cache.held,
    answer: reads.loads.answered,
    request: http.transport.tried,
    activity: http.lifetime.callsChanged,
    resume: resumed,
    session: auth?.logins.changed,
    write: writes?.written,
    reply: writes?.replied,
  };
}

/** Who runs each hook. A reader lacks some. */
export function hooksOf(
  { auth, cache, http, reads, writes }: ReaderParts & Partial<SourceParts>,
): { [Name in keyof PluginHooks]: Point<PluginHooks[Name]> } {
  return {
    read: reads.local.hooks,
    arrange: cache.arrangements,
    action: writes?.actionHooks,
    write: writes?.hooks,
    renew: auth?.renewals.hooks,
    realId: http.urls.tempIds.realId,
  };
}
