import { type Cancellation, ignore } from "../http/cancellation.ts";
import type { Core } from "./core.ts";
import type { Send, Write } from "./dialect.ts";
import { type Job, planJob } from "./jobs.ts";
import { checkArray, type WriteOptions } from "./options.ts";
import { unwrap } from "./outcomes.ts";
import { recordWrites } from "./record.ts";

/** Sends writes, in order for each object. */
export class Writer {
  readonly #core: Core;
  /** For each object, the end of the last write to it. */
  readonly #lines = new Map<string, Promise<unknown>>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Takes `(folderURL?, object, options?)`, or with `many` an array. */
  async write(method: Write["method"], args: unknown[], many?: boolean): Promise<never> {
    const core = this.#core;
    const hasFolder = typeof args[0] === "string" || method === "POST";
    const folder = hasFolder ? core.urls.address(args[0] as string) : undefined;
    const given = args[+hasFolder];
    const options: WriteOptions = args[+hasFolder + 1] ?? {};
    const jobs = checkArray("objects", many ? given as unknown[] : [given])
      .map((object) => planJob(core, method, folder, object, options.optimistic));
    const outcomes = await core.call((call) => this.#run(jobs, options, call), options);
    if (many) return unwrap(outcomes) as never;
    if ("reason" in outcomes[0]!) throw outcomes[0].reason;
    return outcomes[0]!.value as never;
  }

  async #run(
    jobs: Job[],
    options: object,
    call: Cancellation,
  ): Promise<PromiseSettledResult<unknown>[]> {
    const { access, cache, changes, dialect, previews } = this.#core;
    const names = jobs.filter((job) => job.key !== undefined).map((job) =>
      `${job.folder} ${job.key}`
    );
    const [turn, leave] = this.#queueUp(names);
    const mark = changes.mark();
    const authors = new Map(jobs.map(({ url }) => [url, access.grants.at(url)]));
    const [firstAuthor] = authors.values();
    const checks: (() => boolean)[] = [];
    const send: Send = async (request) => {
      const reply = await access.send(request, call, authors.get(request.url) ?? firstAuthor);
      checks.push(reply.isSameUser);
      return reply;
    };
    previews.toggle(jobs, true);
    cache.flush();
    try {
      await call.race(turn);
      let last = turn;
      const replies = new Set(names).size === names.length
        ? dialect.write(jobs, send, options)
        // One object comes twice, so each write waits for the one before.
        : jobs.map((job) =>
          last = last.catch(ignore).then(() => dialect.write([job], send, options)[0])
        );
      const outcomes = await Promise.allSettled(
        jobs.map(({ method, object }, at) =>
          replies[at]!.then((body) => method === "DELETE" ? object : body)
        ),
      );
      const isTrusted = checks.every((isSameUser) => isSameUser());
      const writes = jobs.map((job, at) => ({ job, ...isTrusted && outcomes[at] }));
      for (const folder of new Set(jobs.map((job) => job.folder))) {
        recordWrites(this.#core, writes.filter(({ job }) => job.folder === folder), mark);
      }
      return outcomes;
    } finally {
      leave();
      previews.toggle(jobs, false);
      cache.flush();
    }
  }

  /** Joins the line of each named object. Leaving early lets nobody past those in front. */
  #queueUp(names: string[]): [turn: Promise<unknown>, leave: () => void] {
    const turn = Promise.all(names.map((name) => this.#lines.get(name)));
    let leave!: () => void;
    const end = new Promise((resolve) => leave = () => resolve(turn)).then(() => {
      for (const name of names) {
        if (this.#lines.get(name) === end) this.#lines.delete(name);
      }
    });
    for (const name of names) this.#lines.set(name, end);
    return [turn, leave];
  }
}
