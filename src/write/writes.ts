import type { Auth } from "../auth/mod.ts";
import { counter, guarded, Hooks, Listeners, type Row } from "../base/mod.ts";
import type { Cache } from "../cache/mod.ts";
import {
  type Cancellation,
  type Http,
  isRefusal,
  type Lifetime,
  type Reply,
  type Request,
  type Send,
} from "../http/mod.ts";
import {
  type Ledger,
  type PendingWrite,
  type PlannedWrite,
  summaryOf,
  type WriteSummary,
} from "../ledger/mod.ts";
import type { Address } from "../url/mod.ts";
import { Addressing } from "./addressing.ts";
import {
  type ActionCall,
  type Outcomes,
  type RunningCall,
  type SideEffects,
  sideEffectsOf,
  type WriteCall,
  type WriteReport,
} from "./call.ts";
import { planWrite } from "./plan.ts";
import { type ReceivedChanges, writesOfChanges } from "./receive.ts";
import { Recorder, successWith } from "./recorder.ts";
import type { Answer, WriteRules } from "./rules.ts";
import { reportingUpload } from "./upload_progress.ts";
import { Writer } from "./writer.ts";

/** What the outbox has learnt of a queued write that has left it. */
export interface Settlement {
  /** Nothing if another tab has sent it, and its reply is not known here. */
  reply: Row | undefined;
  effects: SideEffects;
  /** This tab has sent it, and so tells the others. */
  isOwn: boolean;
}

/** All the ways in which data is written: by calls, by the outbox, and elsewhere. */
export class Writes {
  /** A plugin may take over the writes of a call. */
  readonly hooks: Hooks<[RunningCall, PlannedWrite[]], Promise<Outcomes>> = new Hooks();
  /** A plugin takes over the low-level writes that have `queue`. */
  readonly actionHooks: Hooks<[ActionCall, Request], Promise<unknown>> = new Hooks();
  /** Writes of this source have happened, or may have. */
  readonly written: Listeners<[WriteReport]> = new Listeners();
  /** An insert or update that was not queued has been answered. Later writes to its row still wait. */
  readonly replied: Listeners<[write: PlannedWrite, reply: Row]> = new Listeners();
  readonly #cache: Cache;
  readonly #lifetime: Lifetime;
  readonly #auth: Auth;
  readonly #ledger: Ledger;
  readonly #rules: WriteRules;
  readonly #addressing: Addressing;
  readonly #recorder: Recorder;
  readonly #writer: Writer;
  /** Plugins hear of a run of queued writes at its end, so that other tabs reload once too. */
  readonly #heldReports: WriteReport[] = [];

