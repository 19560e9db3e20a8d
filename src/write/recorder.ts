import { type Cause, isRow, type Row, type StaleReason } from "../base/mod.ts";
import {
  applyWrite,
  type Cache,
  Change,
  type Changed,
  type Checkpoint,
  identityOf,
  invalidateMembers,
  invalidateObject,
  type Keys,
} from "../cache/mod.ts";
import { isRefusal, statusOf } from "../http/mod.ts";
import {
  activeWriteOf,
  type Ledger,
  type PendingWrite,
  type PlannedWrite,
  type WriteSummary,
} from "../ledger/mod.ts";
import type { SideEffects } from "./call.ts";
import { containerOf, expireDependents, expireOwners, expireScopes } from "./dependents.ts";
import { fitReply } from "./fit_reply.ts";
import { learnFromReply } from "./learn_from_reply.ts";
import type { Answer, Renames, WriteRules } from "./rules.ts";

const ACCEPTED = 202;

/** A write and its outcome. It has none if that is not known, or is for a user who has left. */
export interface Finished {
  write: WriteSummary & Partial<PlannedWrite>;
  outcome?: PromiseSettledResult<Answer>;
  /** Its entry in the ledger, which the recording ends. A write from elsewhere has none. */
  pending?: PendingWrite;
  /** It was refused, but perhaps only after part of it was saved. */
  mayBePartial?: boolean;
}

/** Brings finished writes into the cache, and takes them out of the ledger. It does not flush. */
export class Recorder {
  readonly #cache: Cache;
  readonly #ledger: Ledger;
  readonly #renames: Renames | undefined;

  readonly #rules: Pick<WriteRules, "outlivesDelete">;

  constructor(cache: Cache, ledger: Ledger, rules: WriteRules, renames?: Renames) {
    this.#rules = rules;
    this.#cache = cache;
    this.#ledger = ledger;
    this.#renames = renames;
  }

