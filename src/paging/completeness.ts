import type { Row } from "../base/mod.ts";
import { requestError } from "../http/mod.ts";
import type { Page, Pages } from "./pages.ts";

/** Goes over the pages of one pass, to tell whether its rows are all that there are. */
export class Completeness {
  /** The newest total that the server has given. It may come on the first page only. */
  total: number | undefined;
  meta: Row = {};
  startsMidway: boolean | undefined;
  hasRepeats = false;
  /** By how many rows the total fell with the last page. */
  drop = 0;
  /** The total has never changed. */
  isSteady = true;
  readonly #pages: Pages;
  readonly #url: string;
  /** The lowest total that any page has given. */
  #leastTotal: number | undefined;
  /** Rows that one reply gave twice, as a join does. The total counts both. */
  #duplicates = 0;
  #hasNoLink = false;

  constructor(pages: Pages, url: string) {
    this.#pages = pages;
    this.#url = url;
  }

  /** Takes in a page, how many different rows it has, and how many of those are repeats. */
  note(page: Page, distinct: number, repeats: number): void {
    const { total = this.total } = page;
    this.drop = Math.max((this.total ?? 0) - (total ?? 0), 0);
    if (this.total !== undefined && total !== this.total) this.isSteady = false;
    this.total = total;
    if (total !== undefined) this.#leastTotal = Math.min(this.#leastTotal ?? total, total);
    this.#duplicates += page.rows.length - distinct;
    this.#hasNoLink = !!page.hasNoLink;
    this.hasRepeats ||= repeats > 0;
    this.startsMidway ??= !!page.isMidway;
    if (page.meta) this.meta = { ...this.meta, ...page.meta };
  }

  /** For a pass that has no next page: why `count` rows are not the whole list, if they are not. */
  shortfall(count: number): Error | undefined {
    const isExcused = this.startsMidway || (this.#pages.hidesRows && !this.hasRepeats);
    const isShort = !isExcused && this.#leastTotal !== undefined &&
      count + this.#duplicates < this.#leastTotal;
    if (!isShort && !this.#hasNoLink) return;
    const why = this.hasRepeats
      ? `its pages repeat some rows and lose others; ${this.#pages.tiesAdvice}`
      : "the server shows no way to the rest; see the readPage option";
    return requestError(
      { url: this.#url },
      `the list ends at ${count} of ${this.total ?? "more"} rows: ${why}`,
    );
  }
}
