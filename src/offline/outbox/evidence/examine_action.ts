// Decides whether an action may go, and after a lost reply whether it has arrived.
import type { Row } from "../../../base/mod.ts";
import type { Action, Entry } from "../entry.ts";
import { showsField } from "./bases.ts";
import { probe, unlessRefused } from "./failures.ts";
import { type Inquiry, readSource, type Verdict } from "./inquiry.ts";

export async function examineAction(
  inquiry: Inquiry,
  entry: Entry,
  { url, preview }: Action,
): Promise<Verdict> {
  const { rows, send } = inquiry;
  const { base, fields, isTried, options } = entry;
  const hasPreview = Object.keys(preview).length > 0;
  // Either request shows that the network is there, so that the action is not tried in vain.
  if (!hasPreview) await probe(rows, send, url, entry.target.folder);
  const before = hasPreview ? await readRowOf(inquiry, entry) : undefined;
  if (!isTried) return { send: { fields, before } };

  const shows = (row: Row): boolean =>
    Object.keys(preview).every((name) => showsField(rows.traits, { fields: preview }, row, name));
  // Values that were there before it was sent do not prove that it has arrived.
  if (before && base && shows(before) && !shows(base)) return { done: before };
  return options.idempotent ? { send: { fields, before } } : { hold: { reason: "unknown" } };
}

/** The row that an action is under, if the user may read it. */
export function readRowOf(inquiry: Inquiry, { target }: Entry): Promise<Row | undefined> {
  return unlessRefused(inquiry.rows.traits, readSource(inquiry, target.url));
}
