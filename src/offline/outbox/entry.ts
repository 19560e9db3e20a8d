import type { Key, Row } from "../../base/mod.ts";
import type { PlannedWrite, Target, WriteMethod } from "../../ledger/mod.ts";
import type { SideEffects } from "../../write/mod.ts";

/** A field that both this write and someone else have changed. */
export interface FieldConflict {
  /** The value when the write was queued, if that is known. */
  readonly base: unknown;
  /** The value in this write. A delete has none. */
  readonly mine: unknown;
  /** The value on the server. */
  readonly theirs: unknown;
}

/** Why a write is not sent until the app says how. */
export interface Hold {
  reason: "changed" | "gone" | "refused" | "unknown";
  conflicts?: Record<string, FieldConflict>;
  /** The message and details of a `DataSourceError`. */
  error?: Row;
  candidates?: Row[];
  /** It ends by itself when the login that the write was made in returns. */
  awaitsSigner?: boolean;
}

/** What a list held just before an insert was sent. */
export interface Baseline {
  /** Those of its first page, and perhaps of its last. */
  keys: Key[];
  total?: number;
  hasMore: boolean;
  /** The sign of the steps from each id to the next. Set if `keys` has the newest row. */
  direction?: number;
}

/** The tab that is sending a write. */
export interface Claim {
  tab: string;
  /** When it was made or last renewed, and for how many milliseconds it holds. */
  time: number;
  lease: number;
}

/** The login that a write was made in. */
export interface Signer {
  /** It is the login that names the outbox's user. */
  isOwn: boolean;
  /** The user that its token names, if that does. */
  user?: string;
  /** A hash of its first token. */
  token: string;
}

/** One queued write, as it is stored. It is never changed, only replaced. */
export interface Entry {
  /** For an insert, this is the temporary id too. */
  readonly id: string;
  readonly order: number;
  readonly method: WriteMethod;
  readonly target: Target & Pick<PlannedWrite, "alias" | "newKey">;
  /** Its row's folder and id, which all writes to that row share. */
  readonly row: string;
  /** The fields of its body, or for a delete those that name its row. */
  readonly fields: Row;
  /** The kind of body, unless that is JSON. */
  readonly encoding?: "form" | "params" | "file";
  /** The ids under which its files are stored. */
  readonly files?: string[];
  readonly options: { headers?: [string, string][]; timeout?: number };
  readonly effects: SideEffects;
  /** One that was made with no login has none, and goes with any login of its user. */
  readonly signer?: Signer;
  /** The UUID that the caller of an insert has chosen as the key of its row. */
  readonly chosenKey?: string;
  /** The temporary ids of the inserts whose rows it names by such a key. */
  readonly refersTo?: string[];
  /** Only the server's record can tell which of its fields are edits. */
  readonly needsOriginal?: boolean;
  /** The insert has the key of a row that was cached, so that key shows nothing of its fate. */
  readonly isCopy?: boolean;
  /** For a body that has to be whole: the fields that the caller has changed. */
  readonly edited?: string[];
  /** The values that its fields had. */
  readonly base?: Row;
  /** Newer values that are no conflict: those of our own writes, and those that the app has seen. */
  readonly rebased?: Row;
  readonly claim?: Claim;
  /** How often it was claimed. A tab that has missed a whole try can tell by this. */
  readonly claims?: number;
  /** It may have reached the server. */
  readonly isTried?: boolean;
  readonly baseline?: Baseline;
  /** How often the server has failed on it. */
  readonly failures?: number;
  /** The app has asked for it again, so it goes even if its row cannot be read. */
  readonly isRetried?: boolean;
  readonly hold?: Hold;
}

export function nameOfRow(folder: string, id: unknown): string {
  return `${folder} ${id}`;
}

/** The fields that a write means to change. */
export function editsOf({ fields, edited }: Entry): Row {
  return edited ? pick(fields, (name) => edited.includes(name)) : fields;
}

export function pick(row: Row, isKept: (name: string) => unknown): Row {
  return Object.fromEntries(Object.entries(row).filter(([name]) => isKept(name)));
}
