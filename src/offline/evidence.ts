// Reads from the server what has to be known before a write is sent. It writes nothing.
import { isRow, type Key, type Row, toKey } from "../base/mod.ts";
import { type DataSourceError, isRefusal, requestError, type Send, statusOf } from "../http/mod.ts";
import type { Page } from "../paging/mod.ts";
import type { Rows } from "../source/plugin_rows.ts";
import { withParam } from "../url/mod.ts";
import { hasFields } from "./compare.ts";
import { judgeCopy, judgeDelete, judgeUpdate, type Verdict } from "./conflicts.ts";
import type { Baseline, Entry } from "./entry.ts";
import { directionOf, judgeInsert } from "./inserts.ts";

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
export function isFinal(error: unknown): boolean {
  const { method, body, name, cause } = error as DataSourceError;
  const status = statusOf(error);
  // It has answered a read with JSON that is of no use, such as an object where a list is expected.
  const isUseless = method === "GET" && status < 300 && !cause && name !== "TimeoutError" &&
    typeof body !== "string" && body !== null;
  // A portal or a firewall answers a read with a page of its own.
  const isFromAPI = method !== "GET" || typeof body !== "string" || status === 404 ||
    status === 405;
  // WordPress answers 501 to a delete that needs `force`.
  const isRefused = isRefusal(error) || status === 501;
  return isUseless || isRefused && status !== 408 && status !== 429 && isFromAPI;
}

export function isMissing(error: unknown): boolean {
  const { body, code } = error as DataSourceError;
  const isFromRoute = typeof body !== "string" && code !== "rest_no_route";
  return [404, 410].includes(statusOf(error)) && isFromRoute;
}

async function examineRow({ rows, send }: Reading, entry: Entry): Promise<Verdict> {
  const { method, fields, base = {}, isRetried, target: { url, folder, key = "" } } = entry;
  const isDelete = method === "DELETE";
  // The `url` option may name an action of the row.
  const own = rows.address(url).parent === folder ? url : rows.urlOf(folder, key);
  let theirs: Row;
  try {
    // WordPress has the source of a text only in this context.
    const request = { url: rows.sendsEditsOnly ? withParam(own, "context", "edit") : own };
    const { body } = await send(request);
    if (!isRow(body)) throw requestError(request, "the reply is no object", { body });
    theirs = body;
  } catch (error) {
    if (isMissing(error)) return isDelete ? { done: fields } : { hold: { reason: "gone" } };
    const hasBase = Object.keys(base).some((name) => name !== "id");
    if (isFinal(error) && (isRetried || !hasBase)) return { send: fields };
    throw error;
  }

  const isTrashed = rows.sendsEditsOnly && theirs.status === "trash" && base.status !== "trash";
  if (isTrashed && isDelete && !Object(entry.options).force) return { done: theirs };
  const restores = "status" in fields && (isRetried || !base.status);
  if (isTrashed && !isDelete && !restores) return { hold: { reason: "gone" } };
  if (isDelete) return judgeDelete(entry, theirs);
  if (isTrashed) return { send: fields, before: theirs };
  if (entry.needsOriginal) return judgeCopy(entry, theirs);
  return judgeUpdate(entry, theirs, rows.sendsEditsOnly);
}

/** Gives nothing if the folder has no list for this user. */
async function readBaseline(reading: Reading, entry: Entry): Promise<Baseline | undefined> {
  const { folder } = entry.target;
  // The insert itself will show whether it needs a login.
  const send: Send = (request) => reading.send({ ...request, asksNoLogin: true });
  const list = await openList({ ...reading, send }, entry);
  if (!list) return;
  const { pager, first } = list;
  const direction = first.hasMore ? directionOf(first.keys) : 0;
  const newest = reading.newest.get(folder);
  if (direction < 0) return { ...first, direction };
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
  const ownKey = toKey(fields.uuid ?? fields.pk ?? fields.id);
  let lacksOwnKey = false;
  if (typeof ownKey === "string" && !entry.isCopy && !baseline?.keys.includes(ownKey)) {
    try {
      const { body } = await reading.send({ url: reading.rows.urlOf(folder, ownKey) });
      // Someone else may have chosen the same short key.
      if (isRow(body) && (ownKey.length >= MIN_RANDOM_KEY || hasFields(body, fields))) {
        return { done: body };
      }
    } catch (error) {
      if (!isFinal(error)) throw error;
      lacksOwnKey = isMissing(error);
    }
  }
  const list = baseline && await openList(reading, entry);
  if (!list) return { hold: { reason: "unknown", candidates: [] } };

  const { pager, first, rows } = list;
  const growth = (first.total ?? 0) - (baseline.total ?? 0);
  const isPastNews = (): boolean =>
    baseline.direction === -1 && rows.size > growth && directionOf([...rows.keys()]) < 0 &&
    [...rows.keys()].at(-1)! <= baseline.keys[0]!;
  for (let pages = 1; pager.next && !isPastNews() && pages < MAX_PAGES; pages++) {
    for (const pair of keyed(reading, await pager.step(), folder)) rows.set(...pair);
  }
  const isEnough = !pager.next || isPastNews();
  return judgeInsert(entry, baseline, { rows, first, isEnough }, lacksOwnKey);
}

/** Reads the first page of the list that an insert would join. */
async function openList(
  reading: Reading,
  { target: { url, folder } }: Entry,
): Promise<
  { pager: ReturnType<Rows["pagerOf"]>; first: Baseline; rows: Map<Key, Row> } | undefined
> {
  for (const listURL of listURLsOf(reading.rows, url)) {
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
      if (!isFinal(error)) throw error;
    }
  }
}

/** The best URL first. WordPress leaves out drafts unless asked, and not every route can be asked. */
function listURLsOf({ sendsEditsOnly }: Rows, url: string): string[] {
  if (!sendsEditsOnly) return [url];
  const newestFirst = `${url.split("?")[0]}?orderby=id&order=desc&context=edit`;
  return [...url.includes("/media") ? [] : [`${newestFirst}&status=any`], newestFirst, url];
}

function keyed({ rows }: Reading, page: Page, folder: string): Map<Key, Row> {
  return new Map(page.rows.flatMap((row) => {
    const id = rows.idOf(row, folder);
    return id === undefined ? [] : [[id, row as Row]];
  }));
}
