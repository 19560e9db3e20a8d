// Fits the reply to a write to the queries that hold its object in other field sets.

import { equal, isRow, mapValues, type Row } from "../base/mod.ts";
import {
  type Cache,
  type Changed,
  type Copy,
  copyIn,
  isOpaque,
  matchesRequestedKey,
  type QueryData,
  sameFieldSet,
  shapeOf,
  typeOf,
  withoutParams,
} from "../cache/mod.ts";
import type { PlannedWrite, Target } from "../ledger/mod.ts";

const MISMATCH = Symbol();

/** Whether a reply can stand in a query as it is, give it some fields, or neither. */
export type Match = "whole" | "fields" | undefined;

/** How the reply to a write suits the queries of a shape. */
export function matchOf(
  { shapeRules, urls }: Cache,
  { url, folder }: Target,
  row: Row,
  shape: string,
): Match {
  const { fieldParams, replyShape, hasRawReplies } = shapeRules.routes;
  const own = shapeRules.ofList(urls.address(url).search, row);
  if (!own && (shape ? shape === replyShape : !hasRawReplies?.(folder))) return "whole";
  const ofValues = (it: string): string => withoutParams(it, (name) => fieldParams.includes(name));
  return ofValues(shape) === ofValues(own) ? "fields" : undefined;
}

/** A written object as one query would hold it, unless too little is known. */
export function fitReply(
  cache: Cache,
  write: Target & Partial<PlannedWrite>,
  object: Changed,
  data: QueryData,
  draft: Row | undefined,
): Copy | undefined {
  const { spec, rows } = data;
  const { row } = object;
  if (write.hook === "afterDelete") return { row, isExact: true };
  // `/users/me/` may give more than the user's own URL, so only a write to it tells.
  if (!matchesRequestedKey(data) && object.key !== spec.key) return;
  const shape = shapeOf(data, row);
  const match = matchOf(cache, write, row, shape);
  if (!match) return;
  const held = spec.key === undefined ? copyIn(rows, object) : rows.items[0];
  const model = held ?? rows.items[0] ?? cache.schemas.samplesOf(write.folder, shape).listed;
  if (!isRow(model)) return { row, isExact: false };
  if (sameFieldSet(model, row)) return { row, isExact: match === "whole" && !data.isAbbreviated };
  const fields = fittingFields(model, row, write.sent);
  if (held) return { row: { ...model, ...fields }, isExact: false };
  // A new row from a slimmer serializer, or with a field of another type, could break a view.
  const isSlimmer = Object.keys(row).length < Object.keys(model).length;
  const hasMismatch = Object.keys(model).some((name) => name in row && !(name in fields));
  if (!isSlimmer && !hasMismatch) return { row: fields, isExact: false };
  // Its preview is showing already, and must not flicker away.
  return draft && { row: { ...draft, ...fields }, isExact: false };
}

/**
 * The fields of `row` that `model` has, cut to its field set. A value that comes back as it was `sent`
 * is free-form data, and is kept whole.
 */
function fittingFields(model: Row, row: Row, sent?: Row): Row {
  const fields = Object.keys(model).filter((name) => Object.hasOwn(row, name)).map((name) => {
    const [old, value] = [model[name], row[name]];
    const isData = typeOf(old) === typeOf(value) && equal(value, sent?.[name]);
    const cut = isData ? value : cutTo(old, value);
    return [name, cut === MISMATCH && isOpaque(name) ? value : cut];
  });
  return Object.fromEntries(fields.filter(([, value]) => value !== MISMATCH));
}

function cutTo(model: unknown, value: unknown): unknown {
  if (value === undefined) return MISMATCH;
  if (model == null || value === null) return value;
  if (typeOf(model) !== typeOf(value)) return MISMATCH;
  if (typeof model !== "object") return value;
  const cut = Array.isArray(value)
    ? value.map((item) => cutTo((model as unknown[])[0], item))
    : mapValues(model, (inner, name) => cutTo(inner, (value as Row)[name]));
  return Object.values(cut).includes(MISMATCH) ? MISMATCH : cut;
}
