// Puts real ids into writes that were made with temporary ones.
import type { Key, Row } from "../base/mod.ts";
import type { Cache } from "../cache/mod.ts";
import { type Body, copyOfForm, entriesOfForm, isBlob, isForm } from "../http/mod.ts";
import { memberOf, type TempIds, type URLs } from "../url/mod.ts";
import type { PlannedWrite } from "./planned_write.ts";

/** The temporary ids of the rows that a write refers to, and that the server does not know. */
export function referencesOf(
  tempIds: TempIds,
  { url, body, sent }: { url: string; body?: Body; sent?: Row },
): string[] {
  return tempIds.realId.wasUsed ? tempIds.referencesIn(url, textOf(body ?? sent)) : [];
}

/** A write with the real ids that are known. */
export function resolveWrite(
  { keys, urls: { tempIds } }: Cache,
  write: PlannedWrite,
): PlannedWrite {
  if (tempIds.realId.isEmpty) return write;
  const { url, key, object, sent, body } = write;
  const text = `${url} ${key} ${typeof body === "string" ? body : textOf(sent ?? object)}`;
  if (tempIds.resolve(text) === text) return write;
  const resolved = {
    ...write,
    ...tempIds.resolve({ url, folder: write.folder, object, sent }),
    key: tempIds.find(key)?.key ?? key,
    body: resolveBody(tempIds, body),
  };
  if (key !== resolved.key) {
    resolved.alias = keys.idAliasOf?.(resolved.object, resolved.key, resolved.folder);
  }
  return resolved;
}

/** An update or delete of an inserted row, addressed to the key that the server has given that. */
export function withKey(urls: URLs, write: PlannedWrite, key: Key): PlannedWrite {
  const { parent, search } = urls.address(write.url);
  // The `url` option may have sent it elsewhere.
  if (parent !== write.folder) return { ...write, key };
  return { ...write, key, url: memberOf(urls, { ...urls.address(parent), search }, key).url };
}

/** A body with the real ids that are known. It is the same one if it has no such id. */
export function resolveBody(tempIds: TempIds, body: Body | undefined): Body | undefined {
  const text = tempIds.realId.isEmpty ? "" : textOf(body);
  if (body === undefined || isBlob(body) || tempIds.resolve(text) === text) return body;
  if (typeof body === "string") return resolveText(tempIds, body);
  return copyOfForm(body, (text) => `${tempIds.resolve(text)}`);
}

/** In JSON, a real id may be a number. */
function resolveText(tempIds: TempIds, text: string): string {
  try {
    return JSON.stringify(tempIds.resolve(JSON.parse(text)));
  } catch {
    return `${tempIds.resolve(text)}`;
  }
}

function textOf(body: Body | Row | undefined): string {
  if (body === undefined || isBlob(body)) return "";
  if (typeof body === "string") return body;
  const values = isForm(body) ? entriesOfForm(body).map(([, value]) => value) : body;
  return JSON.stringify(values, (_, value) => typeof value === "bigint" ? `${value}` : value);
}
