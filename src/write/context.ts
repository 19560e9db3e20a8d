import type { KeyedQueue } from "../base/mod.ts";
import type { Query, SavedStateContext } from "../cache/mod.ts";
import type { Cancellation, Network } from "../http/mod.ts";
import type { ActiveWrites } from "../paging/mod.ts";
import type { PlannedWrite, SideEffects, WriteCall, WriteSummary } from "./planned_write.ts";
import type { Previews } from "./previews.ts";
import type { RowKeys } from "./row_keys.ts";
import type { Renames, Writes } from "./writes.ts";

/** Writes that have happened, or may have. Of a low-level call, only its `path` is known. */
export interface WriteReport extends SideEffects {
  writes: WriteSummary[];
  path?: string;
}

/** One call, as it is carried out. */
export interface RunningCall extends WriteCall {
  effects: SideEffects;
  cancellation: Cancellation;
  /** Hears that one write has ended. */
  onSettled(): void;
}

/** What writes need from the features below them. */
export interface WriteNeeds extends SavedStateContext, Network {
  /** Who is logged in at a URL now. */
  authorAt(url: string): number | undefined;
  /** Gives a query's value as watchers see it. */
  withPreviews?(query: Query): unknown;
}

/** What the functions of this folder share. */
export interface WriteContext extends WriteNeeds {
  readonly writes: Writes;
  readonly activeWrites: ActiveWrites;
  readonly renames: Renames | undefined;
  /** The URLs outside the base that requests have gone to, and their folders. */
  readonly requested: Map<string, true>;
  readonly previews: Previews;
  readonly rowKeys: RowKeys;
  /** Keeps the writes to each object in order. */
  readonly writeQueue: KeyedQueue;
  /** For plugins. */
  onWrites?(report: WriteReport): void;
  runWrites?(
    context: WriteContext,
    call: RunningCall,
    writes: PlannedWrite[],
  ): Promise<PromiseSettledResult<unknown>[]>;
}
