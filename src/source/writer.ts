import type { Mark } from "../cache/changes.ts";
import type { Change, Edit } from "../cache/hooks.ts";
import { holding } from "../cache/invalidation.ts";
import { isRow, type Key, type Row } from "../cache/values.ts";
import { encodeBody } from "../http/body.ts";
import { type Cancellation, ignore } from "../http/cancellation.ts";
import { statusOf } from "../http/error.ts";
import type { Core } from "./core.ts";
import type { Send, Write } from "./dialect.ts";
import { badArgument, type WriteOptions } from "./options.ts";
import { unwrap } from "./outcomes.ts";
import type { Address } from "./urls.ts";

/** A write, and where its object is in the cache. An insert has no key yet. */
interface Job extends Write {
  place: Address;
  folder: string;
  key?: Key;
  edit?: Edit;
}

type Outcome = PromiseSettledResult<unknown>;

/** Sends writes, in order for each object, and brings them into the cache. */
export class Writer {
  /** The optimistic writes that are out, by folder. */
  readonly previews: Map<string, Set<{ key?: Key; edit?: Edit }>> = new Map();
  readonly #core: Core;
  /** For each object, the end of the last write to it. */
  readonly #lines = new Map<string, Promise<unknown>>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Takes `(folderURL?, object, options?)`, or with `many` an array. */
  async write(
    method: Write["method"],
    args: unknown[],
    many?: boolean,
  ): Promise<never> {
    const hasFolder = typeof args[0] === "string" || method === "POST";
    const folder = hasFolder ? this.#core.urls.address(args[0] as string) : undefined;
    const [given, options = {}] = args.slice(+hasFolder) as [
      unknown,
      WriteOptions?,
    ];
    const objects = many ? given : [given];
    if (!Array.isArray(objects)) {
      throw badArgument("objects", given, "an array");
    }
    const jobs = objects.map((object) => this.#plan(method, folder, object, options));
    const outcomes = await this.#core.call(
      (call) => this.#run(jobs, options, call),
      options,
    );
    if (many) return unwrap(outcomes) as never;
    if ("reason" in outcomes[0]!) throw outcomes[0].reason;
    return outcomes[0]!.value as never;
  }

