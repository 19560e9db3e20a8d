// Turns the planned writes of a call into entries of the outbox.
import { isRow, type Row } from "../../base/mod.ts";
import { isBlob } from "../../http/mod.ts";
import type { PlannedWrite } from "../../ledger/mod.ts";
import { TEMP_ID_PREFIX } from "../../url/mod.ts";
import type { RunningCall, ServerTraits } from "../../write/mod.ts";
import { randomId } from "../storage/random_id.ts";
import { unpack } from "./bodies.ts";
import { type Entry, nameOfRow, pick } from "./entry.ts";
import { isSavedAs, isUnchanged } from "./evidence/compare.ts";
import type { Rows } from "./rows.ts";

const CREDENTIAL = /auth|cookie|token|nonce|secret|api-?key/;

/** An entry with no base yet, and with its files still among its fields. */
export function entryOf(
  rows: Rows,
  call: RunningCall,
  write: PlannedWrite,
): Entry {
  const { method, body, url, folder, key, alias, newKey, chosenKey, isSingleton, isUnsure } = write;
  const isInsert = method === "POST";
  const id = isInsert ? TEMP_ID_PREFIX + randomId() : randomId();
  const content = typeof body === "object" ? unpack(body) : { fields: write.sent ?? write.object };
  if (!isRow(content.fields)) throw new TypeError(`Cannot queue a body that is no object`);

  const isCopy = isInsert &&
    rows.copiesOf({ folder, key: rows.keyOf(write.object, folder) }).length > 0;
  return {
    id,
    order: 0,
    method,
    target: { url, folder, key, alias, newKey, isSingleton, isUnsure },
    row: isInsert ? nameOfRow(folder, id) : rowNameOf(rows, write),
    ...content,
    options: storedOptionsOf(call.options),
    effects: call.effects,
    chosenKey,

    needsOriginal: write.needsOriginal || undefined,
    isCopy: isCopy || undefined,
  };
}

/** By id if that is known, so that it stays the same if the key changes. */
export function rowNameOf(rows: Rows, write: PlannedWrite): string {
  const { folder, key, alias, object } = write;
  const known = alias ? object : rows.copiesOf(write)[0]?.row;
  return nameOfRow(folder, rows.idOf(known, folder) ?? key);
}

/** Gives an update or delete the values that its row has. */
export function withBase(entry: Entry, confirmed: Row): Entry {
  const { method, fields } = entry;
  if (method === "POST") return entry;
  if (method === "DELETE") return { ...entry, base: { ...fields, ...confirmed } };
  return { ...entry, base: pick(confirmed, (name) => name in fields) };
}

/** What the caller of a write can know of its row. */
export interface Sight {
  confirmed: Row;
  /** The edits of the queued writes to it. */
  pending: Row;
  /** The edits of earlier calls that are still being stored, and so do not show yet. */
  unstored: Row;
  /** Whether someone else has lately changed a field from this value to its present one. */
  wasReplaced(field: string, value: unknown, present: unknown): boolean;
}

/** Tells the edits in a whole body. */
export function withEdits(traits: ServerTraits, entry: Entry, sight: Sight): Entry {
  const { fields, encoding } = entry;
  const { confirmed, pending, unstored, wasReplaced } = sight;
  const isSame = (mine: unknown, seen: unknown): boolean =>
    encoding ? !isBlob(mine) && isSavedAs(traits, mine, seen) : isUnchanged(traits, mine, seen);
  const differing = (seen: Row): string[] =>
    Object.keys(fields).filter((name) => !(name in seen) || !isSame(fields[name], seen[name]));
  const seen = { ...confirmed, ...pending };
  let edited = differing(seen);
  // With no other edit, it is meant to take those back.
  if (!edited.length) edited = differing({ ...seen, ...unstored });

  // Beside another edit, an older value may only show that the caller's copy is old. Taking it as
  // the base makes it a conflict, so that the app is asked.
  const base = { ...entry.base };
  const hasSeveralEdits = edited.filter((name) => name in seen).length > 1;
  for (const name of hasSeveralEdits ? edited : []) {
    if (!(name in pending) && wasReplaced(name, fields[name], base[name])) {
      base[name] = fields[name];
    }
  }
  return { ...entry, base, edited };
}

function storedOptionsOf(options: RunningCall["options"]): Entry["options"] {
  const headers = options.headers && [...new Headers(options.headers)];
  const [secret] = headers?.find(([name]) => CREDENTIAL.test(name)) ?? [];
  if (secret) throw new TypeError(`Cannot queue the header ${secret}: no credential is stored`);
  // What remains is for the backend.
  const used = ["signal", "onProgress", "params", "url", "invalidates", "optimistic", "queue"];
  return { ...pick(options, (name) => !used.includes(name)), headers };
}
