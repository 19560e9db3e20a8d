// Decides whether an insert may go, and what has become of one that may have reached the server.
import type { Row } from "../../../base/mod.ts";
import { statusOf } from "../../../http/mod.ts";
import { isUUID } from "../../../url/mod.ts";
import { type Baseline, type Entry, pick } from "../entry.ts";
import type { Rows } from "../rows.ts";
import { baselineOf, cachedBaselineOf } from "./baselines.ts";
import { isBlank } from "./bases.ts";
import { conflictOf } from "./conflicts.ts";
import type { Inquiry, Verdict } from "./inquiry.ts";
import { examineLeftover, leftoverOf, savedFirst } from "./leftovers.ts";
import { isBySameAuthor, showsAll } from "./likeness.ts";
import { type Fate, NOT_ARRIVED, searchNewRows, soughtOf } from "./new_rows.ts";
import { findByValue, treatmentOf, uniqueFieldOf } from "./unique_values.ts";

export async function examineInsert(inquiry: Inquiry, entry: Entry): Promise<Verdict> {
  const { fields, isTried, leftover, options, refusal, refusedFields } = entry;
  if (leftover) return await examineLeftover(inquiry, entry, "PATCH");
  if (!isTried || options.idempotent && !refusedFields && !refusal) {
    const baseline = await baselineFor(inquiry, entry).catch((error) => {
      // No failing read keeps a forced insert back.
      if (!entry.isForced || !statusOf(error)) throw error;
      return undefined;
    });
    return { send: { fields, baseline } };
  }
  const fate = await fateOf(inquiry, entry);
  // The refusal was of a repeat.
  if (refusal && !refusedFields && "row" in fate) return { done: fate.row };
  if (refusal) return { hold: refusal, learnt: learntOfRefused(inquiry.rows, entry, fate) };
  if ("candidates" in fate) return { hold: { reason: "unknown", ...fate } };
  if (!("row" in fate)) return { send: { fields, baseline: entry.baseline } };

  const found = leftoverOf(inquiry.rows, entry, fate.row);
  if (!found?.unsaved.length) return { done: fate.row };
  // What the row lacks may have been refused, or changed by someone else since.
  const hold = conflictOf(inquiry.rows.traits, entry, fate.row, found.unsaved);
  return { hold, learnt: { leftover: found } };
}

/** For a refused insert that the app has discarded. Gives nothing if no row of it is left. */
export async function examineWithdrawn(
  inquiry: Inquiry,
  entry: Entry,
): Promise<Verdict | undefined> {
  const fate = entry.leftover ?? await fateOf(inquiry, entry);
  if ("candidates" in fate) return { hold: { reason: "unknown", ...fate } };
  const leftover = "row" in fate ? leftoverOf(inquiry.rows, entry, fate.row) : undefined;
  const verdict = leftover && await examineLeftover(inquiry, { ...entry, leftover }, "DELETE");
  return verdict && "done" in verdict ? undefined : verdict;
}

function learntOfRefused(rows: Rows, entry: Entry, fate: Fate): Partial<Entry> {
  if ("row" in fate) return { refusal: undefined, leftover: leftoverOf(rows, entry, fate.row) };
  // A UUID that is taken shows that there is a row, though no list has it.
  if (!entry.refusedFields) return { refusal: undefined };
  if ("candidates" in fate) return { refusal: undefined, isUnplaceable: true };
  return { refusal: undefined, refusedFields: undefined, baseline: undefined, isTried: false };
}

/** What has become of an insert that was sent. */
async function fateOf(inquiry: Inquiry, entry: Entry): Promise<Fate> {
  const { traits } = inquiry.rows;
  const sent = savedFirst(traits, entry);
  const field = uniqueFieldOf(traits, entry);
  if (field !== undefined) {
    const row = await findByValue(inquiry, entry, field);
    const isProved = row && await isProvedByValue(inquiry, entry, field, row);
    if (row) return isProved ? { row } : { candidates: [row] };
    const treatment = await treatmentOf(inquiry, entry, field);
    if (treatment === "kept") return NOT_ARRIVED;
  }

  const fate = await searchNewRows(inquiry, entry, pick(sent, (name) => name !== field));
  const isWeak = "row" in fate && !!entry.refusedFields &&
    (entry.isUnplaceable || !isTelling(inquiry, entry, fate.row));
  return isWeak ? { candidates: [fate.row] } : fate;
}

/** An older row may hold a value that the caller has given, and be the very reason for a refusal. */
async function isProvedByValue(
  inquiry: Inquiry,
  entry: Entry,
  field: string,
  row: Row,
): Promise<boolean> {
  const { fields, refusal, refusedFields } = entry;
  if (refusedFields) return isUUID(refusedFields[field]);
  if (isUUID(fields[field]) && !refusal?.error?.status) return true;
  return showsAll(inquiry.rows.traits, await soughtOf(inquiry, entry, fields, [row]), row);
}

/** What a refused insert is sure to have saved may be little, such as an order's status. */
function isTelling({ rows: { traits }, userId }: Inquiry, entry: Entry, row: Row): boolean {
  const hasText = Object.keys(savedFirst(traits, entry)).some((name) =>
    traits.texts?.isRendered(row[name]) && !isBlank(traits, row[name])
  );
  return hasText || isBySameAuthor(traits, entry, userId, row) === true;
}

async function baselineFor(inquiry: Inquiry, entry: Entry): Promise<Baseline | undefined> {
  const { rows } = inquiry;
  const field = uniqueFieldOf(rows.traits, entry);
  if (entry.options.idempotent || field !== undefined && field === entry.clientKey) return;
  const treatment = field === undefined ? "ignored" : await treatmentOf(inquiry, entry, field);
  if (treatment === "ignored") return await baselineOf(inquiry, entry);
  if (treatment === "unknown") return cachedBaselineOf(rows, entry.target.folder);
}
