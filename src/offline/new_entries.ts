// Turns the planned writes of a call into entries of the outbox.
import { isRow, type Row } from "../base/mod.ts";
import { isBlob } from "../http/mod.ts";
import type { Rows } from "../source/plugin_rows.ts";
import type { PlannedWrite, RunningCall } from "../write/mod.ts";
import { unpack } from "./bodies.ts";
import { isSavedAs, isUnchanged } from "./compare.ts";
import { type Entry, nameOfRow, pick } from "./entry.ts";
import { randomId } from "./random_id.ts";
import { newTempId } from "./temp_ids.ts";

const CREDENTIAL = /auth|cookie|token|nonce|secret|api-?key/;

/** An entry with no base yet, and with its files still among its fields. */
export function entryOf(rows: Rows, call: RunningCall, write: PlannedWrite): Entry {
  const { method, body, folder, alias, isSingleton, isUnsure, needsOriginal } = write;
  const isInsert = method === "POST";
  const id = isInsert ? newTempId() : randomId();
  const content = typeof body === "object" ? unpack(body) : { fields: write.sent ?? write.object };
  if (!isRow(content.fields)) throw new TypeError(`Cannot queue a body that is no object`);
  const target = { url: write.url, folder, key: write.key, alias, isSingleton, isUnsure };
  return {
    id,
    order: 0,
    method,
    target,
    row: isInsert ? nameOfRow(folder, id) : rowNameOf(rows, target, write.object),
    ...content,
    options: storedOptionsOf(call.options),
    effects: call.effects,
    needsOriginal: needsOriginal || undefined,
    isCopy: isInsert && !!rows.copiesOf({ folder, key: rows.keyOf(write.object, folder) })[0] ||
      undefined,
  };
}

/** By id if that is known, so that it stays the same if the key changes. */
export function rowNameOf(rows: Rows, target: Entry["target"], object: Row): string {
  const { folder, key, alias } = target;
  const known = alias ? object : rows.copiesOf(target)[0]?.row;
  return nameOfRow(folder, rows.idOf(known, folder) ?? key);
}

/** What the caller of a write can see of its row. */
export interface Sight {
  confirmed: Row;
  /** The values of the queued writes to it. */
  pending?: Row;
  /** Whether someone else has lately changed a field from this value to its present one. */
  wasReplaced?(field: string, value: unknown, present: unknown): boolean;
}

/** Gives an update or delete the values that its row has. */
export function withBase(entry: Entry, { confirmed }: Sight): Entry {
  const { method, fields } = entry;
  if (method === "POST") return entry;
  if (method === "DELETE") return { ...entry, base: { ...fields, ...confirmed } };
  return { ...entry, base: pick(confirmed, (name) => name in fields) };
}

/** Tells the edits in a whole body. `unstored` has those of earlier calls, which do not show yet. */
export function withEdits(entry: Entry, sight: Sight, unstored: Row): Entry {
  const { fields, encoding } = entry;
  const { confirmed, pending = {}, wasReplaced } = sight;
  const isSame = (mine: unknown, seen: unknown): boolean =>
    encoding ? !isBlob(mine) && isSavedAs(mine, seen) : isUnchanged(mine, seen);
  const differing = (seen: Row): string[] =>
    Object.keys(fields).filter((name) => !(name in seen) || !isSame(fields[name], seen[name]));
  const seen = { ...confirmed, ...pending };
  let edited = differing(seen);
  // With no other edit, it is meant to take those back.
  if (!edited.length) edited = differing({ ...seen, ...unstored });

  // Beside another edit, an older value may only show that the caller's copy is old. Taking it as
  // the base makes it a conflict, so that the app is asked.
  const base = { ...entry.base };
  for (const name of edited.filter((name) => name in seen).length > 1 ? edited : []) {
    if (!(name in pending) && wasReplaced?.(name, fields[name], base[name])) {
      base[name] = fields[name];
    }
  }
  return { ...entry, base, edited };
}

function storedOptionsOf(options: RunningCall["options"]): Entry["options"] {
  const headers = options.headers && [...new Headers(options.headers)];
  const [secret] = headers?.find(([name]) => CREDENTIAL.test(name)) ?? [];
  if (secret) throw new TypeError(`Cannot queue the header ${secret}: no credential is stored`);
  // What remains is for the backend, such as `force`.
  const used = ["signal", "onProgress", "params", "url", "invalidates", "optimistic", "queue"];
  return { ...pick(options, (name) => !used.includes(name)), headers };
}
