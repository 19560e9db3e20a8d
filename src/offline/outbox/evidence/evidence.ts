// Reads from the server what has to be known before a write is sent. It writes nothing.
import { isRow, type Key, type Row, toKey } from "../../../base/mod.ts";
import { isDataSourceError, isRefusal, replyError, type Send } from "../../../http/mod.ts";
import type { Page, Pager } from "../../../paging/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import type { Baseline, Entry } from "../entry.ts";
import type { Rows } from "../rows.ts";
import { hasFields } from "./compare.ts";
import { judgeCopy, judgeDelete, judgeUpdate, type Verdict } from "./conflicts.ts";
import { directionOf, isNewestFirst, judgeInsert } from "./inserts.ts";

/** A longer list is not searched to its end. */
const MAX_PAGES = 200;
const MIN_RANDOM_KEY = 16;

/** What the functions of this file share. */
export interface Reading {
  rows: Rows;
  send: Send;
  /** For each folder, the id that the last insert of this run has got. */
  newest: Map<string, Key>;
}

/** Rejects if the server has not answered, or wants a login. */
export function examine(reading: Reading, entry: Entry): Promise<Verdict> {
  if (entry.method !== "POST") return examineRow(reading, entry);
  if (entry.isTried) return examineFate(reading, entry);
  return readBaseline(reading, entry).then((baseline) => ({ send: entry.fields, baseline }));
}

/** Whether the server itself has turned a request down, for a reason that waiting will not cure. */
export function isFinal(traits: ServerTraits, error: unknown): boolean {
  if (!isDataSourceError(error)) return false;
  const { kind, method, status, body } = error;
  if (kind === "unexpected") return method === "GET";
  const isRefused = isRefusal(error) || !!traits.isRefusal?.(error);
  // A portal or a firewall answers a read with a page of its own.
  const isFromAPI = method !== "GET" || typeof body !== "string" || status === 404 ||
    status === 405;
  return isRefused && isFromAPI && status !== 408 && status !== 429;
}

/** Whether the route of a row has said that there is no such row. */
export function isMissing(traits: ServerTraits, error: unknown): boolean {
  return isDataSourceError(error) && [404, 410].includes(error.status) &&
    typeof error.body !== "string" && !traits.isMissingRoute?.(error);
}

async function examineRow({ rows, send }: Reading, entry: Entry): Promise<Verdict> {
  const { traits } = rows;
  const { method, fields, base = {}, isRetried, target: { url, folder, key = "" } } = entry;
  const isDelete = method === "DELETE";
  // The `url` option may name an action of the row.
  const own = rows.address(url).parent === folder ? url : rows.urlOf(folder, key);
  let theirs: Row;
  try {
    const request = { url: traits.sourceURLOf(own) };
    const { body } = await send(request);
    if (!isRow(body)) throw replyError(request, "the reply is no object", body);
    theirs = body;
  } catch (error) {
    if (isMissing(traits, error)) return isDelete ? { done: fields } : { hold: { reason: "gone" } };
    const hasBase = Object.keys(base).some((name) => name !== "id");
    if (isFinal(traits, error) && (isRetried || !hasBase)) return { send: fields };
    throw error;
  }

  const { trash } = traits;
  if (trash && theirs[trash.field] === trash.value && base[trash.field] !== trash.value) {
    if (isDelete && !trash.isSkippedBy(entry.options)) return { done: theirs };
    const restores = trash.field in fields && (isRetried || !base[trash.field]);
    if (!isDelete) {
      return restores ? { send: fields, before: theirs } : { hold: { reason: "gone" } };
    }
  }
  if (isDelete) return judgeDelete(traits, entry, theirs);
  return entry.needsOriginal
    ? judgeCopy(traits, entry, theirs)
    : judgeUpdate(traits, entry, theirs);
}

/** Gives nothing if the folder has no list for this user. */
async function readBaseline(reading: Reading, entry: Entry): Promise<Baseline | undefined> {
  const { folder } = entry.target;
  // The insert itself will show whether it needs a login.
  const send: Send = (request) => reading.send({ ...request, asksNoLogin: true });
  const list = await openList({ ...reading, send }, entry);
  if (!list) return;
  const { pager, first } = list;
  const direction = first.hasMore ? directionOf(first.keys) : undefined;
  const newest = reading.newest.get(folder);
  if (isNewestFirst(direction)) return { ...first, direction };
  if (direction && newest !== undefined) {
    return { ...first, keys: [...first.keys, newest], direction };
  }
  if (!direction || !pager.stride?.left) return first;
  pager.skip(pager.stride.left - 1);
  const last = await pager.step();
  const keys = [...first.keys, ...keyed(reading, last, folder).keys()];
  return last.next || !last.rows.length ? first : { ...first, keys, direction };
}

async function examineFate(reading: Reading, entry: Entry): Promise<Verdict> {
  const { baseline, fields, target: { folder } } = entry;
  const { traits } = reading.rows;
  const ownKey = toKey(traits.ownKeyFields.map((name) => fields[name]).find((it) => it != null));
  let lacksOwnKey = false;
  if (typeof ownKey === "string" && !entry.isCopy && !baseline?.keys.includes(ownKey)) {
    try {
      const { body } = await reading.send({ url: reading.rows.urlOf(folder, ownKey) });
      // Someone else may have chosen the same short key.
      if (isRow(body) && (ownKey.length >= MIN_RANDOM_KEY || hasFields(traits, body, fields))) {
        return { done: body };
      }
    } catch (error) {
      if (!isFinal(traits, error)) throw error;
      lacksOwnKey = isMissing(traits, error);
    }
  }
  const list = baseline && await openList(reading, entry);
  if (!list) return { hold: { reason: "unknown", candidates: [] } };

  const { pager, first, rows } = list;
  const growth = (first.total ?? 0) - (baseline.total ?? 0);
  const isPastNews = (): boolean =>
    isNewestFirst(baseline.direction) && rows.size > growth &&
    isNewestFirst(directionOf([...rows.keys()])) &&
    [...rows.keys()].at(-1)! <= baseline.keys[0]!;
  for (let pages = 1; pager.next && !isPastNews() && pages < MAX_PAGES; pages++) {
    for (const pair of keyed(reading, await pager.step(), folder)) rows.set(...pair);
  }
  const isEnough = !pager.next || isPastNews();
  return judgeInsert(traits, entry, baseline, { rows, first, isEnough }, lacksOwnKey);
}

/** Reads the first page of the list that an insert would join. */
async function openList(
  reading: Reading,
  { target: { url, folder } }: Entry,
): Promise<
  { pager: Pager; first: Baseline; rows: Map<Key, Row> } | undefined
> {
  for (const listURL of reading.rows.traits.listURLsOf(url)) {
    const pager = reading.rows.pagerOf(listURL, reading.send);
    try {
      const page = await pager.step();
      const rows = keyed(reading, page, folder);
      // Rows with no key cannot be told apart.
      if (rows.size < page.rows.length) return;
      return {
        pager,
        rows,
        first: { keys: [...rows.keys()], total: page.total, hasMore: !!page.next },
      };
    } catch (error) {
      if (!isFinal(reading.rows.traits, error)) throw error;
    }
  }
}

function keyed({ rows }: Reading, page: Page, folder: string): Map<Key, Row> {
  return new Map(page.rows.flatMap((row) => {
    const id = rows.idOf(row, folder);
    return id === undefined ? [] : [[id, row as Row]];
  }));
}
