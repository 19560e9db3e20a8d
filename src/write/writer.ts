import type { Auth, Author } from "../auth/mod.ts";
import { isRow, type Row } from "../base/mod.ts";
import type { Cache, Checkpoint } from "../cache/mod.ts";
import {
  type Cancellation,
  hasFile,
  isWrite,
  type Request,
  type Send,
  type UserReply,
} from "../http/mod.ts";
import {
  activeWriteOf,
  type Ledger,
  type PendingWrite,
  type PlannedWrite,
  referencesOf,
  resolveBody,
  summaryOf,
} from "../ledger/mod.ts";
import { unsavedError } from "../read/mod.ts";
import type { Addressing } from "./addressing.ts";
import type { Outcomes, RunningCall, WriteReport } from "./call.ts";
import { type Finished, mayHaveHappened, type Recorder } from "./recorder.ts";
import type { Answer, WriteRules } from "./rules.ts";
import { reportingUpload } from "./upload_progress.ts";

/** What sending writes is built on. */
export interface WriterNeeds {
  cache: Cache;
  auth: Auth;
  ledger: Ledger;
  rules: WriteRules;
  addressing: Addressing;
  recorder: Recorder;
  /** Hears of writes that have happened, or may have. */
  onWritten(report: WriteReport): void;
  /** Hears of the reply to an insert or update, before later writes to its row may go. */
  onReply(write: PlannedWrite, reply: Row): void;
}

/** A write, and who has made it. */
interface Authored {
  pending: PendingWrite;
  author: Author;
}

/** Sends the writes that are not queued, in order for each row, and has their outcomes recorded. */
export class Writer {
  readonly #needs: WriterNeeds;

  constructor(needs: WriterNeeds) {
    this.#needs = needs;
  }

  /** Runs the writes of one call. */
  async run(call: RunningCall, plans: PlannedWrite[]): Promise<Outcomes> {
    const { auth, cache, ledger } = this.#needs;
    const writes = plans.map((plan) => ({
      author: auth.sessions.authorAt(plan.url, call.cancellation),
      pending: ledger.add(plan),
    }));
    const groups = canGoTogether(writes) ? [writes] : writes.map((write) => [write]);
    const running = groups.map((group) => this.#runGroup(call, group));
    cache.flush();
    return (await Promise.all(running)).flat();
  }

  /** Sends a request of a write's, once the rows that it refers to have their real ids. */
  async send(given: Request, call: Cancellation, author: Author): Promise<UserReply> {
    const { auth, cache: { urls: { tempIds } }, ledger } = this.#needs;
    if (referencesOf(tempIds, given).length) await ledger.sendInsertsFor(given, call);
    const request = {
      ...given,
      url: tempIds.resolve(given.url),
      body: resolveBody(tempIds, given.body),
      // A file may take any time to send.
      timeout: given.timeout ?? (hasFile(given.body) ? Infinity : undefined),
    };
    if (referencesOf(tempIds, request).length) throw unsavedError(request);
    return await auth.send(request, call, isWrite(request) ? author : undefined);
  }

  async #runGroup(call: RunningCall, writes: Authored[]): Promise<Outcomes> {
    const { cache, ledger } = this.#needs;
    const { cancellation } = call;
    const start = cache.checkpoint();
    const active = writes.map(({ pending }) => activeWriteOf(cache.urls, pending.plan));
    const land = ledger.inFlight.begin(active);
    try {
      try {
        for (const { pending } of writes) await ledger.turnOf(pending, cancellation);
      } catch (reason) {
        cancellation.throwIfCancelled();
        // A queued write to one of the rows cannot go yet.
        return writes.map(() => ({ status: "rejected", reason }));
      }
      cancellation.throwIfCancelled();
      return await this.#sendGroup(call, writes, start);
    } finally {
      land();
      for (const { pending } of writes) ledger.remove(pending);
      cache.flush();
    }
  }

  async #sendGroup(call: RunningCall, writes: Authored[], start: Checkpoint): Promise<Outcomes> {
    const { addressing, auth, cache, ledger, recorder, rules, onReply, onWritten } = this.#needs;
    const { options: { headers, timeout, onUploadProgress }, cancellation, effects } = call;
    const fetchFor = reportingUpload(onUploadProgress, cache.onError);
    const plans = writes.map(({ pending }) => pending.plan);
    for (const plan of plans) addressing.retarget(call, plan);

    const authors = new Map(writes.map(({ pending, author }) => [pending.plan.url, author]));
    const replies: UserReply[] = [];
    const send: Send = async (request) => {
      const author = authors.get(request.url) ?? writes[0]!.author;
      const full: Request = { cause: "write", ...request, headers, timeout, fetchFor };
      const reply = await this.send(full, cancellation, author);
      replies.push(reply);
      return reply;
    };
    const sending = rules.send(plans, send, call.options, cache);
    const answers = await Promise.allSettled(
      writes.map(async ({ pending }, at): Promise<Answer> => {
        const { status, body } = await sending[at]!.finally(call.onSettled);
        return { status, body: ledger.previews.confirm(pending.plan, body) };
      }),
    );

    const isSameUser = replies.every((reply) => reply.isSameUser()) &&
      writes.every(({ author }) => auth.sessions.isPresent(author));
    const finished = writes.map(({ pending }, at): Finished => {
      const outcome = isSameUser ? answers[at] : undefined;
      const mayBePartial = outcome?.status === "rejected" && pending.plan.method !== "DELETE" &&
        rules.maySaveInPart?.(outcome.reason);
      return { write: pending.plan, pending, outcome, mayBePartial };
    });
    recorder.record(finished, start, effects, "write");
    const written = finished.filter(mayHaveHappened).map(({ write }) => summaryOf(write));
    if (written.length) onWritten({ writes: written, ...effects });

    return answers.map((answer, at) => {
      if (answer.status === "rejected") return answer;
      const { plan } = writes[at]!.pending;
      const { body } = answer.value;
      if (isSameUser && plan.method !== "DELETE" && isRow(body)) onReply(plan, body);
      return { status: "fulfilled", value: plan.method === "DELETE" ? plan.object : body };
    });
  }
}

/** Writes to one row have to take turns, and those of different users cannot share a request. */
function canGoTogether(writes: Authored[]): boolean {
  if (writes.length < 2) return true;
  const names = writes.flatMap(({ pending: { plan: { folder, key, alias, newKey } } }) =>
    [key, alias, newKey].filter((name) => name !== undefined).map((name) => `${folder} ${name}`)
  );
  const sessions = new Set(writes.map(({ author }) => author.session));
  return new Set(names).size === names.length && sessions.size === 1;
}
