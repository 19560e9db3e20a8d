import type { Cause, OnProgress } from "../base/mod.ts";
import type { CacheContext, ObjectSpec, Query, Spec } from "../cache/mod.ts";
import type { Cancellation, Network, Request, SharedTask } from "../http/mod.ts";
import type { ActiveWrites, Pages } from "../paging/mod.ts";
import type { StableArrays } from "./stable_arrays.ts";

/** A load reads a query, extends a list, or checks that a list's row is a whole object. */
export type Purpose = "read" | "more" | "check";

/** The requests under way for one query, which any number of callers share. */
export interface Load {
  readonly query: Query;
  readonly task: SharedTask<void>;
  /** When it began. */
  readonly tick: number;
  readonly purpose: Purpose;
  /** Its callers' own timeout. Those with another cannot share it. */
  readonly timeout: number | undefined;
  listeners?: Set<OnProgress>;
  /** It goes on with nobody waiting. */
  isBackground?: boolean;
  /** Its failure has become an `error` event. */
  isReported?: boolean;
  /** A refresh was asked for after its query had gone stale again. */
  needsRepeat?: boolean;
  /** Its reply belongs to a user who has left. */
  isAbandoned?: boolean;
}

/** What goes with each request of a load. */
export interface LoadRequest extends Pick<Request, "timeout" | "asksNoLogin"> {
  cause: Cause;
}

/** Serves a query of the kind `lookup`. With `needsDetail`, a list's row will not do. */
export type LookUp = (
  spec: ObjectSpec,
  call: Cancellation,
  request: LoadRequest,
  needsDetail: boolean,
) => Promise<{ row: unknown; isListed?: boolean }>;

/** What reads need from the core. */
export interface ReadNeeds extends CacheContext, Network {
  /** The `maxAge` of calls that name none. */
  readonly defaultMaxAge: number | undefined;
  announce(type: "change" | "error", props?: object): void;
}

/** What the functions of this folder share. */
export interface ReadContext extends ReadNeeds {
  readonly pages: Pages;
  readonly lookUp: LookUp | undefined;
  readonly activeWrites?: ActiveWrites;
  readonly arrays: StableArrays;
  /** Newest first. */
  readonly loads: Map<Query, Load[]>;
  /** The checks that are under way, by folder, shape and timeout. */
  readonly checks: Map<string, Load>;
  /** How often a user has left. */
  departures: number;
  /** For plugins: holds back the reload of a watched query. */
  isPaused?(query: Query): boolean;
  /** For plugins: may fill a query that is about to be read. */
  beforeRead?(spec: Spec): void;
  /** For plugins: hears of a read that needs no request. */
  onHit?(query: Query): void;
}