  constructor(cache: Cache, http: Http, auth: Auth, ledger: Ledger, rules: WriteRules) {
    const renames = rules.makeRenames?.(cache);
    const addressing = new Addressing(cache, http, auth, rules, renames);
    const recorder = new Recorder(cache, ledger, rules, renames);
    this.#cache = cache;
    this.#lifetime = http.lifetime;
    this.#auth = auth;
    this.#ledger = ledger;
    this.#rules = rules;
    this.#addressing = addressing;
    this.#recorder = recorder;
    this.#writer = new Writer({
      cache,
      auth,
      ledger,
      rules,
      addressing,
      recorder,
      onWritten: (report) => this.written.emit(report),
      onReply: (write, reply) => this.replied.emit(write, reply),
    });

    if (rules.remember) cache.held.add(rules.remember);
    cache.userLeft.add(() => {
      renames?.forget();
      rules.edits?.forget();
    });
    ledger.released.add(() => {
      for (const report of this.#heldReports.splice(0)) this.written.emit(report);
    });
  }

  /** Inserts, updates or deletes objects. Throws if one cannot be sent, before any is. */
  write(call: WriteCall, objects: readonly unknown[]): Promise<Outcomes> {
    const cache = this.#cache;
    const { queue, invalidates, onProgress, signal } = call.options;
    if (queue && this.hooks.isEmpty) throw noOutboxError();
    const plans = objects.map((it) =>
      planWrite(cache, this.#addressing, this.#rules.edits, call, it)
    );
    const onSettled = counter(plans.length, guarded(onProgress, cache.onError));
    const effects = sideEffectsOf(cache.urls, invalidates);
    const run = (cancellation: Cancellation): Promise<Outcomes> => {
      const running = { ...call, effects, cancellation, onSettled };
      return this.hooks.run(running, plans) ?? this.#writer.run(running, plans);
    };
    return this.#lifetime.run(run, signal, "write");
  }

  /** Sends a low-level write, and gives the reply's body. Unless it is refused, it makes things stale. */
  async sendDirect(request: Request, options: WriteCall["options"]): Promise<unknown> {
    const cache = this.#cache;
    const { invalidates, queue, signal, onUploadProgress } = options;
    const effects = sideEffectsOf(cache.urls, invalidates);
    if (queue) {
      const handOver = (cancellation: Cancellation): Promise<unknown> =>
        this.actionHooks.run({ cancellation, effects, options }, request) ??
          Promise.reject(noOutboxError());
      return await this.#lifetime.run(handOver, signal, "write");
    }
    const { path, key } = cache.urls.address(request.url);
    const updates = request.method === "PUT" || request.method === "PATCH" ? key : undefined;
    const land = this.#ledger.inFlight.begin([
      { path, updates },
      ...effects.scopes.map((path) => ({ path })),
    ]);
    const fetchFor = reportingUpload(onUploadProgress, cache.onError);
    const send = (call: Cancellation): Promise<Reply> =>
      this.#writer.send(
        { ...request, fetchFor },
        call,
        this.#auth.sessions.authorAt(request.url, call),
      );
    let isRefused = false;
    try {
      return (await this.#lifetime.run(send, signal, "write")).body;
    } catch (error) {
      isRefused = isRefusal(error) && !this.#rules.maySaveInPart?.(error);
      throw error;
    } finally {
      land();
      // A temporary id in it may have been replaced meanwhile.
      const report = { writes: [], ...cache.urls.tempIds.resolve({ path, ...effects }) };
      if (!isRefused) {
        this.#recorder.recordDirect(report.path, report, "write");
        cache.flush();
        this.written.emit(report);
      }
    }
  }

  /** Takes in changes as if they were this client's confirmed writes: all, or if one is wrong, none. */
  receive(folder: Address, changes: ReceivedChanges): void {
    const cache = this.#cache;
    for (const group of writesOfChanges(cache, this.#addressing, folder, changes)) {
      this.#recorder.recordPast(group, sideEffectsOf(cache.urls), "write");
    }
    cache.flush();
  }

  // For plugins. These leave the flush to their caller.

  /** Makes stale what writes that another tab has reported may have changed. */
  recordReport({ writes, path = "", ...effects }: WriteReport): void {
    if (writes.length) {
      this.#recorder.recordPast(writes.map((write) => ({ write })), effects, "tab");
    } else this.#recorder.recordDirect(path, effects, "tab");
  }

  /** Sends one write in the backend's way, and records nothing. */
  transmit(write: PlannedWrite, send: Send, options: object): Promise<Answer> {
    return this.#rules.send([write], send, options, this.#cache)[0]!;
  }

  /** Updates the cache for a queued write that the server has, and removes its preview. */
  settle(pending: PendingWrite, { reply, effects, isOwn }: Settlement): void {
    const write = pending.plan;
    if (reply) this.#ledger.previews.noteFolder(reply, write.folder);
    const outcome = reply && successWith(this.#ledger.previews.confirm(write, reply));
    this.#recorder.recordPast([{ write, outcome, pending }], effects, "outbox");
    if (!isOwn || this.written.isEmpty) return;
    const report = { writes: [summaryOf(write)], ...effects };
    if (this.#ledger.isHoldingReloads) this.#heldReports.push(report);
    else this.written.emit(report);
  }

  /** Makes stale the row of a queued write, whose copy has proved to be out of date. */
  distrust(write: WriteSummary): void {
    this.#recorder.recordPast([{ write }], { scopes: [], includesOwners: false }, "outbox");
  }
}

function noOutboxError(): TypeError {
  return new TypeError("Cannot queue without keepOffline");
}
