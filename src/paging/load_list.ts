import { wantedRows } from "../base/minimum.ts";
import type { OnProgress } from "../base/progress.ts";
import type { RowSet } from "../base/row_set.ts";
import type { Send } from "../http/request.ts";
import type { Extent, Position } from "../url/position.ts";
import { Audit } from "./audit.ts";
import type { Tally } from "./edits.ts";
import { keepsChanging, MAX_BARREN_PAGES, MAX_PAGES, tooLong } from "./limits.ts";
import { hasCursor, type Page, type Pages } from "./pages.ts";
import { Walk } from "./walk.ts";

const MAX_PAGES_AHEAD = 64;
/** How often a list is read while it changes. */
const MAX_WALKS = 4;

/** A list as it is known. It may grow while a load is under way. */
export interface KnownList {
  readonly rows: RowSet;
  readonly extent: Extent | undefined;
  readonly position: Position | undefined;
  /** By how many rows the server's pages may have moved up. */
  readonly drift: number;
}

/** What to load. */
export interface ListOrder {
  url: string;
  minimum: unknown;
  known: KnownList;
  isStale: boolean;
  /** An update may take a row out of it. */
  isFiltered: boolean;
  /** Go on until there is a new row. */
  more: boolean;
  tally: Tally;
  onProgress: OnProgress;
}

/** What a load brought. */
export interface LoadedList {
  rows: RowSet;
  extent: Extent;
  position: Position;
  /** The rows go after the known ones. */
  append: boolean;
}

/**
 * Loads a list from its start, as far as it was loaded before and as its `minimum` asks. For
 * `more`, it goes on from where it stopped, if that skips no row. A walk that may have skipped some
 * is made again.
 */
export async function loadList(pages: Pages, send: Send, order: ListOrder): Promise<LoadedList> {
  for (let walks = 1;; walks++) {
    const load = new ListLoad(pages, send, order);
    if (walks === 1 && order.more) load.resume();
    await load.run();
    const isLast = walks === MAX_WALKS;
    if (!load.isTorn(isLast)) return load.result();
    if (isLast) throw load.shortfall ?? keepsChanging(order.url);
    await order.tally.take();
  }
}

/** One walk over a list. */
class ListLoad {
  /** Why the list is not whole, if it has no way on. */
  shortfall: Error | undefined;
  readonly #order: ListOrder;
  readonly #walk: Walk;
  readonly #audit: Audit;
  readonly #rows: RowSet;
  readonly #readFirstPage: () => Promise<Page>;
  /** Rows that the URL itself asks for. */
  readonly #leastRows: number;
  readonly #pagesBefore: number;
  #pagesRead = 0;
  #steps = 0;
  #append = false;
  /** Rows that have come, and that the known list lacks. */
  #newRows = 0;
  #hasShrunk = false;
  #lastPage: Page | undefined;

  constructor(pages: Pages, send: Send, order: ListOrder) {
    const { url, minimum, known } = order;
    const split = pages.split?.(url);
    const start = split?.url ?? pages.bulkURL?.(url, wantedRows(minimum)) ?? url;
    this.#order = order;
    this.#walk = new Walk(pages, send, start);
    this.#audit = new Audit(pages, url);
    this.#rows = known.rows.replacedBy([], false);
    this.#readFirstPage = () => new Walk(pages, send, start).step();
    this.#leastRows = split?.rows ?? 0;
    this.#pagesBefore = known.position?.pages ?? 0;
  }

  /** Goes on from the known list's end, unless there is no telling where that is now. */
  resume(): void {
    const { known: { position, drift, extent, rows }, isStale } = this.#order;
    if (!position?.next) return;
    const { next, stride, pages } = position;
    // Rows that leave pull unread ones onto pages that were read: go back for them.
    const back = !drift || hasCursor(next)
      ? 0
      : stride && !isStale
      ? Math.ceil(drift / stride.size)
      : pages;
    if (back >= pages) return;
    this.#walk.resumeAt(next, stride, rows.items);
    this.#walk.skip(-back);
    this.#walk.readAhead(back + 1);
    this.#pagesRead = pages - back;
    this.#append = true;
    this.#audit.startsMidway = !!position.startsMidway;
    this.#audit.hasRepeats = !!position.hasRepeats;
    this.#audit.meta = extent?.meta ?? {};
  }

