import type { Row, StaleReason } from "../base/mod.ts";
import { type Cache, type Changed, sameFieldSet, type Samples, type Spec } from "../cache/mod.ts";
import type { WriteSummary } from "../ledger/mod.ts";
import { isDots, memberOf } from "../url/mod.ts";
import { matchOf } from "./fit_reply.ts";

/** Takes in what the reply to an insert or an update shows beside its object's new state. */
export function learnFromReply(
  cache: Cache,
  write: WriteSummary,
  { key, row }: Changed,
  reason: StaleReason,
): void {
  const { schemas, specs, urls } = cache;
  const { hook, folder } = write;
  if (hook === "afterDelete") return;
  const match = matchOf(cache, write, row, "");
  const samples = schemas.samplesOf(folder, "");
  if (match) noteExtraFields(samples, row);
  if (hook === "afterUpdate" || key === undefined || isDots(key)) return;

  const spec = specs.one(memberOf(urls, { ...urls.address(write.url), search: "" }, key).url);
  const model = samples.detail ?? (samples.isAbbreviated ? undefined : samples.listed);
  const canAnswer = match === "whole" && !!model && sameFieldSet(model, row);
  cacheInserted(cache, spec, row, canAnswer, reason);
}

/** A reply with fields that the rows lack calls for a new check, once for each set of fields. */
function noteExtraFields(samples: Samples, row: Row): void {
  const { listed, isAbbreviated, replyFields } = samples;
  const names = Object.keys(row);
  if (
    !listed || isAbbreviated || replyFields === `${names}` || names.every((name) => name in listed)
  ) return;
  samples.replyFields = `${names}`;
  samples.detail = undefined;
  samples.failedCheck = undefined;
}

/** A new object answers reads only if it looks like those that reads have given. */
function cacheInserted(
  cache: Cache,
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
