// What a plugin may see and do of a source's collaborators. Anything else is out of its reach.
import type { Auth, Challenges, Logins, Recovery, Renewals, Sessions } from "../auth/mod.ts";
import type { Cache, SavedState } from "../cache/mod.ts";
import type { Gate, Http } from "../http/mod.ts";
import type { Ledger, Previews, RowKeys } from "../ledger/mod.ts";
import type { Backend } from "../source/backend.ts";
import type { Writes } from "../write/mod.ts";

export type HttpHandle = Pick<Http, "fixedAuthorization" | "lifetime" | "send" | "urls"> & {
  readonly transport: { readonly timeout: number; readonly gate: Pick<Gate, "isOpen" | "pass"> };
};

export type CacheHandle = Pick<
  Cache,
  | "ageOf"
  | "all"
  | "at"
  | "checkpoint"
  | "clear"
  | "clock"
  | "dropUserData"
  | "find"
  | "flush"
  | "index"
  | "invalidate"
  | "isStale"
  | "keys"
  | "newRows"
  | "open"
  | "setRetained"
  | "shapeRules"
  | "specs"
  | "tick"
  | "touch"
  | "within"
>;

export type SavedStateHandle = Pick<SavedState, "restore" | "save" | "specOf">;

export interface SessionHandle extends Pick<Auth, "newSession"> {
  readonly sessions: Pick<Sessions, "at" | "isInUse" | "isUnused" | "within">;
  readonly logins: Pick<Logins, "catchUp" | "logIn" | "logOut" | "open" | "replaceTokens">;
  readonly challenges: Pick<Challenges, "forget" | "isWaiting" | "tick">;
  readonly renewals: Pick<Renewals, "renewEarly">;
  readonly recovery: Pick<Recovery, "recover">;
}

export interface LedgerHandle extends
  Pick<
    Ledger,
    | "addStored"
    | "addStoring"
    | "amend"
    | "expectQueued"
    | "findRow"
    | "holdReloads"
    | "refreshIds"
    | "remove"
    | "rowOf"
    | "setVisible"
    | "turnOf"
  > {
  readonly previews: Pick<Previews, "make" | "originOfDraft" | "withEdits">;
  readonly rowKeys: Pick<RowKeys, "folderOf">;
}

export type WritesHandle = Pick<Writes, "distrust" | "recordReport" | "settle" | "transmit">;

/** What only a source that logs in and writes has. */
export interface WritingHandles {
  readonly auth: SessionHandle;
  readonly ledger: LedgerHandle;
  readonly writes: WritesHandle;
  readonly backend: Pick<Backend, "logins" | "traits">;
}
