import { badArgument, isPlain, isRow, type Row } from "../base/mod.ts";
import type { Cache } from "../cache/mod.ts";
import { encodeBody, fieldsOfForm } from "../http/mod.ts";
import { chosenKeyOf, HOOKS, type PlannedWrite, resolveWrite } from "../ledger/mod.ts";
import type { Addressing } from "./addressing.ts";
import type { WriteCall } from "./call.ts";
import type { EditFinder } from "./rules.ts";

/** Works out what to send for an object, and where. Throws if either cannot be told. */
export function planWrite(
  cache: Cache,
  addressing: Addressing,
  edits: EditFinder | undefined,
  call: WriteCall,
  given: unknown,
): PlannedWrite {
  if (!isRow(given)) throw badArgument("object", given, "an object");
  const { keys } = cache;
  const { method } = call;
  const form = fieldsOfForm(given);
  const object = form ?? copyOf(given);
  const write: PlannedWrite = {
    method,
    hook: HOOKS[method],
    object,
    ...addressing.targetOf(call, object),
  };
  const { folder, key } = write;

  if (method !== "DELETE") {
    const hasFields = !form && (isPlain(given) || Object.keys(object).length > 0);
    const fields = hasFields && edits ? edits.find(cache, write, given) : given;
    setBody(write, fields ?? given);
    write.needsOriginal = !fields;
    const asked = keys.keyOf(object, folder);
    if (asked !== key) write.newKey = asked;
  }
  if (method === "POST") write.chosenKey = chosenKeyOf(cache, object, folder);
  else write.alias = keys.idAliasOf?.(object, key, folder);

  const isForm = typeof write.body === "object";
  write.isPreviewed = !!call.options.optimistic && !isForm && !write.needsOriginal;
  return resolveWrite(cache, write);
}

export function setBody(write: PlannedWrite, value: unknown): void {
  write.needsOriginal = false;
  write.body = encodeBody(value);
  write.sent = typeof write.body === "string" ? JSON.parse(write.body) : fieldsOfForm(value);
}

/** Bytes have no fields. */
function copyOf(object: Row): Row {
  return ArrayBuffer.isView(object) ? {} : { ...object };
}
