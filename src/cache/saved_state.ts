// Saves the cache as JSON, and restores it.

import {
  badArgument,
  BoundedMap,
  equal,
  isRow,
  type Key,
  mapValues,
  parseJSON,
  type Row,
  type RowSet,
} from "../base/mod.ts";
import type { PageInfo, Position } from "../url/mod.ts";
import type { Cache } from "./cache.ts";
import type { CacheContext } from "./context.ts";
import { canProvide, findOrDerive } from "./derive.ts";
import { HydrationCutoff } from "./hydration_cutoff.ts";
import type { Query } from "./query.ts";
import { keyOfSpec, type QueryOptions, type Spec } from "./spec.ts";

const VERSION = 1;
const MAX_HYDRATED = 1000;

/** Stands for a lost position, as JSON has no `Infinity`. */
const MAX_DRIFT = 1e9;

/** A cache as plain JSON, from `dehydrate()`. */
export interface DehydratedState {
  /** The format, which every later release can read. */
  version: number;
  /** The queries. What is inside is not for use. */
  queries: unknown[];
}

/** One query in format 1. URLs under `baseURL` are relative to it. */
export interface SavedQuery {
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
  /** Its rows have proved to lack fields that the objects have. */
  abbreviated?: boolean;
}

/** What saved state needs. */
export interface SavedStateContext extends CacheContext {
  readonly cutoff: HydrationCutoff;
  /** What `hydrate` was given, by query. A part of a page that hydrates late has to show that. */
  readonly hydrated: Map<string, readonly [Spec, SavedQuery]>;
}

/** Adds saved state to a source. */
export function addSavedState<Core extends CacheContext>(core: Core): Core & SavedStateContext {
  const cutoff = new HydrationCutoff(core.cache.clock);
  const hydrated: SavedStateContext["hydrated"] = new BoundedMap(MAX_HYDRATED);
  core.userLeftListeners.push(() => {
    cutoff.advance();
    hydrated.clear();
  });
  return Object.assign(core, { cutoff, hydrated });
}

export function dehydrate(context: CacheContext): DehydratedState {
  const { cache } = context;
  const queries = cache.all().filter((query) => needsSaving(cache, query))
    .map((query) => saveQuery(context, query));
  return JSON.parse(JSON.stringify({ version: VERSION, queries }));
}

export function hydrate(context: SavedStateContext, state: DehydratedState): void {
  const { cache, cutoff } = context;
  if (state?.version !== VERSION) throw badArgument("state version", state?.version, `${VERSION}`);
  let checked: (readonly [Spec, SavedQuery])[];
  try {
    // A copy, which is held to the same limits as a reply.
    checked = (parseJSON(JSON.stringify(state.queries)) as SavedQuery[])
      .map((saved) => [specOfSaved(context, saved), saved]);
  } catch (cause) {
    throw new TypeError(`Cannot hydrate damaged state: ${cause}`, { cause });
  }
  cutoff.noteNewest(checked.reduce((newest, [, { time }]) => Math.max(newest, time), 0));
  for (const [spec, saved] of checked) {
    if (cutoff.admit(saved.time, "") !== undefined) {
      context.hydrated.set(keyOfSpec(spec), [spec, saved]);
    }
    const known = findOrDerive(cache, spec);
    const time = cutoff.admit(saved.time, spec.folder);
    if (time === undefined || known?.canAnswer && time <= known.time) continue;
    const rows = cache.newRows(spec);
    rows.addReply(saved.rows);
    restoreQuery(context, spec, saved, time, rows);
  }
  cache.flush();
}

/** An object that a saved list can provide again is left out. */
export function needsSaving(cache: Cache, query: Query): boolean {
  const { origin, spec, rows } = query;
  const providesIt = (list: Query): boolean =>
    !list.single && isSavable(list) && canProvide(list, spec) &&
    equal(list.rows.get(spec.key), rows.items[0]);
  return isSavable(query) &&
    !(origin === "derived" && cache.index.holders(spec.folder, spec.key).some(providesIt));
}

export function saveQuery({ cache, urls }: CacheContext, query: Query): SavedQuery {
  const { spec: { kind, url, key, page, options }, position } = query;
  const relative = (url: string): string =>
    urls.isUnderBase(url) ? url.slice(urls.base?.length) : url;
  return {
    kind,
    url: relative(url),
    key: kind === "lookup" ? key : undefined,
    page,
    options: mapValues(options, saveOption),
    time: query.time - cache.clock.offset,
    stale: query.isExpired || query.isOutdated(),
    rows: query.rows.items,
    ...query.pageInfo,
    position: position && { ...position, next: position.next && relative(position.next) },
    drift: Math.min(query.drift, MAX_DRIFT) || undefined,
    lent: query.origin === "derived" || undefined,
    abbreviated: query.isAbbreviated && !options.abbreviated || undefined,
  };
}

export function restoreQuery(
  { cache, schemas }: CacheContext,
  spec: Spec,
  saved: SavedQuery,
  time: number,
  rows: RowSet,
): Query {
  const { rekeyedTick } = cache;
  if (!saved.lent) cache.keys.learn?.(cache, spec, rows);
  const query = cache.open(spec);
  query.restore(time, saved.lent ? "derived" : "own");
  query.moveTo(saved.position, saved.drift);
  if (saved.abbreviated) query.markAbbreviated();
  if (saved.stale) query.expire(cache.tick(), "age");
  if (query.loaded || cache.rekeyedTick > rekeyedTick) {
    rows = query.rows.replacedBy(rows.items, rows.sharesKeys);
  }
  cache.set(query, rows, query.single ? undefined : pageInfoOf(saved));
  schemas.compareFieldSets(query);
  return query;
}

/** Throws if the saved query is damaged. */
export function specOfSaved({ specs, urls }: CacheContext, saved: SavedQuery): Spec {
  const { kind, url, key, page = 0, position } = saved;
  if (!isSound(saved)) throw badArgument("query", url, "what dehydrate() gives");
  if (position?.next) position.next = urls.resolve(position.next, true).href;
  const options: QueryOptions = mapValues(saved.options, restoreOption);
  if (kind === "page") return specs.page(url, page, options);
  return kind === "list" ? specs.list(url, options) : specs.one(url, options, key);
}

function isSavable(query: Query): boolean {
  return query.canAnswer && !/[?&]password=/.test(query.spec.id);
}

function isSound({ kind, key, time, rows, total = 0, position, drift = 0 }: SavedQuery): boolean {
  const { pages = 1, stride } = position ?? {};
  const counts = [time, pages, total ?? 0, drift ?? 0];
  if (stride) counts.push(stride.by, stride.size, stride.left ?? 0);
  const hasItsParts = (kind === "list") === isRow(position) &&
    (kind === "lookup") === (key != null);
  return ["one", "lookup", "page", "list"].includes(kind) && hasItsParts && Array.isArray(rows) &&
    counts.every((count) => typeof count === "number" && count >= 0);
}

export function pageInfoOf(
  { total, hasMore, meta, position, page = 1, rows }: SavedQuery,
): PageInfo {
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
