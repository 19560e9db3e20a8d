import { badArgument, checkArray, isRow, type Row, toKey } from "../base/mod.ts";
import type { HookName } from "../cache/mod.ts";
import { toJSON } from "../http/mod.ts";
import { type Address, memberOf } from "../url/mod.ts";
import { keylessError, presentKeyOf } from "./addressing.ts";
import type { WriteContext } from "./context.ts";
import { type Finished, recordElsewhere, sideEffectsOf } from "./record.ts";

/** Changes that were made elsewhere. */
export interface ReceivedChanges {
  /** New objects. */
  inserted?: readonly object[];
  /** Objects as they are now, or their key and the fields that changed. */
  updated?: readonly object[];
  /** Objects, or their keys. */
  deleted?: readonly (object | string | number)[];
}

const HOOKS = { inserted: "afterInsert", updated: "afterUpdate", deleted: "afterDelete" } as const;

/** Takes in changes as if they were this client's confirmed writes: all, or if one is wrong, none. */
export function receive(context: WriteContext, folder: Address, changes: ReceivedChanges): void {
  if (!isRow(changes) || Object.keys(changes).some((name) => !Object.hasOwn(HOOKS, name))) {
    throw badArgument("changes", changes, "{inserted,updated,deleted}");
  }
  const groups = Object.entries(HOOKS).map(([name, hook]) =>
    checkArray(name, changes[name] as unknown[] ?? []).map((it) =>
      asWrite(context, folder, hook, it)
    )
  );
  for (const group of groups) recordElsewhere(context, group, sideEffectsOf(context), "write");
  context.cache.flush();
}

function asWrite(
  context: WriteContext,
  within: Address,
  hook: HookName,
  given: unknown,
): Finished {
  const { cache: { keys }, urls } = context;
  const folder = within.path;
  const bareKey = hook === "afterDelete" ? toKey(given) : undefined;
  if (bareKey === undefined && !isRow(given)) throw badArgument("object", given, "an object");
  const object: Row = bareKey === undefined ? JSON.parse(toJSON(given)) : { id: given };
  const outcome = { status: "fulfilled", value: { status: 200, body: object } } as const;
  const write = { hook, object, sent: object, url: within.url, folder };
  if (hook === "afterInsert") return { write, outcome };

  const key = presentKeyOf(context, object, folder) ?? bareKey;
  if (key !== undefined) {
    const { url } = memberOf(urls, within, key);
    return { write: { ...write, url, key, alias: keys.idAliasOf?.(object, key, folder) }, outcome };
  }
  if (keys.idOf?.(object, folder) === undefined) {
    throw keylessError(context, "receive", object, folder);
  }
  // The cache has no object of this id, so it can only make the lists stale.
  return { write };
}
