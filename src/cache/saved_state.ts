import { badArgument } from "../base/arguments.ts";
import { parseJSON } from "../base/json.ts";
import type { Key } from "../base/key.ts";
import { equal, isRow, mapValues, type Row } from "../base/values.ts";
import type { Extent, Position } from "../url/position.ts";
import { isWithin } from "../url/scope.ts";
import type { URLs } from "../url/urls.ts";
import type { Cache } from "./cache.ts";
import type { Evidence } from "./evidence.ts";
import { Horizon } from "./horizon.ts";
import { canLend, findOrBorrow } from "./lending.ts";
import type { Query } from "./query.ts";
import type { QueryOptions, Spec } from "./spec.ts";
import type { Specs } from "./specs.ts";

const VERSION = 1;

/** Stands for a lost place, as JSON has no `Infinity`. */
const MAX_DRIFT = 1e9;

/** A cache as plain JSON, from `dehydrate()`. */
export interface DehydratedState {
  /** The format, which every later release can read. */
  version: number;
  /** The queries. What is inside is not for use. */
  queries: unknown[];
}

/** One query in format 1. URLs under `baseURL` are relative to it. */
interface Saved {
  kind: Spec["kind"];
  url: string;
  key?: Key;
  page?: number;
  /** A hook function is saved as `{ source }`, which is never run. */
  options: Row;
  time: number;
  stale: boolean;
  rows: readonly unknown[];
  total?: number;
  /** Early releases wrote neither of these. */
  hasMore?: boolean;
  meta?: Row;
  position?: Position;
  drift?: number;
  /** Its object came from another query's reply. */
  lent?: boolean;
  /** Its rows have proved to be less than the objects. */
  abbreviated?: boolean;
}

/** Saves the cache and restores it. */
export class SavedState {
  readonly #cache: Cache;
  readonly #specs: Specs;
  readonly #urls: URLs;
  readonly #evidence: Evidence;
  /** Says which saved data is too old to take. */
  readonly horizon: Horizon;

  constructor(cache: Cache, specs: Specs, urls: URLs, evidence: Evidence) {
    this.#evidence = evidence;
    this.#cache = cache;
    this.horizon = new Horizon(cache.clock);
    this.#specs = specs;
    this.#urls = urls;
  }

  dehydrate(): DehydratedState {
    const queries = this.#cache.all()
      .filter((query) => isSavable(query) && !this.#canBeLentAgain(query))
      .map((query) => this.#save(query));
    return JSON.parse(JSON.stringify({ version: VERSION, queries }));
  }

  hydrate(state: DehydratedState): void {
    if (state?.version !== VERSION) {
      throw badArgument("state version", state?.version, `${VERSION}`);
    }
    let checked: (readonly [Spec, Saved])[];
    try {
      // A copy, which is held to the same limits as a reply.
      checked = (parseJSON(JSON.stringify(state.queries)) as Saved[])
        .map((saved) => [this.#specOf(saved), saved]);
    } catch (cause) {
      throw new TypeError(`Cannot hydrate damaged state: ${cause}`, { cause });
    }
    this.horizon.sight(checked.reduce((newest, [, { time }]) => Math.max(newest, time), 0));
    for (const [spec, saved] of checked) this.#restore(spec, saved);
    this.#cache.flush();
  }

  #canBeLentAgain({ origin, spec, rows }: Query): boolean {
    return origin === "lent" &&
      this.#cache.index.holders(spec.folder, spec.key).some((list) =>
        !list.single && isSavable(list) && canLend(list, spec) &&
        equal(list.rows.get(spec.key), rows.items[0])
      );
  }

  #save(query: Query): Saved {
    const { spec: { kind, url, key, page, options }, position } = query;
    return {
      kind,
      url: this.#relative(url),
      key: kind === "lookup" ? key : undefined,
      page,
      options: mapValues(options, saveOption),
      time: query.time - this.#cache.clock.offset,
      stale: query.isExpired || query.isOutdated(),
      rows: query.rows.items,
      ...query.extent,
      position: position && { ...position, next: position.next && this.#relative(position.next) },
      drift: Math.min(query.drift, MAX_DRIFT) || undefined,
      lent: query.origin === "lent" || undefined,
      abbreviated: query.isAbbreviated && !options.abbreviated || undefined,
    };
  }

  #relative(url: string): string {
    const { base } = this.#urls;
    return base && isWithin(url, base) ? url.slice(base.length) : url;
  }

  #restore(spec: Spec, saved: Saved): void {
    const cache = this.#cache;
    const known = findOrBorrow(cache, spec);
    const time = this.horizon.admit(saved.time, spec.folder);
    if (time === undefined || known?.canAnswer && time <= known.time) return;
    const rows = cache.newRows(spec);
    rows.addReply(saved.rows);
    if (!saved.lent) this.#evidence.learnKeys(spec, rows);
    const query = cache.open(spec);
    query.restore(time, saved.lent ? "lent" : "own");
    query.moveTo(saved.position, saved.drift);
    if (saved.abbreviated) query.abbreviate();
    if (saved.stale) query.expire(cache.tick(), false);
    cache.set(
      query,
      query.rows.replacedBy(rows.items, rows.sharesKeys),
      query.single ? undefined : extentOf(saved),
    );
    this.#evidence.compareOutlines(query);
  }

  #specOf(saved: Saved): Spec {
    const { kind, url, key, page = 0, position } = saved;
    if (!isSound(saved)) throw badArgument("query", url, "what dehydrate() gives");
    if (position?.next) position.next = this.#urls.resolve(position.next, true).href;
    const options: QueryOptions = mapValues(saved.options, restoreOption);
    if (kind === "page") return this.#specs.page(url, page, options);
    return kind === "list" ? this.#specs.list(url, options) : this.#specs.one(url, options, key);
  }
}

function isSavable(query: Query): boolean {
  return query.canAnswer && !/[?&]password=/.test(query.spec.id);
}

function isSound({ kind, key, time, rows, total = 0, position, drift = 0 }: Saved): boolean {
  const { pages = 1, stride } = position ?? {};
  const counts = [time, pages, total ?? 0, drift ?? 0];
  if (stride) counts.push(stride.by, stride.size, stride.left ?? 0);
  const hasItsParts = (kind === "list") === isRow(position) &&
    (kind === "lookup") === (key != null);
  return ["one", "lookup", "page", "list"].includes(kind) && hasItsParts && Array.isArray(rows) &&
    counts.every((count) => typeof count === "number" && count >= 0);
}

function extentOf({ total, hasMore, meta, position, page = 1, rows }: Saved): Extent {
  const mayGoOn = position
    ? !!position.next
    : rows.length > 0 && page * rows.length < (total ?? Infinity);
  return { total, hasMore: !!(hasMore ?? mayGoOn), meta: isRow(meta) ? meta : {} };
}

function saveOption(value: unknown): unknown {
  if (typeof value === "function") return { source: `${value}` };
  return value === Infinity ? "100%" : value;
}

/** A saved function asks for a refresh, until a read brings the real one. */
function restoreOption(value: unknown): unknown {
  return isRow(value) ? Object.assign(() => true, { toString: () => value.source }) : value;
}
