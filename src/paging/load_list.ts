import { type OnProgress, type RowSet, wantedRows } from "../base/mod.ts";
import type { Send } from "../http/mod.ts";
import type { PageInfo, Position } from "../url/mod.ts";
import { Completeness } from "./completeness.ts";
import { keepsChanging, MAX_EMPTY_PAGES, MAX_PAGES, tooLong } from "./limits.ts";
import { Pager } from "./pager.ts";
import { hasCursor, type Page, type Pages } from "./pages.ts";
import type { WriteCounter } from "./write_counter.ts";

const MAX_PAGES_AHEAD = 64;
/** How often a list is read while it changes. */
const MAX_PASSES = 4;

/** A list as it is known. It may grow while a load is under way. */
export interface KnownList {
  readonly rows: RowSet;
  readonly pageInfo: PageInfo | undefined;
  readonly position: Position | undefined;
  /** By how many rows the server's pages may have moved up. */
  readonly drift: number;
  /** They may have moved by any number of rows. */
  readonly hasLostPlace: boolean;
  /** How many pages show in the place of rows of its own. */
  readonly localPages: number;
}

/** What to load. */
export interface ListRequest {
  url: string;
  minimum: unknown;
  known: KnownList;
  isStale: boolean;
  /** An update may take a row out of it. */
  isFiltered: boolean;
  /** Go on until there is a new row. */
  more: boolean;
  counter: WriteCounter;
  onProgress: OnProgress;
}

/** What a load brought. */
export interface LoadedList {
  rows: RowSet;
  pageInfo: PageInfo;
  position: Position;
  /** The rows go after the known ones. */
  append: boolean;
  /** Unless the load has gone on from a later one. */
  firstPage?: { size: number; next: string | undefined };
}

/**
 * Loads a list from its start, as far as it was loaded before and as its `minimum` asks. For
 * `more`, it goes on from where it stopped, if that skips no row. A pass that may have skipped some
 * is made again.
 */
export async function loadList(
  pages: Pages,
  send: Send,
  request: ListRequest,
): Promise<LoadedList> {
  for (let passes = 1;; passes++) {
    const load = new ListLoad(pages, send, request);
    if (passes === 1 && request.more) load.resume();
    await load.run();
    const isLast = passes === MAX_PASSES;
    if (!load.mayHaveSkippedRows(isLast)) return load.result();
    if (isLast) throw load.shortfall ?? keepsChanging(request.url);
    await request.counter.take();
  }
}

/** One pass over a list. */
class ListLoad {
  /** Why the list is incomplete, if it has no next page. */
  shortfall: Error | undefined;
  readonly #request: ListRequest;
  readonly #pager: Pager;
  readonly #completeness: Completeness;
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
  #firstPage: LoadedList["firstPage"];
  #lastPage: Page | undefined;

  constructor(pages: Pages, send: Send, request: ListRequest) {
    const { url, minimum, known } = request;
    const split = pages.split?.(url);
    const start = split?.url ?? pages.bulkURL?.(url, wantedRows(minimum)) ?? url;
    this.#request = request;
    this.#pager = new Pager(pages, send, start);
    this.#completeness = new Completeness(pages, url);
    this.#rows = known.rows.replacedBy([], false);
    this.#readFirstPage = () => new Pager(pages, send, start).step();
    this.#leastRows = split?.rows ?? 0;
    this.#pagesBefore = known.position?.pages ?? 0;
  }

  /** Goes on from the known list's end, unless it is unknown where that is now. */
  resume(): void {
    const { position, pageInfo, rows } = this.#request.known;
    if (!position?.next) return;
    const { next, stride, pages } = position;
    const back = this.#pagesToGoBack(position);
    if (back >= pages) return;
    this.#pager.resumeAt(next, stride, rows.items);
    this.#pager.skip(-back);
    this.#pager.readAhead(back + 1);
    this.#pagesRead = pages - back;
    this.#append = true;
    this.#completeness.startsMidway = !!position.startsMidway;
    this.#completeness.hasRepeats = !!position.hasRepeats;
    this.#completeness.meta = pageInfo?.meta ?? {};
  }

