import type { Row, StaleReason } from "../base/mod.ts";
import { type Changed, sameFieldSet, type Samples, type Spec } from "../cache/mod.ts";
import { isDots, memberOf } from "../url/mod.ts";
import type { WriteContext } from "./context.ts";
import { matchOf } from "./fit_reply.ts";
import type { PlannedWrite, WriteSummary } from "./planned_write.ts";

/** Takes in what the reply to an insert or an update shows beside its object's new state. */
export function learnFromReply(
  context: WriteContext,
  write: WriteSummary & Partial<PlannedWrite>,
  { key, row }: Changed,
  reason: StaleReason,
): void {
  const { urls } = context;
  const { hook, folder, draft } = write;
  if (hook === "afterDelete") return;
  const match = matchOf(context, write, row, "");
  const samples = context.schemas.samplesOf(folder, "");
  if (match) noteExtraFields(samples, row);
  if (draft) context.rowKeys.transferRowKey(draft, row, folder);
  if (hook === "afterUpdate") return context.renames?.note(folder, key, row);
  if (key === undefined || isDots(key)) return;
  const spec = context.specs.one(
    memberOf(urls, { ...urls.address(write.url), search: "" }, key).url,
  );
  const model = samples.detail ?? (samples.isAbbreviated ? undefined : samples.listed);
  cacheInserted(
    context,
    spec,
    row,
    match === "whole" && !!model && sameFieldSet(model, row),
    reason,
  );
}

/** A reply with fields that the rows lack calls for a new check, once for each set of fields. */
function noteExtraFields(samples: Samples, row: Row): void {
  const { listed, isAbbreviated, replyFields } = samples;
  const names = Object.keys(row);
  if (
    !listed || isAbbreviated || replyFields === `${names}` || names.every((name) => name in listed)
  ) return;
  samples.replyFields = `${names}`;
  samples.detail = samples.failedCheck = undefined;
}

/** A new object answers reads only if it looks like those that reads have given. */
function cacheInserted(
  { cache }: WriteContext,
  spec: Spec,
  row: Row,
  canAnswer: boolean,
  reason: StaleReason,
): void {
  const query = cache.open(spec);
  if (canAnswer) {
    query.renew(cache.checkpoint(), "derived");
    query.see(query.readTick);
  } else if (query.canAnswer && query.rows.length) return;
  else {
    // It is kept all the same, so that it stays the same object if a read proves it right.
    query.markUnverified();
    cache.expire(query, reason);
  }
  cache.set(query, query.rows.replacedBy([row]));
  cache.setChanged(true);
}
