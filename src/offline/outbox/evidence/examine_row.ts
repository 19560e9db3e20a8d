// Finds the row of an update or a delete on the server, and decides whether the write may go.
import type { Row } from "../../../base/mod.ts";
import { isUUID } from "../../../url/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { editsOf, type Entry, GONE, type Hold, movedTo, nameOfRow, pick } from "../entry.ts";
import type { Rows } from "../rows.ts";
import { ownPartOf, rebased, showsField } from "./bases.ts";
import {
  conflictOf,
  disputedFieldsOf,
  fitsAsWritten,
  hasAllEdits,
  hasChanged,
} from "./conflicts.ts";
import { isFinal, isMissing, unlessRefused } from "./failures.ts";
import {
  type Inquiry,
  readRow,
  readSource,
  type Sending,
  type Verdict,
  writableFieldsOf,
} from "./inquiry.ts";
import { Listing } from "./listing.ts";

/** A list is searched no further for a second opinion. */
const MAX_PAGES_TO_COMPARE = 10;

const ROW_IS_GONE = { hold: GONE };

export async function examineRow(inquiry: Inquiry, entry: Entry): Promise<Verdict> {
  if (entry.refusal) return await examineRefused(inquiry, entry, entry.refusal);
  const { withoutSources } = inquiry.findings;
  const { folder } = entry.target;
  const skipsSource = withoutSources.has(folder);
  const verdict = await readAndJudge(inquiry, entry);
  if (!skipsSource || !("hold" in verdict)) return verdict;
  // This row's source may be readable, though another's was not.
  withoutSources.delete(folder);
  return await readAndJudge(inquiry, entry);
}

/** What a refused update has saved all the same is our own doing. */
async function examineRefused(inquiry: Inquiry, entry: Entry, hold: Hold): Promise<Verdict> {
  const { rows, state } = inquiry;
  const { traits } = rows;
  const row = await unlessRefused(traits, readSource(inquiry, rowURLOf(rows, entry.target))) ?? {};
  const saved = pick(editsOf(entry), (name) => showsField(traits, entry, row, name));
  const learnt = rebased(traits, entry, ownPartOf(traits, saved, row), state.lastOrder);
  return { hold, learnt: { ...learnt, refusal: undefined } };
}

async function readAndJudge(inquiry: Inquiry, entry: Entry): Promise<Verdict> {
  const { rows } = inquiry;
  const { traits } = rows;
  if (entry.isForced) return { send: sendingOf(traits, entry) };
  const url = rowURLOf(rows, entry.target);
  let theirs: Row | undefined;
  try {
    theirs = await readSource(inquiry, url);
  } catch (error) {
    if (!isFinal(traits, error)) throw error;
    if (!isMissing(traits, error)) {
      // The user may write it, but not read it here.
      const listed = await findInLists(inquiry, entry);
      return listed ? await judge(inquiry, entry, listed) : { send: sendingOf(traits, entry) };
    }
    if (hasLastingKey(traits, entry)) {
      return entry.method === "DELETE" ? { done: entry.fields } : ROW_IS_GONE;
    }
  }
  if (theirs && !isAnotherRow(rows, entry, theirs)) return await judge(inquiry, entry, theirs);
  return await followRename(inquiry, entry);
}

/** Whether a row's key cannot change, so that a 404 shows that the row is gone. */
export function hasLastingKey({ assignedFields }: ServerTraits, entry: Entry): boolean {
  const { base, fields, target: { key, isSingleton } } = entry;
  const isId = assignedFields.some((name) => (base?.[name] ?? fields[name]) === key);
  return !!isSingleton || typeof key === "number" || isUUID(key) || isId;
}

/** The `url` option may name an action of the row. */
function rowURLOf(rows: Rows, { url, folder, key = "" }: Entry["target"]): string {
  return rows.address(url).parent === folder ? url : rows.urlOf(folder, key);
}

/** A key that can change may have passed to another row. */
function isAnotherRow(rows: Rows, entry: Entry, theirs: Row): boolean {
  const { row, target: { folder, key, isUnsure } } = entry;
  const id = rows.idOf(theirs, folder);
  const knowsId = !isUnsure && !hasLastingKey(rows.traits, entry) && row !== nameOfRow(folder, key);
  return knowsId && id !== undefined && row !== nameOfRow(folder, id);
}

async function followRename(inquiry: Inquiry, entry: Entry): Promise<Verdict> {
  const { rows } = inquiry;
  const { folder } = entry.target;
  const key = rows.keyOf(await findInLists(inquiry, entry), folder);
  if (key === undefined || key === entry.target.key) return ROW_IS_GONE;
  const target = movedTo(entry.target, key, rows.urlOf(folder, key));
  const theirs = await unlessRefused(rows.traits, readSource(inquiry, target.url));
  if (!theirs || isAnotherRow(rows, entry, theirs)) return ROW_IS_GONE;
  const verdict = await judge(inquiry, { ...entry, target }, theirs);
  if ("hold" in verdict) return { ...verdict, learnt: { target } };
  return "send" in verdict ? { send: { ...verdict.send, target } } : verdict;
}

