import type { Access } from "../auth/access.ts";
import { type Cancellation, ignore } from "../http/cancellation.ts";
import type { Send } from "../http/request.ts";
import type { Job } from "./jobs.ts";
import { Lines } from "./lines.ts";
import type { Previews } from "./previews.ts";
import type { Recorder } from "./record.ts";
import type { Writes } from "./writes.ts";

/** Sends writes, in order for each object, and has their outcomes recorded. */
export class Writer {
  readonly #access: Access;
  readonly #writes: Writes;
  readonly #previews: Previews;
  readonly #recorder: Recorder;
  readonly #lines = new Lines();

  constructor(access: Access, writes: Writes, previews: Previews, recorder: Recorder) {
    this.#access = access;
    this.#writes = writes;
    this.#previews = previews;
    this.#recorder = recorder;
  }

  /** Runs the writes of one call, and gives each one's outcome. */
  async run(
    jobs: Job[],
    options: object,
    call: Cancellation,
  ): Promise<PromiseSettledResult<unknown>[]> {
    const names = jobs.filter(({ key }) => key !== undefined).map((it) => `${it.folder} ${it.key}`);
    const ticket = this.#lines.join(names);
    const mark = this.#recorder.mark();
    const { send, isSameUser } = this.#asAuthor(jobs, call);
    this.#previews.show(jobs);
    try {
      await call.race(ticket.turn);
      const hasRepeats = new Set(names).size < names.length;
      const replies = hasRepeats
        ? this.#sendInTurn(jobs, send, options)
        : this.#writes.send(jobs, send, options);
      const outcomes = await Promise.allSettled(jobs.map(async ({ method, object }, at) => {
        const body = await replies[at];
        return method === "DELETE" ? object : body;
      }));
      const isTrusted = isSameUser();
      this.#recorder.record(jobs.map((job, at) => ({ job, ...isTrusted && outcomes[at] })), mark);
      return outcomes;
    } finally {
      ticket.leave();
      this.#previews.hide(jobs);
    }
  }

  /** Sends as whoever is logged in now, and tells whether they still are. */
  #asAuthor(jobs: Job[], call: Cancellation): { send: Send; isSameUser(): boolean } {
    const authors = new Map(jobs.map(({ url }) => [url, this.#access.authorAt(url)]));
    const [firstAuthor] = authors.values();
    const checks: (() => boolean)[] = [];
    return {
      send: async (request) => {
        const reply = await this.#access.send(
          request,
          call,
          authors.get(request.url) ?? firstAuthor,
        );
        checks.push(reply.isSameUser);
        return reply;
      },
      isSameUser: () => checks.every((check) => check()),
    };
  }

  #sendInTurn(jobs: Job[], send: Send, options: object): Promise<unknown>[] {
    let last: Promise<unknown> = Promise.resolve();
    return jobs.map((job) =>
      last = last.catch(ignore).then(() => this.#writes.send([job], send, options)[0])
    );
  }
}
