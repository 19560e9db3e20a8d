// Makes the rows that stand for inserts until the server has them, and puts them into lists.
import { attach, isRow, mapValues, type Row, toKey } from "../base/mod.ts";
import { type Cache, hookOf } from "../cache/mod.ts";
import type { ViewBase } from "../read/mod.ts";
import { isUUID, isWithin, memberOf } from "../url/mod.ts";
import type { Drafts } from "./draft_list.ts";
import type { PlannedWrite, PreviewRules } from "./planned_write.ts";

/** A hook function gets this many drafts one by one, and any more at once, to stay linear. */
const MAX_PLACED_SINGLY = 50;

/** Inserts are sent in order, so only the oldest can have reached a list before their replies. */
const MAX_SOUGHT = 100;

/** The fields of a new object, in the form that the folder's rows have them. */
export function draftOf(
  cache: Cache,
  rules: PreviewRules,
  { sent = {}, folder, chosenKey }: PlannedWrite,
  tempId?: string,
): Row {
  const model = modelRowOf(cache, folder);
  const draft = mapValues(sent, (value, name) => {
    const field = model?.[name];
    // Only the form of another row's field, and none of its text.
    const blank = isRow(field) ? mapValues(field, () => "") : undefined;
    return rules.preview?.(blank, value) ?? value;
  });
  if (tempId === undefined) return draft;

  draft.id = draftIdOf(sent, chosenKey, tempId);
  const { urls } = cache;
  const { url } = memberOf(urls, urls.address(folder), chosenKey ?? tempId);
  const link = model && "url" in model && rules.linkOf(model);
  // A `url` that points elsewhere is data.
  if (link && isWithin(urls.address(link).path, folder)) draft.url = url;
  // With no row to go by, it has one that spreads and JSON do not see.
  else if (!model && !draft.url) attach(draft, { url });
  return draft;
}

/** The `id` of a queued insert's row: the one that its caller has chosen, or else the temporary one. */
export function draftIdOf(fields: Row, chosenKey: string | undefined, tempId: string): string {
  return chosenKey !== undefined && fields.id === chosenKey ? chosenKey : tempId;
}

/** The UUID in a new object, if that is what its folder's rows go by and no other row is known to have it. */
export function chosenKeyOf(cache: Cache, fields: Row, folder: string): string | undefined {
  const { index, keys, urls } = cache;
  const key = keys.keyOf(fields, folder);
  if (!isUUID(key) || urls.tempIds.isChosen(key)) return;
  if (index.holders(folder, key).some(({ rows }) => rows.get(key))) return;
  const model = modelRowOf(cache, folder);
  const isKeyField = (name: string): boolean =>
    fields[name] === key && (!model || toKey(model[name]) === keys.keyOf(model, folder));
  return Object.keys(fields).some(isKeyField) ? key : undefined;
}

/** The drafts that a list has no saved row for. */
export function unlistedOf(
  { rows }: ViewBase,
  drafts: readonly Row[],
  { keyOf }: Drafts,
): readonly Row[] {
  const listed = new Set(drafts.slice(0, MAX_SOUGHT).filter((draft) => rows.get(keyOf(draft))));
  return listed.size ? drafts.filter((draft) => !listed.has(draft)) : drafts;
}

/** Puts new rows where a list's hook would. */
export function withDrafts(
  { spec }: ViewBase,
  list: unknown[],
  drafts: readonly unknown[],
  onError: (error: unknown) => void,
): unknown[] {
  const hook = hookOf(spec, "afterInsert");
  if (!drafts.length) return list;

  // V8 joins plain arrays much faster than one that has a list's members.
  if (hook === "push") return [...list].concat(drafts);
  if (hook === "unshift") return [...drafts].reverse().concat([...list]);
  if (typeof hook !== "function") return list;
  // The hook will get them one by one as they are confirmed, and they should not move then.
  const groups = drafts.length > MAX_PLACED_SINGLY ? [drafts] : drafts.map((draft) => [draft]);
  let placed = list;
  try {
    for (const group of groups) {
      const outcome = hook([...placed], [...group]);
      if (Array.isArray(outcome)) placed = [...outcome];
    }
  } catch (error) {
    onError(error);
  }
  return placed;
}

/** Some cached row of a folder, which shows what its rows look like. */
export function modelRowOf({ index }: Pick<Cache, "index">, folder: string): Row | undefined {
  for (const { rows: { items: [first] } } of index.lists(folder)) {
    if (isRow(first)) return first;
  }
}
