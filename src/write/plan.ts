// Works out what to send for an object, and where.

import { badArgument, isPlain, isRow, mapValues, type Row } from "../base/mod.ts";
import type { HookName } from "../cache/mod.ts";
import { encodeBody, fieldsOfForm } from "../http/mod.ts";
import { locate } from "./addressing.ts";
import type { WriteContext } from "./context.ts";
import type { PlannedWrite, Target, WriteCall, WriteMethod } from "./planned_write.ts";

/** The hook that each method of writing runs. */
export const HOOKS: Record<WriteMethod, HookName> = {
  POST: "afterInsert",
  PUT: "afterUpdate",
  PATCH: "afterUpdate",
  DELETE: "afterDelete",
};

/** Throws if the object cannot be sent, or its URL cannot be told. */
export function planWrite(context: WriteContext, call: WriteCall, given: unknown): PlannedWrite {
  if (!isRow(given)) throw badArgument("object", given, "an object");
  const { keys } = context.cache;
  const { method } = call;
  const form = fieldsOfForm(given);
  const object = form ?? (ArrayBuffer.isView(given) ? {} : { ...given });
  const write: PlannedWrite = {
    method,
    hook: HOOKS[method],
    object,
    ...targetOf(context, call, object),
  };
  const { folder, key } = write;
  if (method !== "POST") write.alias = keys.idAliasOf?.(object, key, folder);
  if (method !== "DELETE") {
    const hasFields = !form && (isPlain(given) || Object.keys(object).length > 0);
    const { edits } = context.writes;
    const fields = hasFields && edits ? edits.find(context, write, given) : given;
    setBody(write, fields ?? given);
    write.needsOriginal = !fields;
    const asked = keys.keyOf(object, folder);
    if (asked !== key) write.newKey = asked;
  }
  // A form has no preview.
  if (call.options.optimistic && typeof write.body !== "object") addPreview(context, write);
  return write;
}

export function setBody(write: PlannedWrite, value: unknown): void {
  write.needsOriginal = false;
  write.body = encodeBody(value);
  write.sent = typeof write.body === "string" ? JSON.parse(write.body) : fieldsOfForm(value);
}

export function addPreview(context: WriteContext, write: PlannedWrite): void {
  write.isPreviewed = write.key !== undefined && !write.needsOriginal;
  if (write.method === "POST" && write.sent) {
    write.draft = draftOf(context, write.sent, write.folder);
  }
}

/** Finds a write's URL again when its turn comes, as an earlier write may have changed the key. */
export function retarget(context: WriteContext, call: WriteCall, write: PlannedWrite): void {
  const { object, folder, key, alias } = write;
  if (alias === undefined || key === undefined) return;
  if (context.renames?.knows(object, folder)) {
    Object.assign(write, { isSingleton: false, isUnsure: false }, targetOf(context, call, object));
  } else if (call.options.url === undefined) {
    // The object may have been deleted meanwhile, and its key given to another.
    context.renames?.refuseTakenKey(object, folder, key);
  }
}

function targetOf(
  context: WriteContext,
  { method, folderURL, options }: WriteCall,
  object: Row,
): Target {
  const { urls } = context;
  const [within, url] = [folderURL, options.url].map((it) =>
    it === undefined ? it : urls.address(it)
  );
  const target = method === "POST" && within
    ? { url: within.url, folder: within.path }
    : locate(context, method, object, within, url);
  return options.params ? { ...target, url: urls.address(target.url, options.params).url } : target;
}

/** The fields of a new object, in the form that the folder's rows have them. */
function draftOf({ cache, writes }: WriteContext, sent: Row, folder: string): Row {
  const [model] = [...cache.index.lists(folder)].flatMap(({ rows }) => rows.items.slice(0, 1));
  return mapValues(sent, (value, name) => {
    const field = (model as Row | undefined)?.[name];
    // Only the form of another row's field, and none of its text.
    const blank = isRow(field) ? mapValues(field, () => "") : undefined;
    return writes.preview?.(blank, value) ?? value;
  });
}
