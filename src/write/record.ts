import { isRow, type Row } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import { Change, type Changed, type ChangeLog, type Mark } from "../cache/change_log.ts";
import type { Changes } from "../cache/changes.ts";
import type { Evidence } from "../cache/evidence.ts";
import type { Invalidation } from "../cache/invalidation.ts";
import type { ShapeRules } from "../cache/shape_rules.ts";
import { isRefusal, statusOf } from "../http/error.ts";
import type { Edit } from "../paging/edits.ts";
import { isWithin, parentOf } from "../url/scope.ts";
import type { URLs } from "../url/urls.ts";
import type { Target } from "./addressing.ts";
import type { Job } from "./jobs.ts";
import type { Answer } from "./writes.ts";

const ACCEPTED = 202;

/** What the cache has to know of a write. */
export type Written = Pick<Job, "hook" | "target" | "alias" | "object" | "sent" | "edit" | "draft">;

/** A write and its outcome. It has none if the reply is for a user who has left. */
export interface Finished {
  job: Written;
  outcome: PromiseSettledResult<Answer> | undefined;
}

/** What a call makes stale beside the objects that it writes. */
export interface Reach {
  /** URLs that go stale with all under them. */
  scopes: string[];
  /** Whether the cached objects that its URL lies under go stale. */
  includesOwners: boolean;
}

/** The reach of a call with this `invalidates` option. */
export function reachOf(urls: URLs, invalidates?: readonly string[]): Reach {
  return { scopes: urls.scopes(invalidates ?? []), includesOwners: invalidates?.length !== 0 };
}

/** What else follows from a write. */
interface RecorderHost {
  /** Something in a folder may have changed. */
  onWrite(folder: string): void;
  /** A reply has shown an object. A new one may go on to answer reads. */
  onObject(job: Written, object: Changed): void;
}

/** Brings finished writes into the cache. */
export class Recorder {
  readonly #cache: Cache;
  readonly #log: ChangeLog;
  readonly #changes: Changes;
  readonly #invalidation: Invalidation;
  readonly #rules: ShapeRules;
  readonly #evidence: Evidence;
  readonly #urls: URLs;
  readonly #host: RecorderHost;

  constructor(
    cache: Cache,
    log: ChangeLog,
    changes: Changes,
    invalidation: Invalidation,
    rules: ShapeRules,
    evidence: Evidence,
    urls: URLs,
    host: RecorderHost,
  ) {
    this.#evidence = evidence;
    this.#urls = urls;
    this.#cache = cache;
    this.#log = log;
    this.#changes = changes;
    this.#invalidation = invalidation;
    this.#rules = rules;
    this.#host = host;
  }

  /** Notes the moment at which a write begins. */
  mark(): Mark {
    return this.#log.mark(this.#cache.now());
  }

  /** Records the writes of one call. Unless all were refused, what is in its reach goes stale too. */
  record(writes: Finished[], mark: Mark, { scopes, includesOwners }: Reach): void {
    const hooks = new Map(writes.map(({ job }) => [job.target.folder, job.hook]));
    for (const [folder, hook] of hooks) {
      const change = new Change(hook, folder, mark.tick);
      this.#recordFolder(writes.filter(({ job }) => job.target.folder === folder), change, mark);
    }
    const targets = writes.filter(mayHaveHappened).map(({ job }) => job.target);
    if (targets.length) this.#invalidation.doubtScopes(scopes);
    if (includesOwners) {
      new Set(targets.map(containerOf)).forEach((path) => this.#doubtOwners(path));
    }
  }

  /** Records a low-level write, of which only the URL is known. */
  recordDirect(path: string, { scopes, includesOwners }: Reach): void {
    this.#invalidation.doubtScopes(scopes);
    const [nearest] = includesOwners ? this.#doubtOwners(path) : [];
    if (nearest) this.#invalidation.expireUnder(nearest);
  }

  #doubtOwners(path: string): string[] {
    const owners = this.#invalidation.doubtOwners(path, this.#urls.rootOf(path));
    for (const owner of owners) this.#host.onWrite(parentOf(owner));
    return owners;
  }