  /** Records the writes of one call, which began at `start`. */
  record(finished: Finished[], start: Checkpoint, effects: SideEffects, cause: Cause): void {
    const cache = this.#cache;
    const saved = new Map<Finished, Changed>();
    const byFolder = new Map(finished.map(({ write }) => [write.folder, write]));
    for (const [folder, { hook, url }] of byFolder) {
      const change = new Change(hook, folder, start.tick, { cause, by: url });
      const own = finished.filter(({ write }) => write.folder === folder);
      for (const pair of this.#recordInFolder(own, change, start)) saved.set(...pair);
    }

    const written = finished.filter(mayHaveHappened).map(({ write }) => write);
    if (written[0]) expireScopes(cache, effects.scopes, { cause, by: written[0].url });
    const containers = new Map(written.map((write) => [containerOf(cache.urls, write), write.url]));
    for (const [path, by] of effects.includesOwners ? containers : []) {
      expireOwners(cache, this.#ledger, path, { cause, by });
    }
    for (const each of finished) {
      if (each.pending) this.#ledger.remove(each.pending, saved.get(each)?.row);
    }
  }

  /** Records writes whose requests were not this source's to follow, and are over. */
  recordPast(finished: Finished[], effects: SideEffects, cause: Cause): void {
    const writes = finished.map(({ write }) => activeWriteOf(this.#cache.urls, write));
    // The lists that are being read have to count them all the same.
    const end = this.#ledger.inFlight.begin(writes);
    end();
    this.record(finished, this.#cache.checkpoint(), effects, cause);
  }

  /** Records a low-level write, of which only the URL is known. */
  recordDirect(path: string, { scopes, includesOwners }: SideEffects, cause: Cause): void {
    const cache = this.#cache;
    const reason = { cause, by: path };
    expireScopes(cache, scopes, reason);
    const [nearest] = includesOwners ? expireOwners(cache, this.#ledger, path, reason) : [];
    for (const query of nearest ? cache.index.under(nearest) : []) cache.expire(query, reason);
  }

  /** Gives the objects that the replies have shown. */
  #recordInFolder(finished: Finished[], change: Change, start: Checkpoint): Map<Finished, Changed> {
    const cache = this.#cache;
    const { folder, hook, reason } = change;
    // The replies may be older than what an invalidation was about.
    const isOvertaken = cache.wasInvalidatedSince(start.tick);
    // A list may have shown a new object, and it been written, meanwhile.
    const later = hook === "afterInsert" ? cache.log.since(start, folder) : [];
    cache.cutoff.advance(folder);

    const replied = new Map<Finished, Changed>();
    const confirmed = new Map<Finished, Changed>();
    for (const each of finished) {
      const object = this.#changedObjectOf(each);
      if (object) replied.set(each, object);
      if (object && !later.some(({ byKey }) => byKey.has(object.key))) {
        change.add(object);
        confirmed.set(each, object);
      } else this.#expireUnconfirmed(each, reason);
    }
    if (confirmed.size) applyWrite(cache, change);
    for (const [{ write }, object] of confirmed) {
      learnFromReply(cache, write, object, reason);
      if (hook === "afterUpdate") this.#renames?.note(folder, object.key, object.row);
    }
    for (const key of isOvertaken ? change.byKey.keys() : []) {
      for (const query of cache.index.holders(folder, key)) cache.expire(query, reason);
    }
    expireDependents(cache, finished.filter(mayHaveHappened).map(({ write }) => write), change);
    return replied;
  }

  /** What a reply says of its object, unless that is too little. */
  #changedObjectOf(finished: Finished): Changed | undefined {
    const [cache, ledger] = [this.#cache, this.#ledger];
    const { write, pending } = finished;
    const row = repliedRowOf(cache.keys, finished);
    if (!row) return;
    if (write.hook === "afterDelete" && this.#rules.outlivesDelete?.(write, bodyOf(finished))) {
      return;
    }
    const draft = savedDraftOf(cache, pending && ledger.rowOf(pending)?.draft?.inserted, row);
    const object: Changed = {
      key: write.key ?? cache.keys.keyOf(bodyOf(finished), write.folder),
      alias: write.alias,
      row,
      copyFor: (data) => fitReply(cache, write, object, data, draft),
    };
    const [holder] = write.hook === "afterUpdate"
      ? cache.index.holders(write.folder, object.key)
      : [];
    object.before = holder?.rows.get(object.key) as Row | undefined;
    if (write.hook !== "afterInsert" && write.isPreviewed) {
      object.edit = (old) => write.sent && ledger.previews.withEdits(old as Row, write.sent);
    }
    if (draft && pending?.queue && object.key !== undefined) {
      object.shown = { ...draft, ...row };
    }
    return object;
  }

  /** Makes stale what a write may have changed, when its reply does not say what the server has now. */
  #expireUnconfirmed(finished: Finished, reason: StaleReason): void {
    const cache = this.#cache;
    const { hook, url, folder, key, alias } = finished.write;
    const showsOldCopy = [404, 409, 410].includes(statusOf(refusalOf(finished)));
    if (!showsOldCopy && !mayHaveHappened(finished)) return;
    const keys = [key, alias, cache.keys.keyOf(bodyOf(finished), folder)];
    const address = cache.urls.address(url);
    if (address.parent === folder) keys.push(address.key);
    for (const each of new Set(keys)) invalidateObject(cache, folder, each, reason);
    if (!showsOldCopy) invalidateMembers(cache, folder, hook === "afterDelete", reason);
  }
}

export function mayHaveHappened(finished: Finished): boolean {
  return !refusalOf(finished) || !!finished.mayBePartial;
}

/** The outcome of a write that the server has answered with an object. */
export function successWith(body: unknown): PromiseFulfilledResult<Answer> {
  return { status: "fulfilled", value: { status: 200, body } };
}

/** The part of a reply that can be believed to be the written object. */
function repliedRowOf(keys: Keys, { write, outcome }: Finished): Row | undefined {
  const { hook, folder, sent, isSingleton, isUnsure } = write;
  if (outcome?.status !== "fulfilled" || outcome.value.status === ACCEPTED || isUnsure) return;
  if (hook === "afterDelete") return write.object;
  const { body } = outcome.value;
  if (!isRow(body)) return;
  if (isSingleton || identityOf(keys, body, folder) !== undefined) return body;
  // It may be a mere message, so only the fields that were sent are believed.
  const fields = Object.entries(body).filter(([name]) => sent && Object.hasOwn(sent, name));
  if (!fields.length) return;
  return hook === "afterUpdate" ? Object.fromEntries(fields) : body;
}

/** A draft with the ids that its row has now, since parts of it may enter the cache. */
function savedDraftOf({ urls }: Cache, draft: Row | undefined, { id }: Row): Row | undefined {
  if (!draft) return;
  return { ...urls.tempIds.resolve(draft), ...id !== undefined && "id" in draft && { id } };
}

function bodyOf({ outcome }: Finished): unknown {
  return outcome?.status === "fulfilled" ? outcome.value.body : undefined;
}

/** The error by which a server has refused a write, if it has. */
function refusalOf({ outcome }: Finished): unknown {
  return outcome?.status === "rejected" && isRefusal(outcome.reason) ? outcome.reason : undefined;
}