  #plan(
    method: Write["method"],
    within: Address | undefined,
    given: unknown,
    { optimistic }: WriteOptions,
  ): Job {
    const { cache, dialect, urls } = this.#core;
    if (!isRow(given)) throw badArgument("object", given, "an object");
    const isForm = given instanceof FormData;
    const fields: Row = isForm ? Object.fromEntries(given as never) : given;
    let place = within!;
    let key: Key | undefined;
    if (method !== "POST") {
      const link = dialect.linkOf(fields);
      key = within && cache.host.keyOf(fields, within.path);
      if (key !== undefined) place = urls.member(within!, key);
      else if (typeof link === "string") place = urls.address(link);
      else {
        const needs = within ? "a key that is exact" : "its own URL, or a folder";
        throw badArgument("object", fields, needs);
      }
      key ??= cache.host.keyOf(fields, place.parent) ?? place.key;
    }
    const folder = key === undefined ? place.path : place.parent;
    const job: Job = {
      method,
      url: place.url,
      object: { ...fields },
      place,
      folder,
      key,
    };
    if (method !== "DELETE") {
      const copies = cache.index.holders(folder, key).map((query) => query.rows.get(key));
      job.body = encodeBody(
        !isForm && dialect.writable?.(fields, copies) || given,
      );
    }
    if (optimistic && key !== undefined && !isForm) {
      const patch = job.body && JSON.parse(job.body as string);
      job.edit = (row) =>
        patch && Object.fromEntries(
          Object.entries(row!).map(([name, old]) => [
            name,
            Object.hasOwn(patch, name) ? dialect.preview?.(old, patch[name]) ?? patch[name] : old,
          ]),
        );
    }
    return job;
  }

  async #run(
    jobs: Job[],
    options: object,
    call: Cancellation,
  ): Promise<Outcome[]> {
    const { access, cache, changes, dialect } = this.#core;
    const names = jobs.filter((job) => job.key !== undefined)
      .map((job) => `${job.folder} ${job.key}`);
    const turn = Promise.all(names.map((name) => this.#lines.get(name)));
    let release!: (after: unknown) => void;
    const end = new Promise((resolve) => release = resolve).then(() => {
      for (const name of names) {
        if (this.#lines.get(name) === end) this.#lines.delete(name);
      }
    });
    for (const name of names) this.#lines.set(name, end);

    const mark = changes.mark();
    const authors = new Map(
      jobs.map(({ url }) => [url, access.grants.at(url)]),
    );
    const [firstAuthor] = authors.values();
    const checks: (() => boolean)[] = [];
    const send: Send = async (request) => {
      const author = authors.get(request.url) ?? firstAuthor;
      const reply = await access.send(request, call, author);
      checks.push(reply.isSameUser);
      return reply;
    };
    this.#preview(jobs, true);
    cache.flush();
    try {
      await call.race(turn);
      let last: Promise<unknown> = turn;
      const replies = new Set(names).size === names.length
        ? dialect.write(jobs, send, options)
        // One object comes twice, so each write waits for the one before.
        : jobs.map((job) =>
          last = last.catch(ignore).then(() => dialect.write([job], send, options)[0])
        );
      const outcomes = await Promise.allSettled(
        replies.map(async (reply, at) => {
          const body = await reply;
          return jobs[at]!.method === "DELETE" ? jobs[at]!.object : body;
        }),
      );
      const isTrusted = checks.every((isSameUser) => isSameUser());
      for (const folder of new Set(jobs.map((job) => job.folder))) {
        this.#record(folder, jobs, outcomes, mark, isTrusted);
      }
      return outcomes;
    } finally {
      release(turn);
      this.#preview(jobs, false);
      cache.flush();
    }
  }

  #record(
    folder: string,
    jobs: Job[],
    outcomes: Outcome[],
    mark: Mark,
    isTrusted: boolean,
  ): void {
    const { cache, changes, dialect, specs, state, urls } = this.#core;
    const { method } = jobs[0]!;
    const change: Change = {
      hook: method === "POST" ? "afterInsert" : method === "DELETE" ? "afterDelete" : "afterUpdate",
      folder,
      keys: new Map(),
      shapes: new Map(),
      since: mark.tick,
    };
    // A list may have shown a new object, and it been written, meanwhile.
    const later = method === "POST" ? changes.since(mark, folder) : [];
    const seeds = [];
    // The reply may be older than what an invalidation was about.
    const isOvertaken = cache.invalidatedTick > mark.tick;
    state.outdate(folder);
    for (const [at, job] of jobs.entries()) {
      if (job.folder !== folder) continue;
      const { value, reason } = outcomes[at] as { value?: Row; reason?: Error };
      const newKey = cache.host.keyOf(value, folder);
      const key = job.key ?? newKey;
      const status = statusOf(reason);
      if (
        !isTrusted || !isRow(value) ||
        method !== "POST" && method !== "DELETE" && newKey === undefined ||
        key !== undefined && later.some((other) => other.keys.has(key))
      ) {
        const wasRefused = status >= 400 && status < 500;
        if (wasRefused && ![404, 409, 410].includes(status)) continue;
        // Otherwise nobody knows what the server has now.
        const lists = wasRefused
          ? []
          : [...cache.index.lists(folder), ...cache.index.vacant(folder)];
        cache.invalidatedTick = cache.tick();
        if (method === "DELETE") { for (const list of lists) list.drift++; }
        for (const query of [...holding(cache, folder, key), ...lists]) {
          cache.expire(query);
        }
        continue;
      }
      const shapes = method !== "DELETE" && dialect.shapesOf?.(value) ||
        { "": value };
      for (const [shape, row] of Object.entries(shapes)) {
        const rows = change.shapes.get(shape) ?? [];
        change.keys.set(key, rows.push(row) - 1);
        change.shapes.set(shape, rows);
      }
      if (job.edit) (change.edits ??= [])[change.keys.get(key)!] = job.edit;
      if (method === "POST" && !/^\.*$/.test(`${key ?? ""}`)) {
        const { url } = urls.member({ ...job.place, search: "" }, key!);
        seeds.push([specs.one(url), shapes[""]] as const);
      }
    }
    if (change.keys.size) changes.write(change);
    for (const [spec, row] of seeds) {
      changes.land(cache.open(spec), changes.mark(), { rows: [row] });
      cache.changed = true;
    }
    for (const key of isOvertaken ? change.keys.keys() : []) {
      for (const query of cache.index.holders(folder, key)) cache.expire(query);
    }
  }

  #preview(jobs: Job[], show: boolean): void {
    const { cache } = this.#core;
    for (const job of jobs) {
      if (!job.edit) continue;
      const shown = this.previews.get(job.folder) ?? new Set();
      if (show) shown.add(job);
      else shown.delete(job);
      if (shown.size) this.previews.set(job.folder, shown);
      else this.previews.delete(job.folder);
      for (const query of cache.index.holders(job.folder, job.key)) {
        cache.touch(query);
      }
    }
  }
}
