import { equal, show } from "../../base/mod.ts";
import type { Query, Spec } from "../../cache/mod.ts";
import { abortError, ignore, isDataSourceError } from "../../http/mod.ts";
import type { LocalAnswer } from "../../read/mod.ts";
import type { Download, DownloadOptions } from "../options.ts";
import { prefixOf } from "../storage/keys.ts";
import { deletionsOf } from "../storage/store.ts";
import type { StoredCache } from "../stored_cache/stored_cache.ts";
import type { UserContext } from "../user_context.ts";
import { Answers } from "./answers.ts";
import { type DownloadRecord, KeptList } from "./download.ts";
import type { Lists } from "./lists.ts";
import { verifyRules } from "./verification.ts";

/** A download is updated by itself if it is older than this, in milliseconds. */
const MAX_AGE = 60_000;
/** A longer list that cannot say what has changed is not read again for each run of writes. */
const MAX_PAGES_AFTER_WRITES = 5;

/** One user's downloads: keeps them stored and up to date, and answers reads from them. */
export class Downloads {
  readonly #context: UserContext;
  readonly #cache: Pick<StoredCache, "ensure">;
  readonly #lists: Lists;
  readonly #answers: Answers;
  readonly #onChange: () => void;
  readonly #prefix: string;
  /** By canonical URL. */
  readonly #kept = new Map<string, KeptList>();
  #shown: readonly Download[] = [];

