// Looks among a list's new rows for the one that an insert with no unique value may have made.
import { equal, type Key, type Row } from "../../../base/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { isStoredFile } from "../bodies.ts";
import { type Baseline, type Entry, nameOfRow, pick } from "../entry.ts";
import { isPastNews, newKeysOf } from "./baselines.ts";
import { unlessRefused } from "./failures.ts";
import { type Inquiry, readSource, writableFieldsOf } from "./inquiry.ts";
import { lacksKnownRows, MAX_PROBES } from "./known_rows.ts";
import { savedFirst } from "./leftovers.ts";
import { differsInKey, isBySameAuthor, showsAll, type Sought } from "./likeness.ts";
import { Listing } from "./listing.ts";

/** The row that an insert has made, the rows that it may have made, or proof that it has made none. */
export type Fate = { row: Row } | { candidates: Row[] } | { hasArrived: false };

export const NOT_ARRIVED: Fate = { hasArrived: false };

const MAX_CANDIDATES = 20;

/** `sent` has the fields that the insert's row would show. */
export async function searchNewRows(inquiry: Inquiry, entry: Entry, sent: Row): Promise<Fate> {
  const { baseline } = entry;
  const listing = baseline && await openListOf(inquiry, entry, baseline);
  if (!listing || listing.hasNamelessRows) return { candidates: [] };
  await listing.readUntil(() => isPastNews(baseline, listing));
  const fate = await judgeList(inquiry, entry, sent, baseline, listing);
  if (fate !== NOT_ARRIVED) return fate;

  // Ids may fall in a list that has another order, with a new row further down.
  const hasTotals = listing.total !== undefined && baseline.total !== undefined;
  if (!listing.hasMore || hasTotals || inquiry.rows.traits.asksForNewestFirst?.(listing.url)) {
    return fate;
  }
  await listing.readUntil(() => false);
  return listing.hasMore ? { candidates: [] } : judgeList(inquiry, entry, sent, baseline, listing);
}

/** Whether another of our inserts, queued or not, is known to have made a row. */
export function isOwnRow({ rows, state }: Inquiry, entry: Entry, row: Row): boolean {
  const { ownRows = [], target: { folder } } = entry;
  const id = rows.idOf(row, folder);
  for (const real of state.ids.values()) if (real.id === id && real.folder === folder) return true;
  return id !== undefined && ownRows.includes(id);
}

/** A server takes no notice of the fields that cannot be written. It is asked only if some differ. */
export async function soughtOf(
  inquiry: Inquiry,
  entry: Entry,
  sent: Row,
  rows: Row[],
): Promise<Sought & { writable: string[] }> {
  const { traits } = inquiry.rows;
  const { encoding, isCopy } = entry;
  const isAssigned = (name: string): boolean =>
    traits.assignedFields.includes(name) && (isCopy || typeof sent[name] !== "string");
  const fields = pick(sent, (name) => !isAssigned(name));
  const areAlike = rows.every((row) => showsAll(traits, { encoding, fields }, row));
  const writable = areAlike ? undefined : await writableFieldsOf(inquiry, entry);
  if (!writable) return { encoding, fields, writable: [] };
  const counts = (name: string): boolean => writable.includes(name) || isStoredFile(fields[name]);
  return { encoding, fields: pick(fields, counts), writable };
}

/** Only the list that a baseline is of can be compared with it. */
async function openListOf(
  inquiry: Inquiry,
  { fields, target: { url, folder } }: Entry,
  baseline: Baseline,
): Promise<Listing | undefined> {
  const { traits } = inquiry.rows;
  if (baseline.url) return await Listing.open(inquiry, [baseline.url], folder);
  const urls = traits.listURLsOf(url, {});
  if (equal(urls, traits.listURLsOf(url, fields))) return await Listing.open(inquiry, urls, folder);
}

async function judgeList(
  inquiry: Inquiry,
  entry: Entry,
  sent: Row,
  baseline: Baseline,
  listing: Listing,
): Promise<Fate> {
  const { rows: { traits }, userId } = inquiry;
  const keys = newKeysOf(baseline, listing);
  const mayBeOurs = (row: Row): boolean =>
    !isOwnRow(inquiry, entry, row) && isBySameAuthor(traits, entry, userId, row) !== false;
  const rowsOf = (ids: Key[]): Row[] => ids.map((id) => listing.rows.get(id)!).filter(mayBeOurs);
  const [added, unsure] = [rowsOf(keys.added), rowsOf(keys.unsure)];
  const sought = await soughtOf(inquiry, entry, sent, [...added, ...unsure]);
  const { editedRows = [], target: { folder } } = entry;
  const isOpen = (row: Row): boolean =>
    editedRows.includes(nameOfRow(folder, inquiry.rows.idOf(row, folder))) ||
    !differsInKey(traits, sought, sought.writable, row);
  const suspects = (await inDetail(inquiry, entry, sought, added.filter(isOpen))).filter(isOpen);

  const [row, ...others] = suspects.filter((row) => showsAll(traits, sought, row));
  // The row of a refused insert may be deleted, so no other may be ours with an edit.
  const isOnly = entry.refusedFields ? suspects.length === 1 : !others.length;
  if (row && isOnly && !mayBeOfAnotherInsert(inquiry, entry, row)) return { row };
  const open = [...unsure.filter(isOpen), ...suspects];
  const isProof = !open.length && (!listing.hasMore || isPastNews(baseline, listing)) &&
    isGrowthExplained(traits, baseline, listing, keys.added.length + keys.unsure.length) &&
    !await lacksKnownRows(inquiry, listing, folder);
  if (isProof) return NOT_ARRIVED;
  const alike = open.filter((row) => showsAll(traits, sought, row));
  return { candidates: (alike.length ? alike : open).slice(-MAX_CANDIDATES) };
}

/** Whether a list's total has grown by no more than the new rows that it has shown. */
function isGrowthExplained(
  traits: ServerTraits,
  baseline: Baseline,
  { total, url }: Listing,
  shown: number,
): boolean {
  if (total === undefined || baseline.total === undefined) return true;
  // A list of sources counts the rows that it hides, which this user may not edit and has not made.
  const hidesOthersRows = !!traits.texts && url === traits.sourceURLOf(url);
  return hidesOthersRows || total - baseline.total <= shown;
}

/** A list may show only some fields of its rows. */
async function inDetail(
  inquiry: Inquiry,
  { target: { folder } }: Entry,
  sought: Sought,
  listed: Row[],
): Promise<Row[]> {
  const { rows } = inquiry;
  if (rows.traits.listsWholeRows || listed.length > MAX_PROBES) return listed;
  const details: Row[] = [];
  for (const row of listed) {
    const key = rows.keyOf(row, folder);
    const needsMore = key !== undefined && !showsAll(rows.traits, sought, row);
    const detail = needsMore &&
      await unlessRefused(rows.traits, readSource(inquiry, rows.urlOf(folder, key)));
    const isSameRow = detail && rows.idOf(detail, folder) === rows.idOf(row, folder);
    details.push(isSameRow ? detail : row);
  }
  return details;
}

/** Whether another of our inserts, whose fate is open too, may have made a row. */
function mayBeOfAnotherInsert(
  { rows: { traits }, state }: Inquiry,
  entry: Entry,
  row: Row,
): boolean {
  return state.triedInsertsIn(entry.target.folder).some((other) =>
    other.id !== entry.id &&
    showsAll(traits, { ...other, fields: savedFirst(traits, other) }, row)
  );
}
