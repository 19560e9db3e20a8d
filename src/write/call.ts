import type { OnProgress, OnUploadProgress } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import type { WriteMethod, WriteSummary } from "../ledger/mod.ts";
import type { Params, URLs } from "../url/mod.ts";

/** What the writes of one call have in common. The backend may know more options. */
export interface WriteCall {
  method: WriteMethod;
  folderURL?: string;
  options: {
    url?: string;
    params?: Params;
    optimistic?: boolean;
    queue?: boolean;
    scope?: unknown;
    preview?: unknown;
    invalidates?: readonly string[];
    headers?: RequestInit["headers"];
    timeout?: number;
    signal?: AbortSignal;
    onProgress?: OnProgress;
    onUploadProgress?: OnUploadProgress;
  };
}

/** What a call makes stale beside the objects that it writes. */
export interface SideEffects {
  /** URLs that go stale with all under them. */
  scopes: string[];
  /** Whether the cached objects that its URL lies under go stale. */
  includesOwners: boolean;
}

/** One call, as it is carried out. */
export interface RunningCall extends WriteCall {
  effects: SideEffects;
  cancellation: Cancellation;
  /** Hears that one write has ended. */
  onSettled(): void;
}

/** A low-level write that is to be queued. */
export type ActionCall = Pick<RunningCall, "cancellation" | "effects" | "options">;

/** How each write of a call has ended. */
export type Outcomes = PromiseSettledResult<unknown>[];

/** Writes that have happened, or may have. Of a low-level call, only its `path` is known. */
export interface WriteReport extends SideEffects {
  writes: WriteSummary[];
  path?: string;
}

/** The side effects of a call with this `invalidates` option. */
export function sideEffectsOf(urls: URLs, invalidates?: readonly string[]): SideEffects {
  return { scopes: urls.scopes(invalidates ?? []), includesOwners: invalidates?.length !== 0 };
}