  #recordFolder(writes: Finished[], change: Change, mark: Mark): void {
    const { folder, hook } = change;
    // The replies may be older than what an invalidation was about.
    const isOvertaken = this.#invalidation.hasHappenedSince(mark.tick);
    // A list may have shown a new object, and it been written, meanwhile.
    const later = hook === "afterInsert" ? this.#log.since(mark, folder) : [];
    this.#host.onWrite(folder);
    const confirmed = new Map<Written, Changed>();
    for (const write of writes) {
      const object = this.#objectOf(write);
      if (object && !later.some(({ byKey }) => byKey.has(object.key))) {
        change.add(object);
        confirmed.set(write.job, object);
      } else this.#doubt(write);
    }
    if (confirmed.size) this.#changes.write(change);
    for (const [job, object] of confirmed) {
      if (hook !== "afterDelete" && object.match("")) {
        this.#evidence.noteWriteReply(folder, object.row);
      }
      this.#host.onObject(job, object);
    }
    for (const key of isOvertaken ? change.byKey.keys() : []) {
      for (const query of this.#cache.index.holders(folder, key)) this.#cache.expire(query);
    }
    this.#expireDependents(writes.filter(mayHaveHappened).map(({ job }) => job.target), change);
  }

  /** What a reply says of its object, unless that is too little. */
  #objectOf({ job, outcome }: Finished): Changed | undefined {
    const { hook, target: { folder, key, place, isSingleton, isUnsure }, sent, edit, draft } = job;
    if (outcome?.status !== "fulfilled" || outcome.value.status === ACCEPTED || isUnsure) return;
    let row = hook === "afterDelete" ? job.object : outcome.value.body;
    if (!isRow(row)) return;
    const { keys } = this.#cache;
    const replyKey = keys.keyOf(row, folder);
    if (
      hook !== "afterDelete" && !isSingleton && (replyKey ?? keys.idOf(row, folder)) === undefined
    ) {
      // It may be a mere message, so only the fields that were sent are believed.
      const fields = Object.entries(row).filter(([name]) => sent && Object.hasOwn(sent, name));
      if (!fields.length) return;
      if (hook === "afterUpdate") row = Object.fromEntries(fields);
    }
    return {
      key: key ?? replyKey,
      alias: job.alias,
      row: row as Row,
      match: this.#rules.ofReply(folder, place.search, row),
      listedRow: (shape) => this.#evidence.listedRow(folder, shape),
      sent,
      edit,
      draft,
    };
  }

  /** Makes stale what a write may have changed, when nobody knows what the server has now. */
  #doubt(write: Finished): void {
    const { job: { hook, target: { folder, key, place } }, outcome } = write;
    const showsOldCopy = [404, 409, 410].includes(refusalOf(write));
    if (!showsOldCopy && !mayHaveHappened(write)) return;
    const body = outcome?.status === "fulfilled" ? outcome.value.body : undefined;
    const keys = [key, write.job.alias, this.#cache.keys.keyOf(body, folder)];
    if (place.parent === folder) keys.push(place.key);
    for (const each of new Set(keys)) this.#invalidation.doubtObject(folder, each);
    if (!showsOldCopy) this.#invalidation.doubtMembers(folder, hook === "afterDelete");
  }

  #expireDependents(targets: Target[], { folder, byKey }: Change): void {
    for (const { place, key } of targets) {
      if (key !== undefined) this.#invalidation.expireUnder(place.path);
      // It went by the `url` option to somewhere else, such as an action of the object.
      const isElsewhere = key !== undefined && place.parent !== folder;
      if (isElsewhere) this.#invalidation.expireUnder(`${folder}/${encodeURIComponent(key)}`);
      for (const query of isElsewhere ? this.#cache.at(place.id) : []) this.#cache.expire(query);
    }
    if (targets.some(({ isSingleton }) => !isSingleton)) {
      this.#invalidation.expireActions(folder, (key) => byKey.has(key));
    }
  }
}

/** Where to look for objects that a write lies under, other than its own. */
function containerOf({ place, folder, key }: Target): string {
  const isOwn = place.parent === folder ||
    isWithin(place.path, `${folder}/${encodeURIComponent(key ?? "")}`);
  return isOwn ? folder : place.path;
}

/** The status by which a server refused a write, or 0. */
function refusalOf({ outcome }: Finished): number {
  return outcome?.status === "rejected" && isRefusal(outcome.reason) ? statusOf(outcome.reason) : 0;
}

/** A write, as the walks under way are told of it. */
export function editOf(
  { hook, target: { folder, key, isSingleton, place }, alias }: Written,
): Edit {
  return {
    path: isSingleton ? place.path : folder,
    updates: hook === "afterUpdate" ? alias ?? key : undefined,
  };
}

export function mayHaveHappened(write: Finished): boolean {
  return !refusalOf(write);
}
