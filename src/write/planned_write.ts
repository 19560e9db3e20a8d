import type { Key, Row } from "../base/mod.ts";
import type { HookName } from "../cache/mod.ts";
import type { Body } from "../http/mod.ts";
import type { Params } from "../url/mod.ts";

export type WriteMethod = "POST" | "PUT" | "PATCH" | "DELETE";

/** Where a write goes, and where its object is in the cache. */
export interface Target {
  url: string;
  folder: string;
  /** An insert has none yet. */
  key?: Key;
  /** `url` stands alone, like `/auth/user/`, and is no member of `folder`. */
  isSingleton?: boolean;
  /** `url` names another key than the object does, so either may be the one that changes. */
  isUnsure?: boolean;
}

/** Enough of a write to tell what it makes stale. It holds none of the write's data. */
export interface WriteSummary extends Target {
  hook: HookName;
  /** Finds its object even if the key changes. */
  alias?: Key;
}

/** A write that is ready to go. It is plain data, but for a body that is a form or a file. */
export interface PlannedWrite extends WriteSummary {
  method: WriteMethod;
  /** A shallow copy of the caller's object. */
  object: Row;
  body?: Body;
  /** The fields of its body. */
  sent?: Row;
  /** Another key that it asks for, such as a new slug. */
  newKey?: Key;
  /** Only the server's record can tell which of the fields the caller has edited. */
  needsOriginal?: boolean;
  /** Watchers see the update or delete before it is confirmed. */
  isPreviewed?: boolean;
  /** The row that watchers see for an insert until it is confirmed. */
  draft?: Row;
}

/** What the writes of one call have in common. The backend may know more options. */
export interface WriteCall {
  method: WriteMethod;
  folderURL?: string;
  options: {
    url?: string;
    params?: Params;
    optimistic?: boolean;
    queue?: boolean;
    invalidates?: readonly string[];
    headers?: RequestInit["headers"];
    timeout?: number;
  };
}

/** What a call makes stale beside the objects that it writes. */
export interface SideEffects {
  /** URLs that go stale with all under them. */
  scopes: string[];
  /** Whether the cached objects that its URL lies under go stale. */
  includesOwners: boolean;
}
