import type { Edit } from "../cache/hooks.ts";
import type { HookName } from "../cache/query.ts";
import { isRow, type Key, type Row } from "../cache/values.ts";
import { encodeBody } from "../http/body.ts";
import type { Core } from "./core.ts";
import type { Dialect, Write } from "./dialect.ts";
import { badArgument } from "./options.ts";
import type { Address } from "./urls.ts";

/** A write, and where its object is in the cache. An insert has no key yet. */
export interface Job extends Write {
  hook: HookName;
  place: Address;
  folder: string;
  key?: Key;
  /** Set if the write is optimistic. */
  edit?: Edit;
}

/** Works out what to send for an object, and where. Throws if that cannot be told. */
export function planJob(
  { cache, dialect, urls }: Core,
  method: Write["method"],
  within: Address | undefined,
  given: unknown,
  optimistic?: boolean,
): Job {
  if (!isRow(given)) throw badArgument("object", given, "an object");
  const isForm = given instanceof FormData;
  const object: Row = isForm ? Object.fromEntries(given as never) : { ...given };
  let place = within!;
  let key: Key | undefined;
  if (method !== "POST") {
    const link = dialect.linkOf(object);
    key = within && cache.host.keyOf(object, within.path);
    if (key !== undefined) place = urls.member(within!, key);
    else if (typeof link === "string") place = urls.address(link);
    else {
      const needs = within ? "a key that is exact" : "its own URL, or a folder";
      throw badArgument("object", object, needs);
    }
    key ??= cache.host.keyOf(object, place.parent) ?? place.key;
  }
  const folder = key === undefined ? place.path : place.parent;
  const hook = method === "POST"
    ? "afterInsert"
    : method === "DELETE"
    ? "afterDelete"
    : "afterUpdate";
  const job: Job = { method, url: place.url, object, hook, place, folder, key };
  if (method !== "DELETE") {
    const copies = cache.index.holders(folder, key).map((query) => query.rows.get(key));
    job.body = encodeBody(!isForm && dialect.writable?.(object, copies) || given);
  }
  if (optimistic && key !== undefined && !isForm) job.edit = editOf(dialect, job.body as string);
  return job;
}

/** A write with no body is a delete. */
function editOf(dialect: Dialect, body?: string): Edit {
  const patch = body && JSON.parse(body);
  return (row) =>
    patch && Object.fromEntries(
      Object.entries(row!).map(([name, old]) => [
        name,
        Object.hasOwn(patch, name) ? dialect.preview?.(old, patch[name]) ?? patch[name] : old,
      ]),
    );
}
