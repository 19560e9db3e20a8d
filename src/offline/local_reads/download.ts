import { counter, guarded, type OnProgress, SerialQueue } from "../../base/mod.ts";
import { type Query, type Spec, withoutParams } from "../../cache/mod.ts";
import { type Cancellation, type Send, statusOf } from "../../http/mod.ts";
import { memberOf, withSearch } from "../../url/mod.ts";
import type { DownloadOptions } from "../options.ts";
import type { UserContext } from "../user_context.ts";
import type { Lists } from "./lists.ts";
import { laterOf, markAfter, presentMarkOf, readChanges, type Updating } from "./updating.ts";

/** Hooks of its own, since those in a source's `defaults` might leave it stale. */
const OPTIONS = {
  minimum: "100%",
  afterInsert: "refresh",
  afterUpdate: "refresh",
  afterDelete: "remove",
};

/** Some changes leave a row's time of edit alone, so all is read again after so many milliseconds. */
const MAX_AGE_OF_WHOLE = 86_400_000;

/** What is stored of a download, beside its rows. Those are in the stored cache. */
export interface DownloadRecord {
  url: string;
  details: boolean;
  /** When it was last brought up to date. */
  time: number;
  /** The value of `changedSince` that asks for all that has changed since. */
  mark?: string;
  /** The time of its query then. Another tab or a failed update may have stored other rows since. */
  readAt?: number;
  /** When all of it was last read. */
  wholeAt?: number;
}

/** One list that is kept whole. Its rows and their details are queries of the cache. */
export class KeptList {
  record: DownloadRecord;
  readonly query: Query;
  /** Its updates take turns. */
  readonly turns: SerialQueue = new SerialQueue();
  /** How many are under way or waiting. */
  updates = 0;
  /** Ends when the download is removed, or its user leaves. */
  readonly scope: Cancellation;
  readonly #context: UserContext;
  readonly #lists: Lists;
  #details = new Set<Query>();

  constructor(context: UserContext, lists: Lists, record: DownloadRecord) {
    const { cache } = context.host;
    this.record = record;
    this.query = cache.open(cache.specs.list(record.url, OPTIONS));
    this.scope = context.scope.child();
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

  /** Whether its rows are the very ones that its record tells of. */
  get isInStep(): boolean {
    return this.isWhole && this.query.time === this.record.readAt;
  }

  get queries(): Query[] {
    return [this.query, ...this.#details];
  }

  /** Keeps the details that are cached, and lets go of those whose rows have left. */
  retain(): void {
    if (this.scope.cancelled) return;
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

    const { isInStep, record: { wholeAt = 0 } } = this;
    const mayReadPart = isInStep && Math.abs(time - wholeAt) < MAX_AGE_OF_WHOLE;
    const old = mayReadPart ? this.record.mark : undefined;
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
      !mayReadPart || isThorough && !isPartial || !before.has(items[at]) ||
      !hasOwnData(host.cache.find(spec));
    const due = this.#detailSpecs().filter(isDue);
    const countOne = counter(length * share, onProgress, length * share - due.length);
    await Promise.all(due.map((spec) => this.#readDetail(spec, signal).then(countOne)))
      .finally(() => this.retain());
    if (due.length > 1 && !this.#detailSpecs().some((spec) => hasOwnData(host.cache.find(spec)))) {
      throw new TypeError(`Cannot download the details of ${this.url}: no row is found under it`);
    }
    if (isPartial && !due.length) onProgress({ loaded: length * share, total: length * share });
    const readAt = this.query.time;
    const hasReadAll = !isPartial && (isThorough || !mayReadPart);
    this.record = { ...this.record, time, mark, readAt, wholeAt: hasReadAll ? time : wholeAt };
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
    this.scope.throwIfCancelled();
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

function hasOwnData(query: Query | undefined): boolean {
  return query?.origin === "own" && query.loaded;
}
