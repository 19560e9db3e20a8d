import type { Access } from "../auth/access.ts";
import type { Cancellation } from "../http/cancellation.ts";
import type { Request, Send } from "../http/request.ts";
import type { Job, Planner } from "./jobs.ts";
import { Lines } from "./lines.ts";
import type { Previews } from "./previews.ts";
import { mayHaveHappened, type Reach, type Recorder, type Written } from "./record.ts";
import type { Answer, Writes } from "./writes.ts";

/** The options of one call. The backend may know more of them. */
export interface WriteTerms {
  reach: Reach;
  options: Pick<Request, "headers" | "timeout">;
  /** Hears that one write has ended. */
  onSettled(): void;
}

/** Who else has to know of writes. */
interface WriterHost {
  /** They are going out. Returns what to call at their end. */
  begin(jobs: Job[]): () => void;
  /** They have happened, or may have. */
  onWritten(jobs: Written[], reach: Reach): void;
}

/** Sends writes, in order for each object, and has their outcomes recorded. */
export class Writer {
  readonly #access: Access;
  readonly #writes: Writes;
  readonly #planner: Planner;
  readonly #previews: Previews;
  readonly #recorder: Recorder;
  readonly #host: WriterHost;
  readonly #lines = new Lines();

  constructor(
    access: Access,
    writes: Writes,
    planner: Planner,
    previews: Previews,
    recorder: Recorder,
    host: WriterHost,
  ) {
    this.#host = host;
    this.#access = access;
    this.#writes = writes;
    this.#planner = planner;
    this.#previews = previews;
    this.#recorder = recorder;
  }

  /** Runs the writes of one call, and gives each one's outcome. */
  async run(
    jobs: Job[],
    terms: WriteTerms,
    call: Cancellation,
  ): Promise<PromiseSettledResult<unknown>[]> {
    const names = jobs.flatMap(namesOf);
    if (new Set(names).size < names.length) {
      // One object comes twice, so each write takes its own place in line.
      return (await Promise.all(jobs.map((job) => this.run([job], terms, call)))).flat();
    }
    const ticket = this.#lines.join(names);
    const mark = this.#recorder.mark();
    const { send, isSameUser } = this.#asAuthor(jobs, terms, call);
    const endEdits = this.#host.begin(jobs);
    this.#previews.show(jobs);
    try {
      await call.race(ticket.turn);
      for (const job of jobs) this.#planner.aim(job);
      const sending = await this.#send(jobs, send, terms);
      const answers = await Promise.allSettled(jobs.map(async (job, at): Promise<Answer> => {
        const { status = 0, body } = await sending[at]?.finally(terms.onSettled) ?? {};
        return { status, body: this.#previews.confirm(job, body) };
      }));
      const isTrusted = isSameUser();
      const finished = jobs.map((job, at) => ({
        job,
        outcome: isTrusted ? answers[at] : undefined,
      }));
      this.#recorder.record(finished, mark, terms.reach);
      const written = finished.filter(mayHaveHappened).map(({ job }) => job);
      if (written.length) this.#host.onWritten(written, terms.reach);
      return answers.map((answer, at) => {
        if (answer.status === "rejected") return answer;
        const job = jobs[at];
        return { ...answer, value: job?.method === "DELETE" ? job.object : answer.value.body };
      });
    } finally {
      endEdits();
      ticket.leave();
      this.#previews.hide(jobs);
    }
  }

  /** Gives a promise for each job. One whose body cannot be worked out is not sent. */
  async #send(jobs: Job[], send: Send, { options }: WriteTerms): Promise<Promise<Answer>[]> {
    const failures = new Map<Job, unknown>();
    for (const job of jobs.filter(({ findEdits }) => findEdits)) {
      await job.findEdits?.(job.url, send).then(
        (edits) => this.#planner.setBody(job, edits),
        (error) => failures.set(job, error),
      );
    }
    const sending = this.#writes.send(jobs.filter((job) => !failures.has(job)), send, options);
    return jobs.map((job) =>
      failures.has(job) ? Promise.reject(failures.get(job)) : sending.shift()!
    );
  }

  /** Sends as whoever is logged in now, and tells whether they still are. */
  #asAuthor(
    jobs: Job[],
    { options: { headers, timeout } }: WriteTerms,
    call: Cancellation,
  ): { send: Send; isSameUser(): boolean } {
    const authors = new Map(jobs.map(({ url }) => [url, this.#access.authorAt(url)]));
    const [firstAuthor] = authors.values();
    const checks: (() => boolean)[] = [];
    return {
      send: async (request) => {
        const reply = await this.#access.send(
          headers || timeout ? { ...request, headers, timeout } : request,
          call,
          authors.get(request.url) ?? firstAuthor,
        );
        checks.push(reply.isSameUser);
        return reply;
      },
      isSameUser: () => checks.every((check) => check()),
    };
  }
}

/** The lines that a write waits in. One that takes a key must not cross others that go there. */
function namesOf({ target: { folder, key }, alias, newKey }: Job): string[] {
  return [key, alias, newKey].filter((name) => name !== undefined).map((name) =>
    `${folder} ${name}`
  );
}
