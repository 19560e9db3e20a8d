// Brings a download up to date by reading only the rows that have changed.
import { isRow, type Row } from "../../base/mod.ts";
import { identityOf, type Query } from "../../cache/mod.ts";
import { type ChangeRules, comparatorOf, compareNumbers, compareTimes } from "../../filters/mod.ts";
import { isRefusal, type Send } from "../../http/mod.ts";
import { Pager } from "../../paging/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import { stepsOfIds } from "./arranging.ts";
import type { ParsedList } from "./lists.ts";

/** What reading the changes of one list takes. */
export interface Updating {
  host: PluginHost;
  send: Send;
  list: ParsedList;
  rules: ChangeRules;
  query: Query;
}

/** The value that asks for all that changes from now on. It takes one request. */
export async function presentMarkOf(
  { host, send, rules, query }: Updating,
): Promise<string | undefined> {
  const url = host.http.urls.withParams(query.spec.url, rules.newestFirst);
  try {
    const { rows } = await new Pager(host.backend.pages, send, url).step();
    return markAfter(rules, rows, 0);
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
}

/** The value that asks for all that has changed after some rows, less some milliseconds. */
export function markAfter(
  rules: ChangeRules,
  rows: readonly unknown[],
  margin: number,
): string | undefined {
  let newest: Row | undefined;
  for (const row of rows.filter(isRow)) {
    const time = rules.timeOf(row);
    if (typeof time !== "string") continue;
    if (!newest || compareTimes(time, `${rules.timeOf(newest)}`) > 0) newest = row;
  }
  const isTime = newest && !isNaN(Date.parse(`${rules.timeOf(newest)}`));
  return isTime ? rules.after(newest!, margin) : undefined;
}

export function laterOf(a: string | undefined, b: string | undefined): string | undefined {
  return a === undefined || b !== undefined && b > a ? b : a;
}

/**
 * Takes in the rows that have changed since a mark, and gives the next mark. Gives nothing if the
 * list has to be read whole, as its total shows that rows have left.
 */
export async function readChanges(updating: Updating, mark: string): Promise<string | undefined> {
  const { host, send, rules, query } = updating;
  const { backend: { pages }, cache, http: { urls } } = host;
  const start = cache.checkpoint();
  const url = urls.withParams(query.spec.url, { [rules.param]: mark });
  const pager = new Pager(pages, send, pages.bulkURL?.(url, Infinity) ?? url);
  const first = await pager.step();
  // Only what is read at one moment is sure to lack no earlier change.
  if (pager.next || first.hasNoLink) return;
  const { total } = await new Pager(pages, send, query.spec.url).step();

  const { rows: old, pageInfo, position } = query;
  const items = withChanges(updating, first.rows.filter(isRow));
  const expected = (pageInfo?.total ?? NaN) + (items?.length ?? NaN) - old.length;
  if (!items || !pageInfo || total !== expected) return;
  host.merge(query, start, {
    rows: old.replacedBy(items),
    pageInfo: { ...pageInfo, total },
    position,
  });
  return laterOf(mark, markAfter(rules, first.rows, 0));
}

/** Gives nothing if only the server knows where a new row goes. */
function withChanges(
  { host, list, query: { rows } }: Updating,
  changed: Row[],
): unknown[] | undefined {
  if (rows.hasKeyless) return;
  const idOf = (row: Row): unknown => identityOf(host.cache.keys, row, list.folder);
  const byId = new Map(changed.map((row) => [idOf(row), row]));
  const kept = rows.items.filter(isRow).map((old) => {
    const row = byId.get(idOf(old));
    byId.delete(idOf(old));
    return row ?? old;
  });
  const items = [...kept, ...byId.values()];
  const byOrdering = list.sortKeys && comparatorOf(list.sortKeys, items);
  if (byOrdering) return items.sort(byOrdering);
  if (!byId.size) return items;
  const steps = new Set(stepsOfIds(kept, idOf));
  const [sign] = steps;
  if (list.ordering || !sign || steps.size > 1) return;
  return items.sort((a, b) => sign * compareNumbers(idOf(a), idOf(b)));
}
