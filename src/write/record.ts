import type { Key } from "../base/key.ts";
import { isRow } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import { Change, type ChangeLog, type Mark } from "../cache/change_log.ts";
import type { Changes } from "../cache/changes.ts";
import type { Invalidation } from "../cache/invalidation.ts";
import { statusOf } from "../http/error.ts";
import type { Address } from "../url/urls.ts";
import type { Job } from "./jobs.ts";
import type { Writes } from "./writes.ts";

/** A write with its reply, its error, or neither if the reply is for a user who has left. */
export interface Finished {
  job: Job;
  value?: unknown;
  reason?: unknown;
}

/** A write whose reply shows the object. */
interface Confirmed {
  job: Job;
  key: Key | undefined;
  shapes: Map<string, unknown>;
}

/** Brings finished writes into the cache. */
export class Recorder {
  readonly #cache: Cache;
  readonly #log: ChangeLog;
  readonly #changes: Changes;
  readonly #invalidation: Invalidation;
  readonly #writes: Writes;
  readonly #host: RecorderHost;

  constructor(
    cache: Cache,
    log: ChangeLog,
    changes: Changes,
    invalidation: Invalidation,
    writes: Writes,
    host: RecorderHost,
  ) {
    this.#cache = cache;
    this.#log = log;
    this.#changes = changes;
    this.#invalidation = invalidation;
    this.#writes = writes;
    this.#host = host;
  }

  /** Notes the moment at which a write begins. */
  mark(): Mark {
    return this.#log.mark(this.#cache.tick());
  }

  /** Records the writes of one call. */
  record(writes: Finished[], mark: Mark): void {
    const hooks = new Map(writes.map(({ job }) => [job.folder, job.hook]));
    for (const [folder, hook] of hooks) {
      const change = new Change(hook, folder, mark.tick);
      this.#recordFolder(writes.filter(({ job }) => job.folder === folder), change, mark);
    }
  }

  #recordFolder(writes: Finished[], change: Change, mark: Mark): void {
    const { folder, hook } = change;
    // The replies may be older than what an invalidation was about.
    const isOvertaken = this.#invalidation.hasHappenedSince(mark.tick);
    // A list may have shown a new object, and it been written, meanwhile.
    const later = hook === "afterInsert" ? this.#log.since(mark, folder) : [];
    this.#host.onWrite(folder);
    const confirmed = writes.flatMap((write) => this.#confirm(write, later) ?? []);
    for (const { job, key, shapes } of confirmed) change.add({ key, shapes, edit: job.edit });
    if (confirmed.length) this.#changes.write(change);
    for (const { job, key, shapes } of hook === "afterInsert" ? confirmed : []) {
      if (key !== undefined) this.#host.onInsert(job.place, key, shapes.get(""));
    }
    for (const key of isOvertaken ? change.byKey.keys() : []) {
      for (const query of this.#cache.index.holders(folder, key)) this.#cache.expire(query);
    }
  }

  /** What a reply says of its object. If that is too little, the object is doubted. */
  #confirm({ job, value, reason }: Finished, later: Change[]): Confirmed | void {
    const replyKey = this.#cache.keys.keyOf(value, job.folder);
    const key = job.key ?? replyKey;
    const isNameless = job.hook === "afterUpdate" && replyKey === undefined;
    const isSuperseded = later.some((change) => change.byKey.has(key));
    if (!isRow(value) || isNameless || isSuperseded) return this.#doubt(job, key, statusOf(reason));
    const shapes = job.hook === "afterDelete" ? undefined : this.#writes.shapesOf?.(value);
    return { job, key, shapes: new Map(Object.entries(shapes ?? { "": value })) };
  }

  /** Makes stale what a write may have changed, when nobody knows what the server has now. */
  #doubt({ hook, folder }: Job, key: Key | undefined, status: number): void {
    const wasRefused = status >= 400 && status < 500;
    const showsOldCopy = [404, 409, 410].includes(status);
    if (showsOldCopy || !wasRefused) this.#invalidation.doubtObject(folder, key);
    if (!wasRefused) this.#invalidation.doubtMembers(folder, hook === "afterDelete");
  }
}

/** What else follows from a write. */
interface RecorderHost {
  onWrite(folder: string): void;
  /** A new object can now answer reads. */
  onInsert(folder: Address, key: Key, row: unknown): void;
}
