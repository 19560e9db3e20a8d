// Turns the planned writes of a call into entries of the outbox.
import { badArgument, isRow, type Row } from "../../base/mod.ts";
import { isOpaque } from "../../cache/mod.ts";
import type { PlannedWrite } from "../../ledger/mod.ts";
import type { RunningCall, ServerTraits } from "../../write/mod.ts";
import { jsonWithoutPasswords } from "../storage/passwords.ts";
import { randomId, randomUUID } from "../storage/random_id.ts";
import { unpack } from "./bodies.ts";
import { type Entry, nameOfRow, pick } from "./entry.ts";
import { shownNameOf } from "./evidence/bases.ts";
import { isAsRead, isSameRead, valueIn } from "./evidence/compare.ts";
import type { Rows } from "./rows.ts";
import { TEMP_ID_PREFIX } from "./temp_id_format.ts";

const CREDENTIAL = /auth|cookie|token|nonce|secret|api-?key/;

/** The options that have done their work once an entry is made. Any other may be for the backend. */
const UNSTORED = [
  "body",
  "invalidates",
  "onProgress",
  "onUploadProgress",
  "optimistic",
  "params",
  "preview",
  "queue",
  "scope",
  "signal",
  "url",
];

/** An entry with no base yet, and with its files still among its fields. */
export function entryOf(
  rows: Rows,
  call: RunningCall,
  write: PlannedWrite,
): Entry {
  const { method, body, url, folder, key, alias, newKey, chosenKey, isSingleton, isUnsure } = write;
  const isInsert = method === "POST";
  const id = isInsert ? TEMP_ID_PREFIX + randomId() : randomId();
  // A delete sends no field, and so need not store a password that its row has shown.
  const fields = write.sent ?? JSON.parse(jsonWithoutPasswords(write.object));
  const content = typeof body === "object" ? unpack(body) : { fields };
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
    ...termsOf(call.options),
    effects: call.effects,
    chosenKey,
    needsOriginal: write.needsOriginal || undefined,
    isCopy: isCopy || undefined,
  };
}

/** Gives an insert a UUID in the field that its folder has for that, unless the caller has. */
export function withClientKey(rows: Rows, entry: Entry, clientKey: string | undefined): Entry {
  const { id, method, fields, encoding, target: { folder } } = entry;
  // A bare file has no room for a field.
  if (!clientKey || method !== "POST" || encoding === "file") return entry;
  const given = fields[clientKey];
  if (given !== undefined && given !== null && given !== "") {
    const isTaken = [...rows.cachedIn(folder).values()].some((row) => row[clientKey] === given);
    return { ...entry, clientKey, isCopy: isTaken || undefined };
  }
  const uuid = randomUUID();
  const keyed = { ...fields, [clientKey]: uuid };
  const chosenKey = rows.keyOf({ id, ...keyed }, folder) === uuid ? uuid : entry.chosenKey;
  return { ...entry, fields: keyed, clientKey, chosenKey, isCopy: undefined };
}

/** By id if that is known, so that it stays the same if the key changes. */
export function rowNameOf(
  rows: Rows,
  write: Pick<PlannedWrite, "alias" | "folder" | "key" | "object">,
): string {
  const { folder, key, alias, object } = write;
  const known = alias ? object : rows.copiesOf(write)[0]?.row;
  return nameOfRow(folder, rows.idOf(known, folder) ?? key);
}

/** Gives an update or delete the values that its row has. */
export function withBase(
  traits: ServerTraits,
  entry: Entry,
  confirmed: Row,
  readFrom: Entry["readFrom"],
): Entry {
  const { method, fields } = entry;
  if (method === "POST") return entry;
  if (method === "DELETE") return { ...entry, readFrom, base: { ...fields, ...confirmed } };
  const isWhole = method === "PUT" && !traits.savesEditsOnly;
  const needed = [
    ...Object.keys(fields).map((name) => shownNameOf(traits, confirmed, name)),
    ...traits.assignedFields.filter((name) => !isOpaque(name)),
    ...traits.texts?.timeFields ?? [],
  ];
  const base = pick(confirmed, (name) => isWhole || needed.includes(name));
  return { ...entry, readFrom, base };
}

/** What the caller of a write can know of its row. */
export interface Sight {
  /** The row with its queued writes. */
  seen: Row;
  /** The edits of those writes. */
  pending: Row;
  /** What our own writes have saved to it. */
  saved: Row;
  /** The edits of earlier calls that are still being stored, and so do not show yet. */
  unstored: Row;
  /** An old copy of the row that a field's value may come from. */
  oldCopyWith(field: string, value: unknown, present: unknown): Row | undefined;
}

/** Tells the edits in a whole body. */
export function withEdits(traits: ServerTraits, entry: Entry, sight: Sight): Entry {
  const { fields, encoding } = entry;
  const { seen, pending, saved, unstored, oldCopyWith } = sight;
  const isPending = (name: string): boolean =>
    Object.keys(pending).some((field) => shownNameOf(traits, seen, field) === name);
  const differing = (row: Row): string[] =>
    Object.keys(fields).filter((name) => {
      const value = valueIn(traits, row, name);
      return value === undefined || !isAsRead(traits, fields[name], value, !!encoding);
    });
  // A later read may have come from the HTTP cache, and be older than our own save.
  const unlikeSaved = differing({ ...seen, ...pick(saved, (name) => !isPending(name)) });
  let edited = [...new Set([...differing(seen), ...unlikeSaved])];
  // With no other edit, it is meant to take those back.
  if (!edited.length) edited = differing({ ...seen, ...unstored });

  // Beside another edit, an older value may only show that the caller's copy is old. Taking it as
  // the base makes it a conflict, so that the app is asked.
  const base = { ...entry.base };
  const hasSeveralEdits =
    edited.filter((name) => shownNameOf(traits, seen, name) in seen).length > 1;
  const unmasked = hasSeveralEdits ? edited.filter((name) => !(name in pending)) : [];
  const present = entry.base ?? {};
  for (const name of unmasked) {
    const old = oldCopyWith(name, fields[name], valueIn(traits, present, name));
    if (!old) continue;
    // The other edits may then have been made to that copy too. With two possible bases, they conflict.
    for (const other of unmasked.filter((it) => it in old && !(it in saved))) {
      if (!isSameRead(old[other], present[other])) base[other] = null;
    }
    base[name] = fields[name];
  }
  return { ...entry, base, edited };
}

/** What an entry keeps of the options of its call. */
export function termsOf(options: RunningCall["options"]): Pick<Entry, "options" | "scope"> {
  const { scope } = options;
  if (scope !== undefined && typeof scope !== "string" && typeof scope !== "number") {
    throw badArgument("scope", scope, "a string");
  }
  const headers = options.headers && [...new Headers(options.headers)];
  const [secret] = headers?.find(([name]) => CREDENTIAL.test(name)) ?? [];
  if (secret) throw new TypeError(`Cannot queue the header ${secret}: no credential is stored`);
  return { options: { ...pick(options, (name) => !UNSTORED.includes(name)), headers }, scope };
}