  async run(): Promise<void> {
    const { url, onProgress } = this.#request;
    const pager = this.#pager;
    for (let emptyPages = 0;;) {
      const page = await pager.step();
      emptyPages = this.#take(page) ? 0 : emptyPages + 1;
      onProgress({ loaded: this.#count, total: this.#completeness.total });
      if (!pager.next) return await this.#finish(page);

      const pageSize = pager.stride?.size || page.rows.length || 1;
      const pagesUpTo = (count: number): number =>
        Math.ceil((count - this.#rows.length) / pageSize);
      const wanted = this.#wantedRows;
      const missing = Math.max(
        this.#pagesToCover - this.#pagesRead,
        pagesUpTo(wanted),
        this.#needsNewRow ? 1 : 0,
      );
      if (missing <= 0) return;
      const certain = Math.max(pagesUpTo(Math.min(wanted, this.#completeness.total ?? 0)), 1);
      if (this.#pagesRead + certain > MAX_PAGES || emptyPages > MAX_EMPTY_PAGES) {
        throw tooLong(url);
      }
      pager.readAhead(Math.min(missing, MAX_PAGES_AHEAD));
    }
  }

  /** Whether the list has moved under this pass. On the last one, mere updates are accepted. */
  mayHaveSkippedRows(isLast: boolean): boolean {
    const hasFoundNothingMore = this.#append && this.shortfall && this.#needsNewRow;
    if (hasFoundNothingMore) return true;
    const canShift = (this.#append || this.#steps > 1) && !hasCursor(this.#pager.last);
    return canShift && (this.#hasPagesThatShifted() || this.#hasWritesThatShift(isLast));
  }

  /** Rows that leave pull unread ones onto pages that were read. */
  #pagesToGoBack({ next, stride, pages }: Position): number {
    const { known: { drift, hasLostPlace }, isStale } = this.#request;
    if (!drift && !hasLostPlace || hasCursor(next)) return 0;
    return stride && !isStale && !hasLostPlace ? Math.ceil(drift / stride.size) : pages;
  }

  #hasPagesThatShifted(): boolean {
    const endsEarly = this.#lastPage?.isPastEnd && this.shortfall;
    // Known rows may have come again only because the pages have moved since.
    const repeatsKnownRows = this.#append && this.#lastPage?.isRepeat;
    return this.#hasShrunk || !!endsEarly || !!repeatsKnownRows;
  }

  #hasWritesThatShift(isLast: boolean): boolean {
    const { counter: { writes }, isFiltered } = this.#request;
    const { total, isSteady, hasRepeats } = this.#completeness;
    if (!writes.length) return false;
    // If an update only reorders rows, the count at the list's end will show it.
    const hasReliableCount = total !== undefined && isSteady && !hasRepeats;
    const areUpdates = writes.every(({ updates }) => updates !== undefined);
    return !hasReliableCount || !areUpdates || isFiltered && !isLast;
  }

  /** Throws if more rows were asked for than the server shows a way to. */
  result(): LoadedList {
    const { shortfall } = this;
    if (shortfall && (this.#needsNewRow || this.#wantedRows > this.#count)) throw shortfall;
    const { next, stride } = this.#pager;
    const { startsMidway, hasRepeats, meta } = this.#completeness;
    const hasMore = !!next || !!shortfall;
    const knownTotal = this.#append ? this.#request.known.pageInfo?.total : undefined;
    const total = this.#completeness.total ?? (hasMore ? knownTotal : this.#count);
    const position: Position = { pages: this.#pagesRead, next, stride };
    if (startsMidway) position.startsMidway = true;
    if (hasRepeats) position.hasRepeats = true;
    const [rows, append, firstPage] = [this.#rows, this.#append, this.#firstPage];
    return { rows, pageInfo: { total, hasMore, meta }, position, append, firstPage };
  }

  /** Adds a page's rows, and says whether this pass had not seen some. */
  #take(page: Page): boolean {
    const { known, more } = this.#request;
    if (!this.#append) this.#firstPage ??= { size: page.rows.length, next: page.next };
    const added = this.#rows.addReply(page.rows);
    const news = more ? added.filter((row) => !known.rows.has(row)).length : added.length;
    const distinct = added.length === page.rows.length
      ? added.length
      : this.#rows.replacedBy([], false).addReply(page.rows).length;
    // After going back, known rows are to be expected.
    const mayHaveMoved = known.drift > 0 || known.hasLostPlace;
    const repeats = distinct - (this.#append && !mayHaveMoved ? news : added.length);
    this.#completeness.note(page, distinct, repeats);
    this.#newRows += news;
    this.#pagesRead++;
    this.#steps++;
    const lost = this.#append ? (known.pageInfo?.total ?? 0) - (page.total ?? Infinity) : 0;
    // An empty page after a known list has had no rows to skip: that list only goes stale.
    const hasLostMore = page.rows.length > 0 && !known.hasLostPlace && lost > known.drift;
    this.#hasShrunk ||= this.#completeness.drop > 0 || hasLostMore;
    return added.length > 0;
  }

  async #finish(page: Page): Promise<void> {
    this.#lastPage = page;
    const expected = this.#request.known.pageInfo?.total ?? 0;
    if (this.#append && page.total === undefined && this.#count < expected) {
      // Either the list has shrunk, or its pages have led astray. The first one tells.
      const { total } = await this.#readFirstPage();
      this.#completeness.note({ rows: [], total }, 0, 0);
    }
    this.shortfall = this.#completeness.shortfall(this.#count);
  }

  /** The length that the list will have. */
  get #count(): number {
    return this.#append ? this.#request.known.rows.length + this.#newRows : this.#rows.length;
  }

  get #wantedRows(): number {
    if (this.#append) return 0;
    return Math.max(wantedRows(this.#request.minimum, this.#completeness.total), this.#leastRows);
  }

  get #needsNewRow(): boolean {
    return this.#request.more && !this.#newRows;
  }

  /** A refresh also covers what a `more()` has added in the meantime. */
  get #pagesToCover(): number {
    const { known, more } = this.#request;
    return more ? this.#pagesBefore + 1 : known.position?.pages ?? known.localPages;
  }
}
