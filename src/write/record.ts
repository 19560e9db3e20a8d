// Brings finished writes into the cache.

import { type Cause, isRow, type Row, type StaleReason } from "../base/mod.ts";
import {
  applyWrite,
  Change,
  type Changed,
  type Checkpoint,
  identityOf,
  invalidate,
  invalidateMembers,
  invalidateObject,
  invalidateOwners,
} from "../cache/mod.ts";
import { isRefusal, statusOf } from "../http/mod.ts";
import { isWithin, parentOf } from "../url/mod.ts";
import type { WriteContext } from "./context.ts";
import { fitReply } from "./fit_reply.ts";
import { learnFromReply } from "./learn_from_reply.ts";
import type { PlannedWrite, SideEffects, Target, WriteSummary } from "./planned_write.ts";
import type { Answer } from "./writes.ts";

const ACCEPTED = 202;

/** A write and its outcome. It has none if that is not known, or is for a user who has left. */
export interface Finished {
  write: WriteSummary & Partial<PlannedWrite>;
  outcome?: PromiseSettledResult<Answer>;
}

/** The side effects of a call with this `invalidates` option. */
export function sideEffectsOf(
  { urls }: WriteContext,
  invalidates?: readonly string[],
): SideEffects {
  return { scopes: urls.scopes(invalidates ?? []), includesOwners: invalidates?.length !== 0 };
}

/** Records the writes of one call, which began at `start`. */
export function recordWrites(
  context: WriteContext,
  finished: Finished[],
  start: Checkpoint,
  { scopes, includesOwners }: SideEffects,
  cause: Cause,
): void {
  const byFolder = new Map(finished.map(({ write }) => [write.folder, write]));
  for (const [folder, { hook, url }] of byFolder) {
    const change = new Change(hook, folder, start.tick, { cause, by: url });
    recordInFolder(context, finished.filter(({ write }) => write.folder === folder), change, start);
  }
  const written = finished.filter(mayHaveHappened).map(({ write }) => write);
  if (written[0]) expireScopes(context, scopes, { cause, by: written[0].url });
  const containers = new Map(
    includesOwners ? written.map((write) => [containerOf(context, write), write.url]) : [],
  );
  for (const [path, by] of containers) expireOwners(context, path, { cause, by });
}

/** Records writes that were made elsewhere, and are over. */
export function recordElsewhere(
  context: WriteContext,
  finished: Finished[],
  effects: SideEffects,
  cause: Cause,
): void {
  const end = beginWrites(context, finished.map(({ write }) => write));
  end();
  recordWrites(context, finished, context.cache.checkpoint(), effects, cause);
}

/** Records a low-level write, of which only the URL is known. */
export function recordDirect(
  context: WriteContext,
  path: string,
  { scopes, includesOwners }: SideEffects,
  cause: Cause,
): void {
  const reason = { cause, by: path };
  expireScopes(context, scopes, reason);
  const [nearest] = includesOwners ? expireOwners(context, path, reason) : [];
  for (const query of nearest ? context.cache.index.under(nearest) : []) {
    context.cache.expire(query, reason);
  }
}

/** Tells the lists that are being read that writes are going out. Returns what ends them. */
export function beginWrites(
  { activeWrites, urls }: WriteContext,
  writes: WriteSummary[],
): () => void {
  return activeWrites.begin(writes.map(({ hook, url, folder, key, alias, isSingleton }) => ({
    path: isSingleton ? urls.address(url).path : folder,
    updates: hook === "afterUpdate" ? alias ?? key : undefined,
  })));
}

export function mayHaveHappened(finished: Finished): boolean {
  return !refusalOf(finished);
}

function recordInFolder(
  context: WriteContext,
  finished: Finished[],
  change: Change,
  start: Checkpoint,
): void {
  const { cache } = context;
  const { folder, hook, reason } = change;
  // The replies may be older than what an invalidation was about.
  const isOvertaken = cache.invalidatedTick > start.tick;
  // A list may have shown a new object, and it been written, meanwhile.
  const later = hook === "afterInsert" ? cache.log.since(start, folder) : [];
  context.cutoff.advance(folder);
  const confirmed = new Map<Finished, Changed>();
  for (const each of finished) {
    const object = changedObjectOf(context, each);
    if (object && !later.some(({ byKey }) => byKey.has(object.key))) {
      change.add(object);
      confirmed.set(each, object);
    } else expireUnconfirmed(context, each, reason);
  }
  if (confirmed.size) applyWrite(context, change);
  for (const [{ write }, object] of confirmed) learnFromReply(context, write, object, reason);
  for (const key of isOvertaken ? change.byKey.keys() : []) {
    for (const query of cache.index.holders(folder, key)) cache.expire(query, reason);
  }
  expireDependents(context, finished.filter(mayHaveHappened).map(({ write }) => write), change);
}

