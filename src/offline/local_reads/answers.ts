import { BoundedMap, type Row, wantedRows } from "../../base/mod.ts";
import {
  keyOfSpec,
  type ListSpec,
  type ObjectSpec,
  type PageSpec,
  type Query,
  shapeOf,
  type Spec,
  withoutParams,
} from "../../cache/mod.ts";
import {
  allOf,
  comparatorOf,
  firstInOrder,
  type PageWindow,
  type RowTest,
} from "../../filters/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import type { LocalAnswer } from "../../read/mod.ts";
import type { Lists, ParsedList } from "./lists.ts";
import { incrementalFilter, type RowFilter } from "./row_filter.ts";

const MAX_REMEMBERED = 200;

/** A list that is kept whole. */
export interface WholeList {
  /** As the app has spelled it. */
  url: string;
  query: Query;
}

/** All that an answer is made from. */
interface Inputs {
  asked: ParsedList;
  whole: ParsedList;
  rows: Row[];
  pages: number;
  /** Nothing if the download does not cover the list. */
  filter: RowFilter | undefined;
  /** The last answer by the same filter, for as many pages. */
  previous?: LocalAnswer;
}

interface Remembered extends Inputs {
  answer: LocalAnswer | undefined;
}

/** Answers reads from downloads: as the server would, or not at all. */
export class Answers {
  readonly #host: PluginHost;
  readonly #lists: Lists;
  readonly #remembered = new BoundedMap<string, Remembered>(MAX_REMEMBERED);

  constructor(host: PluginHost, lists: Lists) {
    this.#host = host;
    this.#lists = lists;
  }

  /** For a list, the answer has so many `pages`. */
  of(spec: Spec, pages: number, download: WholeList): LocalAnswer | undefined {
    if (spec.key !== undefined) return this.#rowOf(spec, download);
    const asked = this.#lists.parse(spec.provisionalURL ?? spec.url);
    const whole = this.#lists.parse(download.query.spec.url);
    const rows = this.#host.reads.dataOf(download.query) as Row[];
    const name = `${download.url} ${keyOfSpec(spec)}`;
    const known = this.#remembered.get(name);
    const hasSameRules = known?.asked === asked && known.whole === whole;
    if (hasSameRules && known.rows === rows && known.pages === pages) return known.answer;
    const filter = hasSameRules ? known.filter : this.#filterOf(asked, whole);
    const inputs = { asked, whole, rows, pages, filter };
    const previous = hasSameRules && known.pages === pages ? known.answer : undefined;
    const part = this.#partOf(spec, { ...inputs, previous });
    const answer = part && { ...part, isStale: true, hasQueuedWrites: true, from: download.url };
    this.#remembered.set(name, { ...inputs, answer });
    return answer;
  }

  #rowOf(spec: ObjectSpec, { url, query }: WholeList): LocalAnswer | undefined {
    const row = query.rows.get(spec.key);
    if (!row || query.isAbbreviated) return;
    const { filters = {} } = this.#lists.folders.optionsOf(spec.folder);
    const shape = withoutParams(shapeOf(query), (name) => name in filters);
    if (shape === spec.shape) return { rows: [row], isStale: true, from: url };
  }

  #partOf(
    spec: ListSpec | PageSpec,
    { asked, whole, rows, pages, filter, previous }: Inputs,
  ): Pick<LocalAnswer, "hasMore" | "rows" | "total"> | undefined {
    if (this.#isAmbiguous(asked)) return;
    const window = this.#windowOf(spec, asked);
    const { rows: matching, changed } = window && filter?.(rows) || {};
    if (!window || !matching) return;
    const { start, size } = window;
    const total = matching.length;
    // The server may answer that with an error.
    if (start > 0 && start >= total) return;
    const wanted = wantedRows(spec.options.minimum, total);
    const end = start + size * Math.max(pages, Math.ceil(Math.min(wanted, total) / size));

    let ordered = matching;
    if (asked.ordering !== whole.ordering) {
      const compare = asked.sortKeys && comparatorOf(asked.sortKeys, matching);
      const isShown = (row: Row): boolean =>
        asked.sortKeys!.every(({ valueOf }) => valueOf(row) !== undefined) || this.#isUnsaved(row);
      if (!compare || !matching.every(isShown)) return;
      const last = previous?.rows.length === end - start ? previous.rows.at(-1) as Row : undefined;
      // An edit further down the list needs no new search for its first rows.
      if (last && changed?.every((row) => compare(row, last) > 0)) {
        return { rows: previous!.rows, total, hasMore: end < total };
      }
      ordered = firstInOrder(matching, compare, end);
    }
    return { rows: ordered.slice(start, end), total, hasMore: end < total };
  }

  /** Servers differ in which value they take of a repeated ordering, size or start. */
  #isAmbiguous(list: ParsedList): boolean {
    const names = (["order", "size", "start"] as const)
      .flatMap((role) => this.#lists.paramsOf(list, role));
    return names.some((name) => list.params.getAll(name).length > 1);
  }

  /** The filters that a list has beyond those of a download. Nothing if that does not cover it. */
  #testsBeyond(asked: ParsedList, whole: ParsedList): RowTest[] | undefined {
    const textIn = ({ params }: ParsedList, name: string): string => `${params.getAll(name)}`;
    const isSame = (name: string): boolean => textIn(asked, name) === textIn(whole, name);
    const isCovered = [...whole.filters.keys()].every((name) =>
      isSame(name) || this.#lists.rules.narrows?.(name, textIn(asked, name), textIn(whole, name))
    );
    const tests = [...asked.filters]
      .filter(([name]) => !whole.filters.has(name) || !isSame(name))
      .map(([, test]) => test);
    const areKnown = tests.every((test) => test !== undefined);
    return isCovered && areKnown && asked.shape === whole.shape ? tests : undefined;
  }

  #windowOf(spec: Spec, asked: ParsedList): PageWindow | undefined {
    const lists = this.#lists;
    const { facts } = asked;
    const wanted = wantedRows(spec.options.minimum);
    const url = this.#host.backend.pages.bulkURL?.(spec.url, wanted) ?? spec.url;
    const list = url === spec.url ? asked : lists.parse(url);
    const isObeyed = lists.paramsOf(list, "size").every((it) => !facts.distrusted.includes(it));
    return isObeyed ? lists.rules.windowOf(list, facts, spec.page) : undefined;
  }

  /** The filter fails if a saved row does not show enough. An unsaved one is just left out. */
  #filterOf(asked: ParsedList, whole: ParsedList): RowFilter | undefined {
    const tests = this.#testsBeyond(asked, whole);
    if (!tests) return;
    if (!tests.length) return (rows) => ({ rows });
    const test = allOf(tests);
    const filter = incrementalFilter((row) =>
      test(row) ?? (this.#isUnsaved(row) ? false : undefined)
    );
    return (rows) => {
      const matching = filter(rows);
      // What passes no row and does not fit some may be no filter, and change what the others mean.
      const isForeign = (test: RowTest): boolean =>
        !rows.some(test) && rows.some((row) => test(row) === undefined && !this.#isUnsaved(row));
      return matching?.rows.length === 0 && tests.some(isForeign) ? undefined : matching;
    };
  }

  #isUnsaved(row: Row): boolean {
    return !!this.#host.writing?.ledger.previews.originOfDraft(row);
  }
}
