import { counter, guarded, type OnProgress } from "../../base/mod.ts";
import { type Query, type Spec, withoutParams } from "../../cache/mod.ts";
import { type Send, statusOf } from "../../http/mod.ts";
import { memberOf, withSearch } from "../../url/mod.ts";
import type { DownloadOptions } from "../options.ts";
import type { UserContext } from "../user_context.ts";
import type { Lists } from "./lists.ts";
import { laterOf, markAfter, presentMarkOf, readChanges, type Updating } from "./updating.ts";

/** Hooks of its own, since those in a source's `defaults` might leave it behind. */
const OPTIONS = {
  minimum: "100%",
  afterInsert: "refresh",
  afterUpdate: "refresh",
  afterDelete: "remove",
};

/** What is stored of a download, beside its rows. Those are in the stored cache. */
export interface DownloadRecord {
  url: string;
  details: boolean;
  /** When it was last brought up to date. */
  time: number;
  /** The value of `changedSince` that asks for all that has changed since. */
  mark?: string;
}

/** One list that is kept whole. Its rows and their details are queries of the cache. */
export class KeptList {
  record: DownloadRecord;
  readonly query: Query;
  readonly #context: UserContext;
  readonly #lists: Lists;
  #details = new Set<Query>();

  constructor(context: UserContext, lists: Lists, record: DownloadRecord) {
    const { cache } = context.host;
    this.record = record;
    this.query = cache.open(cache.specs.list(record.url, OPTIONS));
    this.#context = context;
    this.#lists = lists;
    cache.setRetained(this.query, true);
  }

  get url(): string {
    return this.record.url;
  }

  /** Whether it has every row, as it does unless it has never been read or its store was lost. */
  get isWhole(): boolean {
    return this.query.canAnswer && !this.query.pageInfo?.hasMore;
  }

  get queries(): Query[] {
    return [this.query, ...this.#details];
  }

  /** Keeps the details that are cached, and lets go of those whose rows have left. */
  retain(): void {
    const { cache } = this.#context.host;
    const details = new Set(this.#detailSpecs().flatMap((spec) => cache.find(spec) ?? []));
    for (const query of this.#details) if (!details.has(query)) cache.setRetained(query, false);
    this.#details = details;
    for (const query of this.queries) cache.setRetained(query, true);
  }

  release(): void {
    for (const query of this.queries) this.#context.host.cache.setRetained(query, false);
  }

  /** With `isThorough`, it reads again even the details whose rows show no change. */
  async update(options: DownloadOptions, isThorough: boolean): Promise<void> {
    const { host } = this.#context;
    const { signal } = options;
    const onProgress = guarded(options.onProgress, host.onError);
    const share = this.#hasDetails ? 2 : 1;
    const [time, before] = [Date.now(), new Set(this.#hasDetails ? this.query.rows.items : [])];

    const old = this.isWhole ? this.record.mark : undefined;
    const updating = this.#updatingOf(signal);
    let mark = updating && old !== undefined ? await readChanges(updating, old) : undefined;
    const isPartial = mark !== undefined;
    if (!isPartial) {
      mark = await this.#readAll(
        signal,
        ({ loaded, total }) => onProgress({ loaded, total: total && total * share }),
      );
    }
    const { length, items } = this.query.rows;
    const isDue = (spec: Spec, at: number): boolean =>
      isThorough && !isPartial || !before.has(items[at]) ||
      host.cache.find(spec)?.origin !== "own" ||
      !host.cache.find(spec)?.loaded;
    const due = this.#detailSpecs().filter(isDue);
    const countOne = counter(length * share, onProgress, length * share - due.length);
    await Promise.all(due.map((spec) => this.#readDetail(spec, signal).then(countOne)))
      .finally(() => this.retain());
    if (isPartial && !due.length) onProgress({ loaded: length * share, total: length * share });
    this.record = { ...this.record, time, mark };
  }

  get #hasDetails(): boolean {
    const { routes } = this.#context.host.cache.shapeRules;
    return this.record.details && !routes.hasWholeRows(this.query.spec.folder);
  }

  /** Gives the mark from which changes have to be read. */
  async #readAll(
    signal: AbortSignal | undefined,
    onProgress: OnProgress,
  ): Promise<string | undefined> {
    const { cache, reads } = this.#context.host;
    const { query } = this;
    const list = this.#lists.parse(this.url);
    const sizeParams = this.#lists.paramsOf(list, "size");
    // A page of the usual size has to be seen once, or no list without a size could be answered.
    if (sizeParams.length && list.facts.size === undefined) {
      const search = withoutParams(query.spec.address.search, (it) => sizeParams.includes(it));
      await reads.refresh([cache.specs.list(withSearch(list.folder, search))], { signal });
    }
    const start = Date.now();
    const earlier = this.#updatingOf(signal);
    const present = earlier && await presentMarkOf(earlier);
    await reads.refresh([query.spec], { signal, onProgress });
    const rules = this.#updatingOf(signal)?.rules;
    // A row on an early page may have changed while the later ones were read.
    const margin = query.position?.pages === 1 ? 0 : Date.now() - start;
    return rules && laterOf(present, markAfter(rules, query.rows.items, margin));
  }

  async #readDetail(spec: Spec, signal: AbortSignal | undefined): Promise<void> {
    const { cache, reads } = this.#context.host;
    const query = cache.open(spec);
    this.#details.add(query);
    cache.setRetained(query, true);
    await reads.refresh([spec], { signal }).catch((error) => {
      // Its row was deleted meanwhile, or is not for this user.
      if (![403, 404, 410].includes(statusOf(error))) throw error;
    });
  }

  #detailSpecs(): Spec[] {
    const { backend, cache: { specs }, http: { urls } } = this.#context.host;
    const { rows, spec } = this.query;
    if (!this.#hasDetails || rows.hasKeyless) return [];
    const search = this.#lists.parse(this.url).shape;
    return rows.items.map((row) => {
      const key = rows.keyOf(row)!;
      const { url } = memberOf(urls, { ...spec.address, search }, key);
      return specs.one(url, undefined, backend.makeLookUp && key);
    });
  }

  #updatingOf(signal: AbortSignal | undefined): Updating | undefined {
    const { host, scope, sender } = this.#context;
    const list = this.#lists.parse(this.url);
    const { changedSince } = this.#lists.folders.optionsOf(list.folder);
    const rules = this.#lists.rules.changeRulesOf(list, changedSince);
    const send: Send = (request) =>
      scope.run(() => sender.sendRenewing({ ...request, skipsCache: true }), signal);
    return rules && { host, send, list, rules, query: this.query };
  }
}
