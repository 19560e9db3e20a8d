import type { Key, Row } from "../../base/mod.ts";
import type { PlannedWrite, Target, WriteMethod } from "../../ledger/mod.ts";
import type { SideEffects } from "../../write/mod.ts";

/** The three values of a field that both a queued write and someone else have changed. */
export interface FieldConflict {
  /** The field's value when the write was queued, if that is known. */
  readonly base: unknown;
  /** The field's value in the queued write. A delete has none. */
  readonly mine: unknown;
  /** The field's value on the server, which someone else has saved. */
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

export const GONE: Hold = { reason: "gone" };

/** What a list held before an insert was sent. */
export interface Baseline {
  url?: string;
  /** The ids of its rows. With `hasMore`, only some, or only the highest that is known. */
  keys: Key[];
  total?: number;
  hasMore: boolean;
  /** Set if `keys` has the newest row: 1 if ids rise along the list, and -1 if they fall. */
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

/** The request of a low-level write. Its entry is otherwise an update of the row that it is under. */
export interface Action {
  method: WriteMethod;
  url: string;
  /** The fields that it will change in that row. */
  preview: Row;
  /** Its body is no object, and so is the entry's field `body`. */
  isWrapped?: boolean;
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
  readonly options: { headers?: [string, string][]; timeout?: number; idempotent?: boolean };
  readonly effects: SideEffects;
  readonly action?: Action;
  /** It waits for the earlier writes that have the same. A real id may have made this a number. */
  readonly scope?: Key;
  /** It has an action or a scope, or comes after such a write to its row. */
  readonly isOrdered?: boolean;
  /** One that was made with no login has none, and goes with any login of its user. */
  readonly signer?: Signer;
  /** The UUID that the caller of an insert has chosen as the key of its row. */
  readonly chosenKey?: string;
  /** The field in which an insert has a value that no other row can have. */
  readonly clientKey?: string;
  /** The temporary ids of the inserts whose rows it names by a chosen key. */
  readonly refersTo?: string[];
  /** Only the server's record can tell which of its fields are edits. */
  readonly needsOriginal?: boolean;
  /** The insert has the key of a row that was cached, so that key shows nothing of its fate. */
  readonly isCopy?: boolean;
  /** For a body that has to be whole: the fields that the caller has changed. */
  readonly edited?: string[];
  /** Its route has refused a PATCH. */
  readonly lacksPatch?: boolean;
  /** The values that its fields had. A delete or a whole body has those of all fields. */
  readonly base?: Row;
  /** The query that has given the base. */
  readonly readFrom?: { url: string; isList: boolean };
  /** Newer values that are no conflict: those of our own writes, and those that the app has seen. */
  readonly rebased?: Row;
  /** For each of those, the order of the last write that was queued without knowing it. */
  readonly rebasedUpTo?: Record<string, number>;
  /** The ids of the writes that did not show to its caller, as they knew its row by another id. */
  readonly unseen?: string[];
  readonly claim?: Claim;
  /** How often it was claimed. A tab that has missed a whole try can tell by this. */
  readonly claims?: number;
  /** It may have reached the server. */
  readonly isTried?: boolean;
  readonly baseline?: Baseline;
  /** How often it has failed while the server could be reached. */
  readonly failures?: number;
  /** The app has asked for it again, knowing that its row is in the trash. */
  readonly mayRestore?: boolean;
  /** The app has asked for it again with no check. */
  readonly isForced?: boolean;
  /** The ids of the rows that our ordinary inserts have made in its folder since. */
  readonly ownRows?: Key[];
  /** The names of the rows in its folder that we have edited since, and that may be its own. */
  readonly editedRows?: string[];
  /** A refusal that may not be the whole truth. It becomes the `hold` once the row is looked for. */
  readonly refusal?: Hold;
  /** The fields of an insert that was refused, and may have been saved in part all the same. */
  readonly refusedFields?: Row;
  /** The first look after that refusal could not tell its row. Rows that came since may look like it. */
  readonly isUnplaceable?: boolean;
  /** The row of an insert as it was found, and the fields that are still to be saved to it. */
  readonly leftover?: { row: Row; unsaved: string[] };
  /** A refused insert is discarded, but what it has left on the server is still to be removed. */
  readonly isWithdrawn?: boolean;
  readonly hold?: Hold;
}

export function nameOfRow(folder: string, id: unknown): string {
  return `${folder} ${id}`;
}

/** A target at another key of its folder, with the same parameters. */
export function movedTo(target: Entry["target"], key: Key, url: string): Entry["target"] {
  return { ...target, key, url: url + (/\?.*/.exec(target.url) ?? "") };
}

/** Where its request goes. */
export function urlOf({ action, target }: Entry): string {
  return (action ?? target).url;
}

/** The fields that a write means to change. */
export function editsOf({ action, fields, edited }: Entry): Row {
  if (action) return action.preview;
  return edited ? pick(fields, (name) => edited.includes(name)) : fields;
}

export function pick(row: Row, isKept: (name: string) => unknown): Row {
  return Object.fromEntries(Object.entries(row).filter(([name]) => isKept(name)));
}
