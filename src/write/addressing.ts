// Finds the URL of an object, from what reads and writes have shown.

import { isRow, type Key, type Row, shorten, show, toKey } from "../base/mod.ts";
import { identityOf } from "../cache/mod.ts";
import { type Address, memberOf, originOf } from "../url/mod.ts";
import type { WriteContext } from "./context.ts";
import type { Target } from "./planned_write.ts";

/** `within` and `url` are what the call names. Throws if the URL cannot be told. */
export function locate(
  context: WriteContext,
  method: string,
  object: Row,
  within?: Address,
  url?: Address,
): Target {
  if (url) return targetAt(context, url, object, within);
  if (within && method !== "DELETE" && isSingleton(context, within, object)) {
    return { url: within.url, folder: within.parent, key: within.key, isSingleton: true };
  }
  const key = within && presentKeyOf(context, object, within.path);
  if (within && key !== undefined) {
    context.renames?.refuseTakenKey(object, within.path, key);
    return { url: memberOf(context.urls, within, key).url, folder: within.path, key };
  }
  const address = ownAddressOf(context, object);
  if (!address) {
    if (within) throw keylessError(context, method, object, within.path);
    throw new TypeError(
      `Cannot ${method} ${show(object)}: it has no URL in this API, so name its folder`,
    );
  }
  const folder = address.parent;
  return { url: address.url, folder, key: context.cache.keys.keyOf(object, folder) ?? address.key };
}

/** The key under which the server has an object, even if the object is about to change it. */
export function presentKeyOf(
  { renames, cache }: WriteContext,
  object: Row,
  folder: string,
): Key | undefined {
  return (renames ?? cache.keys).keyOf(object, folder);
}

/** The error for an object that has no key in a folder. */
export function keylessError(
  { cache }: WriteContext,
  action: string,
  object: Row,
  folder: string,
): TypeError {
  const fields = cache.keys.fieldsOf(folder);
  const name = fields.find((name) => toKey(object[name]) === undefined) ?? `${fields}`;
  const fault = `has no ${
    object[name] == null ? "" : "exact "
  }\`${name}\`, which addresses the folder`;
  return new TypeError(
    `Cannot ${action} in ${shorten(folder)}/: the object ${show(object)} ${fault}`,
  );
}

/** An object's link, if that points into this API. Any other is data, as in a bookmark. */
function ownAddressOf(
  { cache, urls, writes, hasCredential, requested }: WriteContext,
  object: Row,
): Address | undefined {
  const link = writes.linkOf(object);
  if (link === undefined) return;
  // A link from the host's root is relative to wherever its row was read.
  const address = urls.address(urls.base || originOf(link) ? link : `http://unknown${link}`);
  const { path, parent, key } = address;
  const isKnown = cache.index.holders(parent, key).length || requested.has(parent);
  if (isKnown || urls.isUnderBase(path) || hasCredential(path)) return address;
  // Behind a proxy, the server may know itself by another name.
  const atOriginOf = (url = ""): string => originOf(url) + parent.slice(originOf(parent).length);
  const folder = urls.isUnderBase(atOriginOf(urls.base))
    ? atOriginOf(urls.base)
    : [...requested.keys()].find((url) => url === atOriginOf(url));
  if (folder && cache.keys.keyOf(object, folder) === key) {
    return memberOf(urls, urls.address(folder), key);
  }
}

function targetAt(context: WriteContext, address: Address, object: Row, within?: Address): Target {
  const { url, path, parent } = address;
  const folder = !within || within.path === path ? parent : within.path;
  const key = presentKeyOf(context, object, folder);
  if (key === undefined) {
    return {
      url,
      folder: parent,
      key: address.key,
      isSingleton: isSingleton(context, address, object),
    };
  }
  return { url, folder, key, isUnsure: folder === parent && key !== address.key };
}

/** Whether a URL was read as one object, and that may be this one. */
function isSingleton(
  { cache: { index, keys }, writes }: WriteContext,
  { path, parent, key }: Address,
  object: Row,
): boolean {
  const [list] = index.lists(path);
  return !list && index.holders(parent, key).some(({ spec, rows: { items: [row] } }) => {
    if (spec.address.path !== path || !isRow(row) || writes.isPage?.(row)) return false;
    const given = identityOf(keys, object, parent);
    return given === undefined || given === identityOf(keys, row, parent);
  });
}