  async run(): Promise<void> {
    const { url, onProgress } = this.#order;
    const walk = this.#walk;
    for (let barrenPages = 0;;) {
      const page = await walk.step();
      barrenPages = this.#take(page) ? 0 : barrenPages + 1;
      onProgress({ loaded: this.#count, total: this.#audit.total });
      if (!walk.next) return await this.#finish(page);

      const pageSize = walk.stride?.size || page.rows.length || 1;
      const pagesUpTo = (count: number): number =>
        Math.ceil((count - this.#rows.length) / pageSize);
      const wanted = this.#wantedRows;
      const missing = Math.max(
        this.#pagesToCover - this.#pagesRead,
        pagesUpTo(wanted),
        this.#owesRow ? 1 : 0,
      );
      if (missing <= 0) return;
      const certain = Math.max(pagesUpTo(Math.min(wanted, this.#audit.total ?? 0)), 1);
      if (this.#pagesRead + certain > MAX_PAGES || barrenPages > MAX_BARREN_PAGES) {
        throw tooLong(url);
      }
      walk.readAhead(Math.min(missing, MAX_PAGES_AHEAD));
    }
  }

  /** Whether rows may have slid past the walk. On the last try, mere updates are forgiven. */
  isTorn(isLast: boolean): boolean {
    const { tally: { edits }, isFiltered } = this.#order;
    const audit = this.#audit;
    if (this.#append && this.shortfall && this.#owesRow) return true;
    const spansPages = this.#append || this.#steps > 1;
    if (!spansPages || hasCursor(this.#walk.last)) return false;
    if (this.#hasShrunk || this.#lastPage?.isPastEnd && this.shortfall) return true;
    // Known rows may have come again only because the pages have moved since.
    if (this.#append && this.#lastPage?.isRepeat) return true;
    if (!edits.length) return false;
    // Should an update only reorder rows, the count at the list's end will show it.
    const isQuiet = audit.total !== undefined && audit.isSteady && !audit.hasRepeats;
    const areUpdates = edits.every(({ updates }) => updates !== undefined);
    return !(isQuiet && areUpdates && (!isFiltered || isLast));
  }

  /** Throws if more rows were asked for than the server shows a way to. */
  result(): LoadedList {
    const { shortfall } = this;
    if (shortfall && (this.#owesRow || this.#wantedRows > this.#count)) throw shortfall;
    const { next, stride } = this.#walk;
    const { startsMidway, hasRepeats, meta } = this.#audit;
    const hasMore = !!next || !!shortfall;
    const knownTotal = this.#append ? this.#order.known.extent?.total : undefined;
    const total = this.#audit.total ?? (hasMore ? knownTotal : this.#count);
    const position: Position = { pages: this.#pagesRead, next, stride };
    if (startsMidway) position.startsMidway = true;
    if (hasRepeats) position.hasRepeats = true;
    return { rows: this.#rows, extent: { total, hasMore, meta }, position, append: this.#append };
  }

  /** Files a page's rows, and says whether this walk had not seen some. */
  #take(page: Page): boolean {
    const { known, more } = this.#order;
    const added = this.#rows.addReply(page.rows);
    const news = more ? added.filter((row) => !known.rows.has(row)).length : added.length;
    const distinct = added.length === page.rows.length
      ? added.length
      : this.#rows.replacedBy([], false).addReply(page.rows).length;
    // After going back, known rows are to be expected.
    const repeats = distinct - (this.#append && !known.drift ? news : added.length);
    this.#audit.note(page, distinct, repeats);
    this.#newRows += news;
    this.#pagesRead++;
    this.#steps++;
    const lost = this.#append ? (known.extent?.total ?? 0) - (page.total ?? Infinity) : 0;
    // An empty page after a known list has had no rows to skip: that list only goes stale.
    this.#hasShrunk ||= this.#audit.drop > 0 || page.rows.length > 0 && lost > known.drift;
    return added.length > 0;
  }

  async #finish(page: Page): Promise<void> {
    this.#lastPage = page;
    const expected = this.#order.known.extent?.total ?? 0;
    if (this.#append && page.total === undefined && this.#count < expected) {
      // Either the list has shrunk, or its pages have led astray. The first one tells.
      const { total } = await this.#readFirstPage();
      this.#audit.note({ rows: [], total }, 0, 0);
    }
    this.shortfall = this.#audit.shortfall(this.#count);
  }

  /** The length that the list will have. */
  get #count(): number {
    return this.#append ? this.#order.known.rows.length + this.#newRows : this.#rows.length;
  }

  get #wantedRows(): number {
    if (this.#append) return 0;
    return Math.max(wantedRows(this.#order.minimum, this.#audit.total), this.#leastRows);
  }

  get #owesRow(): boolean {
    return this.#order.more && !this.#newRows;
  }

  /** A refresh also covers what a `more()` has added in the meantime. */
  get #pagesToCover(): number {
    return this.#order.more ? this.#pagesBefore + 1 : this.#order.known.position?.pages ?? 0;
  }
}
