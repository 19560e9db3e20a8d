import type { Spec } from "../../cache/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import type { LocalAnswer } from "../../read/mod.ts";

/**
 * Answers the reads that name a row which the server does not know. That row is its draft, and no
 * saved row can lie under it or refer to it.
 */
export function answerUnsavedRows(
  { http: { urls }, writing }: PluginHost,
  spec: Spec,
): LocalAnswer | undefined {
  if (!urls.tempIds.unsavedIn(spec.url).length) return;
  const row = spec.key === undefined ? undefined : writing?.ledger.findRow(spec);
  return { rows: row?.draft && !row.isDeleted ? [row.draft.shown] : [], isStale: false };
}