/** What a reply says of its object, unless that is too little. */
function changedObjectOf(context: WriteContext, { write, outcome }: Finished): Changed | undefined {
  const { cache: { keys }, previews } = context;
  const { hook, folder, key, alias, sent } = write;
  if (outcome?.status !== "fulfilled" || outcome.value.status === ACCEPTED || write.isUnsure) {
    return;
  }
  let row = hook === "afterDelete" ? write.object : outcome.value.body;
  if (!isRow(row)) return;
  const replyKey = keys.keyOf(row, folder);
  if (
    hook !== "afterDelete" && !write.isSingleton &&
    identityOf(keys, row, folder) === undefined
  ) {
    // It may be a mere message, so only the fields that were sent are believed.
    const fields = Object.entries(row).filter(([name]) => sent && Object.hasOwn(sent, name));
    if (!fields.length) return;
    if (hook === "afterUpdate") row = Object.fromEntries(fields);
  }
  const object: Changed = {
    key: key ?? replyKey,
    alias,
    row: row as Row,
    copyFor: (data) => fitReply(context, write, object, data),
    edit: write.isPreviewed ? (old) => previews.apply(write, old) : undefined,
  };
  return object;
}

/** Makes stale what a write may have changed, when its reply does not say what the server has now. */
function expireUnconfirmed(
  { cache, urls }: WriteContext,
  finished: Finished,
  reason: StaleReason,
): void {
  const { write: { hook, url, folder, key, alias }, outcome } = finished;
  const showsOldCopy = [404, 409, 410].includes(refusalOf(finished));
  if (!showsOldCopy && !mayHaveHappened(finished)) return;
  const body = outcome?.status === "fulfilled" ? outcome.value.body : undefined;
  const keys = [key, alias, cache.keys.keyOf(body, folder)];
  const address = urls.address(url);
  if (address.parent === folder) keys.push(address.key);
  for (const each of new Set(keys)) invalidateObject(cache, folder, each, reason);
  if (!showsOldCopy) invalidateMembers(cache, folder, hook === "afterDelete", reason);
}

/** Makes stale what lies under the objects, and the likes of `/books/recent/` and `/books/latest/`. */
function expireDependents(
  { cache, urls }: WriteContext,
  targets: Target[],
  { folder, byKey, reason }: Change,
): void {
  const { index } = cache;
  const dependents = targets.flatMap(({ url, key }) => {
    if (key === undefined) return [];
    const { path, parent, id } = urls.address(url);
    // The `url` option may have sent it elsewhere, such as to an action of the object.
    const elsewhere = parent === folder
      ? []
      : [...index.under(memberPathOf(folder, key)), ...cache.at(id)];
    return [...index.under(path), ...elsewhere];
  });
  if (targets.some(({ isSingleton }) => !isSingleton)) {
    const unmatched = [...index.unmatched(folder)].filter(({ rows, spec }) =>
      rows.length && !byKey.has(spec.key)
    );
    dependents.push(...index.actions(folder), ...unmatched);
  }
  for (const query of dependents) cache.expire(query, reason);
}

function expireScopes({ cache }: WriteContext, scopes: string[], reason: StaleReason): void {
  if (scopes.length) invalidate(cache, cache.within(scopes), reason);
}

function expireOwners(
  { cache, cutoff, previews, urls }: WriteContext,
  path: string,
  reason: StaleReason,
): string[] {
  const owners = invalidateOwners(cache, path, urls.rootOf(path), reason, previews);
  for (const owner of owners) cutoff.advance(parentOf(owner));
  return owners;
}

/** Where to look for objects that a write lies under, other than its own. */
function containerOf({ urls }: WriteContext, { url, folder, key = "" }: Target): string {
  const { path, parent } = urls.address(url);
  return parent === folder || isWithin(path, memberPathOf(folder, key)) ? folder : path;
}

function memberPathOf(folder: string, key: string | number): string {
  return `${folder}/${encodeURIComponent(key)}`;
}

/** The status by which a server refused a write, or 0. */
function refusalOf({ outcome }: Finished): number {
  return outcome?.status === "rejected" && isRefusal(outcome.reason) ? statusOf(outcome.reason) : 0;
}
