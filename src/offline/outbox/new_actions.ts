// Turns a low-level write into an entry of the outbox.
import { badArgument, isPlain, isRow, type Row } from "../../base/mod.ts";
import { type Body, type Request, toJSON } from "../../http/mod.ts";
import type { Target, WriteMethod } from "../../ledger/mod.ts";
import { isUUID } from "../../url/mod.ts";
import type { ActionCall } from "../../write/mod.ts";
import { randomId } from "../storage/random_id.ts";
import { unpack } from "./bodies.ts";
import type { Action, Entry } from "./entry.ts";
import { rowNameOf, termsOf } from "./new_entries.ts";
import type { Rows } from "./rows.ts";
import { isTempId } from "./temp_id_format.ts";

/** An entry with its files still among its fields. `isPending` tells of rows that no query has. */
export function actionEntryOf(
  rows: Rows,
  { effects, options }: ActionCall,
  request: Request,
  isPending: (target: Target) => boolean,
): Entry {
  const id = randomId();
  const { url, path } = rows.address(request.url);
  const preview = previewOf(options.preview);
  const row = rowAbove(rows, url, (it) => rows.copiesOf(it).length > 0 || isPending(it));
  if (!row && Object.keys(preview).length) {
    throw new TypeError(
      `Cannot preview ${request.method} ${url}: it is under no row that is known`,
    );
  }
  // With no row, it gets a unique row name, and so blocks no row's writes.
  const target = row ?? { url, folder: path, key: id };
  const { isWrapped, ...content } = contentOf(request.body);
  const scopes = row && effects.includesOwners ? [rows.address(row.url).path] : [];
  return {
    id,
    order: 0,
    method: "PATCH",
    target,
    row: rowNameOf(rows, { ...target, object: {} }),
    ...content,
    ...termsOf(options),
    effects: { ...effects, scopes: [...effects.scopes, ...scopes] },
    action: { method: request.method as WriteMethod, url, preview, isWrapped },
  };
}

function previewOf(given: unknown): Row {
  if (given !== undefined && !isPlain(given)) throw badArgument("preview", given, "an object");
  return JSON.parse(toJSON(given ?? {}));
}

function contentOf(
  body: Body | undefined,
): Pick<Entry, "fields" | "encoding"> & Pick<Action, "isWrapped"> {
  if (typeof body === "object") return unpack(body);
  if (body === undefined) return { fields: {}, isWrapped: true };
  const value = JSON.parse(body);
  return isRow(value) ? { fields: value } : { fields: { body: value }, isWrapped: true };
}

/** The nearest row at or above a URL: one that is known, or that has what can only be an id. */
function rowAbove(
  rows: Rows,
  url: string,
  isKnown: (target: Target) => boolean,
): Target | undefined {
  for (let at = rows.address(url); rows.isUnderBase(at.parent); at = rows.address(at.parent)) {
    const { parent: folder, key } = at;
    if (key === undefined) return;
    const target = { url: rows.urlOf(folder, key), folder, key };
    if (typeof key === "number" || isUUID(key) || isTempId(key) || isKnown(target)) return target;
  }
}