/** Looks for a write's row in the lists that have shown it, and in its folder's. */
async function findInLists(inquiry: Inquiry, entry: Entry): Promise<Row | undefined> {
  const { rows } = inquiry;
  const queries = [entry, ...rows.copiesOf(entry.target)].map(({ readFrom }) => readFrom);
  const lists = queries.flatMap((query) => query?.isList ? [query.url] : []);
  for (const url of new Set([...lists, rows.address(entry.target.folder).url])) {
    const row = await findInList(inquiry, entry, url);
    if (row) return row;
  }
}

async function findInList(
  inquiry: Inquiry,
  { row, target: { folder } }: Entry,
  url: string,
  maxPages?: number,
): Promise<Row | undefined> {
  const listing = await Listing.open(inquiry, [url], folder);
  return await listing?.find((_, id) => nameOfRow(folder, id) === row, maxPages);
}

async function judge(inquiry: Inquiry, entry: Entry, theirs: Row): Promise<Verdict> {
  const { traits } = inquiry.rows;
  const inTrash = judgeTrashed(traits, entry, theirs);
  if (inTrash) return inTrash;

  let disputed = disputedFieldsOf(traits, entry, theirs);
  if (disputed.length) disputed = await writableAmong(inquiry, entry, theirs, disputed);
  if (disputed.length) disputed = await changedInOwnForm(inquiry, entry, disputed);
  if (disputed.length) return { hold: conflictOf(traits, entry, theirs, disputed) };
  if (entry.method !== "DELETE" && hasAllEdits(traits, entry, theirs)) return { done: theirs };
  const sending = sendingOf(traits, entry, theirs);
  const isEmpty = sending.method === "PATCH" && !Object.keys(sending.fields).length;
  return isEmpty ? { done: theirs } : { send: sending };
}

/** Gives nothing unless someone has moved the row to the trash, and that settles the write. */
function judgeTrashed({ trash }: ServerTraits, entry: Entry, theirs: Row): Verdict | undefined {
  const { method, fields, base = {}, mayRestore, options } = entry;
  if (!trash || theirs[trash.field] !== trash.value || base[trash.field] === trash.value) return;
  if (method === "DELETE") return trash.isSkippedBy(options) ? undefined : { done: theirs };
  const restores = trash.field in fields && (mayRestore || base[trash.field] === undefined);
  return restores ? { send: { fields, before: theirs } } : ROW_IS_GONE;
}

/** If the server does not say, any field may be writable. */
async function writableAmong(
  inquiry: Inquiry,
  entry: Entry,
  theirs: Row,
  names: string[],
): Promise<string[]> {
  const { rows } = inquiry;
  const { target } = entry;
  const writable = await writableFieldsOf(inquiry, entry, rowURLOf(rows, target));
  if (!writable) return names;
  const isWrittenByKey = (name: string): boolean =>
    writable.some((key) =>
      rows.traits.readNameOf?.(key) === name && hasChanged(rows.traits, entry, theirs, key)
    );
  return names.filter((name) => writable.includes(name) || isWrittenByKey(name));
}

/** A list, or a read with other parameters, may show a field otherwise than the row's URL does. */
async function changedInOwnForm(
  inquiry: Inquiry,
  entry: Entry,
  names: string[],
): Promise<string[]> {
  const { rows } = inquiry;
  const { traits } = rows;
  const { readFrom, base = {}, target } = entry;
  // Only for values that came from that read. A rendered text cannot be compared in any form.
  const isFromThere = (name: string): boolean =>
    name in base && !(name in (entry.rebased ?? {})) && !traits.texts?.isRendered(base[name]);
  if (!readFrom || !names.some(isFromThere)) return names;

  let again: Row | undefined;
  if (readFrom.isList && !traits.listsWholeRows) {
    again = await findInList(inquiry, entry, readFrom.url, MAX_PAGES_TO_COMPARE);
  } else {
    const url = readFrom.isList ? rows.urlOf(readFrom.url, target.key ?? "") : readFrom.url;
    if (url === traits.sourceURLOf(rowURLOf(rows, target))) return names;
    again = await unlessRefused(traits, readRow(inquiry, url));
  }
  if (!again || isAnotherRow(rows, entry, again)) return names;
  return names.filter((name) =>
    !isFromThere(name) || !(name in again) || hasChanged(traits, entry, again, name)
  );
}

/** A whole body goes as written only if that is known to undo nothing. */
function sendingOf(traits: ServerTraits, entry: Entry, theirs?: Row): Sending {
  const { fields, edited, lacksPatch } = entry;
  const hasUneditedFields = !!edited && Object.keys(fields).some((name) => !edited.includes(name));
  const goesWhole = !hasUneditedFields || lacksPatch ||
    !!theirs && fitsAsWritten(traits, entry, theirs);
  if (goesWhole) return { fields, before: theirs };
  return { method: "PATCH", fields: editsOf(entry), before: theirs };
}
