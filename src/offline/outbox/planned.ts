import { isBlob } from "../../http/mod.ts";
import { HOOKS, type PlannedWrite } from "../../ledger/mod.ts";
import { isStoredFile } from "./bodies.ts";
import { editsOf, type Entry, pick } from "./entry.ts";

/** An entry as the source knows writes. It has none of a form's files. */
export function plannedOf(entry: Entry): PlannedWrite {
  const { action, method, target, fields, encoding, chosenKey, needsOriginal } = entry;
  const isText = (name: string): boolean =>
    ![fields[name]].flat().some((it) => isStoredFile(it) || isBlob(it));
  const edits = encoding && !action ? pick(editsOf(entry), isText) : editsOf(entry);
  return {
    ...target,
    method,
    hook: HOOKS[method],
    object: action?.preview ?? fields,
    sent: method === "DELETE" ? undefined : edits,
    chosenKey,
    needsOriginal,
    isPreviewed: true,
  };
}
