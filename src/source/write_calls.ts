import { checkArray, show } from "../base/arguments.ts";
import { counter, guarded } from "../base/progress.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { unwrap } from "../http/outcomes.ts";
import type { Address, URLs } from "../url/urls.ts";
import type { Planner } from "../write/jobs.ts";
import { reachOf } from "../write/record.ts";
import type { Writer } from "../write/writer.ts";
import type { Write } from "../write/writes.ts";
import type { OptionNames } from "./option_names.ts";
import type { WriteOptions } from "./options.ts";
import { parseWriteArguments } from "./write_arguments.ts";

/** The kind of call that each method of writing is. */
const WRITE_KINDS = { POST: "insert", PUT: "update", PATCH: "update", DELETE: "remove" } as const;

/** Turns the arguments of public writes into work for the parts below. */
export class WriteCalls {
  readonly #urls: URLs;
  readonly #planner: Planner;
  readonly #writer: Writer;
  readonly #optionNames: OptionNames;
  readonly #lifetime: Cancellation;
  readonly #onError: (error: unknown) => void;

  constructor(
    urls: URLs,
    planner: Planner,
    writer: Writer,
    optionNames: OptionNames,
    lifetime: Cancellation,
    onError: (error: unknown) => void,
  ) {
    this.#onError = onError;
    this.#urls = urls;
    this.#planner = planner;
    this.#writer = writer;
    this.#optionNames = optionNames;
    this.#lifetime = lifetime;
  }

  /** Takes `(folderURL?, object, options?)`. */
  async one<T>(method: Write["method"], args: unknown[]): Promise<T> {
    const { folderURL, given, options } = parseWriteArguments(args, method === "POST");
    const [outcome] = await this.#run(method, folderURL, [given], options);
    if (outcome?.status === "rejected") throw outcome.reason;
    return outcome?.value as T;
  }

  /** Takes `(folderURL?, objects, options?)`. */
  async multiple<T>(method: Write["method"], args: unknown[]): Promise<T[]> {
    const { folderURL, given, options } = parseWriteArguments(args, method === "POST");
    const objects = checkArray("objects", given as unknown[]);
    if (options.url !== undefined && method !== "POST" && objects.length > 1) {
      throw new TypeError(
        `Cannot write ${objects.length} objects to the one url ${show(options.url)}`,
      );
    }
    return unwrap(await this.#run(method, folderURL, objects, options)) as T[];
  }

  #run(
    method: Write["method"],
    folderURL: string | undefined,
    objects: readonly unknown[],
    options: WriteOptions,
  ): Promise<PromiseSettledResult<unknown>[]> {
    const { url, params, optimistic, invalidates, signal } = options;
    this.#optionNames.check(WRITE_KINDS[method], options);
    const addressOf = (given?: string): Address | undefined =>
      given === undefined ? undefined : this.#urls.address(given);
    const order = { method, within: addressOf(folderURL), url: addressOf(url), params, optimistic };
    const jobs = objects.map((object) => this.#planner.plan(order, object));
    const onSettled = counter(jobs.length, guarded(options.onProgress, this.#onError));
    const terms = { reach: reachOf(this.#urls, invalidates), options, onSettled };
    return this.#lifetime.run((call) => this.#writer.run(jobs, terms, call), signal);
  }
}
