import { badArgument, checkArray, isRow, type Row, toKey } from "../base/mod.ts";
import type { Cache, HookName } from "../cache/mod.ts";
import { toJSON } from "../http/mod.ts";
import { type Address, memberOf } from "../url/mod.ts";
import { type Addressing, keylessError } from "./addressing.ts";
import { type Finished, successWith } from "./recorder.ts";

/** Changes to one collection that were made elsewhere, as a source's `receive` takes them. */
export interface ReceivedChanges {
  /** The objects that were created. */
  inserted?: readonly object[];
  /** The objects that were changed: each one whole, or just its key and the changed fields. */
  updated?: readonly object[];
  /** The objects that were deleted, or just their keys. */
  deleted?: readonly (object | string | number)[];
}

const HOOK_OF_GROUP = {
  inserted: "afterInsert",
  updated: "afterUpdate",
  deleted: "afterDelete",
} as const;

/** Changes as confirmed writes, in one group for each kind. Throws if any is wrong. */
export function writesOfChanges(
  cache: Cache,
  addressing: Addressing,
  folder: Address,
  changes: ReceivedChanges,
): Finished[][] {
  if (!isRow(changes) || Object.keys(changes).some((name) => !Object.hasOwn(HOOK_OF_GROUP, name))) {
    throw badArgument("changes", changes, "{inserted,updated,deleted}");
  }
  return Object.entries(HOOK_OF_GROUP).map(([name, hook]) =>
    checkArray(name, changes[name] as unknown[] ?? [])
      .map((it) => asWrite(cache, addressing, folder, hook, it))
  );
}

function asWrite(
  { keys, urls }: Cache,
  addressing: Addressing,
  within: Address,
  hook: HookName,
  given: unknown,
): Finished {
  const folder = within.path;
  const bareKey = hook === "afterDelete" ? toKey(given) : undefined;
  if (bareKey === undefined && !isRow(given)) throw badArgument("object", given, "an object");
  const object: Row = bareKey === undefined ? JSON.parse(toJSON(given)) : { id: given };
  const outcome = successWith(object);
  const write = { hook, object, sent: object, url: within.url, folder };
  if (hook === "afterInsert") return { write, outcome };

  const key = addressing.presentKeyOf(object, folder) ?? bareKey;
  if (key !== undefined) {
    const { url } = memberOf(urls, within, key);
    return { write: { ...write, url, key, alias: keys.idAliasOf?.(object, key, folder) }, outcome };
  }
  if (keys.idOf?.(object, folder) === undefined) {
    throw keylessError(keys, "receive", object, folder);
  }
  // The cache has no object of this id, so it can only make the lists stale.
  return { write };
}