  constructor(
    context: UserContext,
    lists: Lists,
    cache: Pick<StoredCache, "ensure">,
    onChange: () => void,
  ) {
    const { baseURL, host, scope, user } = context;
    this.#context = context;
    this.#cache = cache;
    this.#lists = lists;
    this.#answers = new Answers(host, lists);
    this.#onChange = onChange;
    this.#prefix = prefixOf(baseURL, "download", user);
    host.on("query", (touched) => this.#onTouched(touched), scope);
    host.on("answer", (spec, loaded) => {
      const hasLearnt = spec.key === undefined && verifyRules(lists, spec, loaded);
      if (!hasLearnt || context.options.include?.(spec.url) === false) return;
      this.#store([lists.known.entryOf(spec.folder)]).catch(context.report);
    }, scope);
    scope.onCancel(() => this.#kept.forEach((list) => list.release()));
  }

  /** It is the same array until it changes. */
  get all(): readonly Download[] {
    const all = [...this.#kept.values()].filter(isDone).map(({ url, query, record: { time } }) => (
      { url, total: query.rows.length, time }
    ));
    if (!equal(all, this.#shown)) this.#shown = all;
    return this.#shown;
  }

  /** Reads their records. Their queries are kept from then on, so it comes before the cache is restored. */
  async load(): Promise<void> {
    const { report, scope, store } = this.#context;
    const entries = await store.read(this.#prefix);
    for (const [key, text] of scope.cancelled ? [] : entries) {
      try {
        const value = JSON.parse(text);
        if (key.startsWith(`${this.#prefix}list `)) this.#keep(value);
        else this.#lists.known.restore(key, value);
      } catch (cause) {
        report(new Error(`Cannot read the download ${key}`, { cause }));
      }
    }
  }

  /** The stored cache has been restored, and is about to be trimmed to its limit. */
  onRestored(): void {
    for (const list of this.#kept.values()) {
      list.retain();
      this.#supersede(list);
    }
  }

  answer(spec: Spec, pages: number): LocalAnswer | undefined {
    const own = [...this.#kept.values()].filter((it) => it.query.spec.folder === spec.folder);
    const newestFirst = own.filter(isDone).sort((a, b) => b.record.time - a.record.time);
    for (const list of newestFirst) {
      const answer = this.#answers.of(spec, pages, list);
      if (answer) return answer;
    }
  }

  async download(url: string, options: DownloadOptions): Promise<void> {
    const { host: { http: { urls } }, options: { include } } = this.#context;
    const address = urls.address(url);
    if (this.#lists.parse(address.url).startsLater) {
      throw new TypeError(`Cannot download ${show(url)}: it names a page, and not a whole list`);
    }
    if (include && !include(address.url)) {
      throw new TypeError(`Cannot download ${show(url)}: the include option leaves it out`);
    }
    const list = this.#kept.get(address.id) ?? this.#keep({ url, details: false, time: 0 });
    list.record = { ...list.record, details: options.details ?? list.record.details };
    await this.#update(list, options, true);
  }

  async remove(url: string): Promise<void> {
    const { id } = this.#context.host.http.urls.address(url);
    // Another tab may have made it.
    const key = this.#keyOf(id);
    this.onRemoved(key);
    await this.#context.store.write(deletionsOf([key]));
    this.#context.post({ type: "removal", key });
  }

  /** Takes in that the record of a download is deleted. */
  onRemoved(key: string): void {
    for (const [id, list] of this.#kept) if (this.#keyOf(id) === key) this.#drop(list);
  }

  /** Takes in that the store has been emptied on purpose. */
  forget(): void {
    for (const list of this.#kept.values()) this.#drop(list);
  }

  /** Updates those that are old, and `afterWrites` those that were written to. It never rejects. */
  refresh(afterWrites: boolean): void {
    for (const list of this.#kept.values()) {
      const { query, record: { mark, time } } = list;
      const isCheap = mark !== undefined || (query.position?.pages ?? 0) <= MAX_PAGES_AFTER_WRITES;
      const wasWritten = afterWrites && isCheap && query.isExpired && query.cause === "outbox";
      const isOld = !list.isWhole || Math.abs(Date.now() - time) > MAX_AGE;
      if (list.updates || !wasWritten && !isOld) continue;
      this.#update(list, {}, false).catch((error) => {
        // With no network, the next chance will do.
        const isOfStore = !isDataSourceError(error) && !list.scope.cancelled;
        if (isOfStore) this.#context.report(error);
      });
    }
  }

  #update(list: KeptList, options: DownloadOptions, isThorough: boolean): Promise<void> {
    return list.scope.run((call) => {
      // Its reads have to end with the user's scope too.
      const stop = new AbortController();
      call.onCancel(() => stop.abort(call.reason));
      list.updates++;
      const work = list.turns
        .run(() => this.#updateNow(list, { ...options, signal: stop.signal }, isThorough));
      // First, so that the caller hears of the work's own error.
      const outcome = call.race(work);
      work.catch(ignore).then(() => {
        list.updates--;
        if (!list.updates && !list.record.time) this.#drop(list);
      });
      return outcome;
    }, options.signal);
  }

  async #updateNow(list: KeptList, options: DownloadOptions, isThorough: boolean): Promise<void> {
    const { query: { spec }, record, scope } = list;
    try {
      if (options.signal?.aborted) return;
      await list.update(options, isThorough);
      scope.throwIfCancelled();
      this.#supersede(list);
      await this.#cache.ensure(list.queries);
      scope.throwIfCancelled();
      const text = JSON.stringify(list.record);
      await this.#store([[this.#keyOf(spec.id), text], this.#lists.known.entryOf(spec.folder)]);
    } catch (error) {
      list.record = record;
      throw error;
    } finally {
      this.#notifyWatchers(list);
    }
  }

  #keep(record: DownloadRecord): KeptList {
    const list = new KeptList(this.#context, this.#lists, record);
    this.#kept.set(list.query.spec.id, list);
    return list;
  }

  #drop(list: KeptList): void {
    const { cache } = this.#context.host;
    if (list.scope.cancelled) return;
    list.scope.cancel(abortError("The download was removed"));
    this.#kept.delete(list.query.spec.id);
    list.release();
    for (const query of list.queries) if (!query.isPinned) cache.clear(query);
    // Another download may have some of the same details.
    for (const other of this.#kept.values()) other.retain();
    this.#notifyWatchers(list);
  }

  /** Empties the stale lists that are older than a download which can answer them. */
  #supersede(list: KeptList): void {
    const { cache } = this.#context.host;
    for (const query of isDone(list) ? [...cache.index.lists(list.query.spec.folder)] : []) {
      const isOlder = query.loaded && cache.isStale(query) && query.time < list.query.time;
      if (!isOlder || query.isRetained || !this.#answers.of(query.spec, 1, list)) continue;
      query.showLocalPages(query.position?.pages ?? 0);
      cache.clear(query);
    }
  }

  #onTouched(touched: Set<Query>): void {
    for (const list of this.#kept.values()) {
      if (touched.has(list.query)) this.#notifyWatchers(list);
    }
  }

  /** Tells the watchers of all that a list may answer. */
  #notifyWatchers({ query: { spec: { folder } } }: KeptList): void {
    const { cache } = this.#context.host;
    for (const query of [...cache.index.lists(folder), ...cache.index.unmatched(folder)]) {
      if (!query.canAnswer && !query.isRetained) cache.touch(query);
    }
    cache.flush();
    this.#onChange();
  }

  #keyOf(id: string): string {
    return `${this.#prefix}list ${id}`;
  }

  async #store(entries: [string, string][]): Promise<void> {
    const { login, store } = this.#context;
    if (login.isOpen) await store.write(new Map(entries), login.guard);
  }
}

function isDone({ isWhole, record }: KeptList): boolean {
  return isWhole && record.time > 0;
}
