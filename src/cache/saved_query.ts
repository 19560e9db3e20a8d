// Format 1 of a saved query.
import { asRow, badArgument, isRow, type Key, mapValues, type Row } from "../base/mod.ts";
import type { PageInfo, Position, URLs } from "../url/mod.ts";
import type { Cache } from "./cache.ts";
import type { Query } from "./query.ts";
import { SavedHook, type Spec } from "./spec.ts";

/** Stands in the format for a list that has lost its place. */
const LOST_PLACE = 1e9;

/** One query, as data only. URLs under `baseURL` are relative to it. */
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

export function savedQueryOf({ clock, urls }: Cache, query: Query): SavedQuery {
  const { spec: { kind, url, key, page, options }, position } = query;
  const relative = (url: string): string =>
    urls.isUnderBase(url) ? url.slice(urls.base?.length) : url;
  return {
    kind,
    url: relative(url),
    key: kind === "lookup" ? key : undefined,
    page,
    options: mapValues(options, saveOption),
    time: query.time - clock.offset,
    stale: query.isExpired || query.isOutdated(),
    rows: query.rows.items,
    ...query.pageInfo,
    position: position && { ...position, next: position.next && relative(position.next) },
    drift: query.hasLostPlace ? LOST_PLACE : query.drift || undefined,
    lent: query.origin === "derived" || undefined,
    abbreviated: query.isAbbreviated && !options.abbreviated || undefined,
  };
}

/** Throws if the saved query is damaged. */
export function specOfSaved({ specs, urls }: Cache, saved: SavedQuery): Spec {
  if (!isSound(saved)) throw badArgument("query", saved.url, "what dehydrate() gives");
  // Its next link has to be a URL too.
  positionOf(urls, saved);
  return specs.of(saved, saved.url, mapValues(saved.options, restoreOption));
}

/** Gives a query the place in its list that was saved. */
export function restorePosition(urls: URLs, query: Query, saved: SavedQuery): void {
  const drift = saved.drift ?? 0;
  const hasLostPlace = drift >= LOST_PLACE;
  query.moveTo(positionOf(urls, saved), hasLostPlace ? 0 : drift);
  if (hasLostPlace) query.losePlace();
}

export function pageInfoOf(
  { total, hasMore, meta, position, page = 1, rows }: SavedQuery,
): PageInfo {
  const mayGoOn = position
    ? !!position.next
    : rows.length > 0 && page * rows.length < (total ?? Infinity);
  return { total, hasMore: !!(hasMore ?? mayGoOn), meta: asRow(meta) };
}

function positionOf(urls: URLs, { position }: SavedQuery): Position | undefined {
  return position?.next ? { ...position, next: urls.resolve(position.next, true).href } : position;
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

function saveOption(value: unknown): unknown {
  if (typeof value === "function" || value instanceof SavedHook) return { source: `${value}` };
  return value === Infinity ? "100%" : value;
}

function restoreOption(value: unknown): unknown {
  return isRow(value) ? new SavedHook(`${value.source}`) : value;
}
