// Holds our rules against what a server really answers, and gives up those that prove wrong.
import { isRow, type Row, show } from "../../base/mod.ts";
import type { Loaded, Spec } from "../../cache/mod.ts";
import { comparatorOf, hasFixedOrder } from "../../filters/mod.ts";
import { paramsOf } from "../../url/mod.ts";
import type { Lists, ParsedList } from "./lists.ts";

/** Learns from the reply to a list or page. Says whether a rule was given up. */
export function verifyRules(lists: Lists, spec: Spec, { rows, firstPage }: Loaded): boolean {
  const list = lists.parse(spec.url);
  const { folder, facts, ordering } = list;
  const items = rows.items.filter(isRow);
  const { filters: own = {} } = lists.folders.optionsOf(folder);
  const wrong = [...list.filters]
    .filter(([name, test]) => !(name in own) && test && items.some((row) => test(row) === false))
    .map(([name]) => name);
  for (const name of wrong) {
    console.warn(
      `Abeyance: ${folder}/ takes the parameter ${
        show(name)
      } otherwise than expected, so it gets ` +
        `no local answer. Give its rule in the folder's filters`,
    );
  }
  if (ordering && isOutOfOrder(list, items)) wrong.push(ordering);
  if (firstPage) wrong.push(...learnPaging(lists, list, firstPage));
  const news = wrong.filter((name) => !facts.distrusted.includes(name));
  lists.known.note(folder, { distrusted: [...facts.distrusted, ...news] });
  return news.length > 0;
}

/** Texts and empty values are left out, since databases differ in their order. */
function isOutOfOrder({ sortKeys: [key] = [] }: ParsedList, rows: Row[]): boolean {
  if (!key) return false;
  const telling = rows.filter((row) => hasFixedOrder(key.valueOf(row)));
  const compare = comparatorOf([key], telling);
  return telling.some((row, at) => at > 0 && compare!(telling[at - 1]!, row) > 0);
}

/** Gives the parameters for the size of a page that the server has not obeyed. */
function learnPaging(
  lists: Lists,
  list: ParsedList,
  { size, next }: NonNullable<Loaded["firstPage"]>,
): string[] {
  const sizeParams = lists.paramsOf(list, "size");
  if (next) {
    const nextParams = [...paramsOf(next).keys()].filter((name) => !list.filters.has(name));
    lists.known.note(list.folder, { nextParams, ...!sizeParams.length && { size } });
  }
  const asked = lists.rules.windowOf(list, {})?.size ?? size;
  // Some servers leave rows out of a page that they have counted.
  const isIgnored = size > asked || size < asked && !!next && !lists.hidesRows;
  return isIgnored ? sizeParams : [];
}
