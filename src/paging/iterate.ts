import type { Key, OnProgress, RowSet } from "../base/mod.ts";
import { requestError, type Send } from "../http/mod.ts";
import type { PageStep } from "../url/mod.ts";
import { Completeness } from "./completeness.ts";
import { keepsChanging, MAX_EMPTY_PAGES, MAX_PAGES, tooLong } from "./limits.ts";
import { Pager } from "./pager.ts";
import { hasCursor, type Page, type Pages } from "./pages.ts";
import { Seen } from "./seen.ts";
import type { ActiveWrite, WriteCounter } from "./write_counter.ts";

const PAGES_AHEAD = 2;
/** How many rows' worth of pages can be gone back over. `Seen` remembers them all. */
const MAX_HISTORY_ROWS = 5000;
const MAX_PASSES = 4;

/** What to iterate over. */
export interface IterationRequest {
  url: string;
  /** Makes an empty set for the list's rows. */
  newRows(): RowSet;
  /** What tells a row from the others, even if its key changes. */
  identityOf(row: unknown, key: Key): Key;
  counter: WriteCounter;
  onProgress: OnProgress;
}

/** A page that was read with no row sliding past before it. */
interface Step {
  url: string;
  stride: PageStep | undefined;
  size: number;
}

/**
 * Yields each row of a list once, or throws. When rows leave the list, unread ones slide onto pages
 * that it has read, so it goes back by as many and skips what it has given.
 */
export class Iteration {
  readonly #pages: Pages;
  readonly #send: Send;
  readonly #request: IterationRequest;
  readonly #start: string;
  readonly #completeness: Completeness;
  readonly #seen = new Seen();
  /** Rows that were updated before they were given, and so may have moved to any page. */
  readonly #moved = new Set<Key>();
  #count = 0;
  #hasGoneBack = false;
  #hasKeyless = false;

  constructor(pages: Pages, send: Send, request: IterationRequest) {
    const { url } = request;
    this.#pages = pages;
    this.#send = send;
    this.#request = request;
    this.#start = pages.split?.(url)?.url ?? pages.bulkURL?.(url, Infinity) ?? url;
    this.#completeness = new Completeness(pages, url);
  }

  /** Yields the rows, a page at a time. */
  async *batches(): AsyncGenerator<unknown[]> {
    const { url } = this.#request;
    let isPaged = yield* this.#pass();
    for (let passes = 1; isPaged && this.#moved.size; passes++) {
      if (passes === MAX_PASSES) throw keepsChanging(url);
      const writes = await this.#request.counter.take();
      this.#noteWrites(writes);
      const sought = new Set(this.#moved);
      this.#moved.clear();
      this.#noteGoingBack();
      isPaged = yield* this.#pass(sought);
    }
    const shortfall = this.#completeness.shortfall(this.#count);
    if (shortfall) throw shortfall;
  }

  /** Reads the list from its start, for all its rows or some. Says whether it had several pages. */
  async *#pass(sought?: Set<Key>): AsyncGenerator<unknown[], boolean> {
    const { url, counter, onProgress } = this.#request;
    const history: Step[] = [];
    let pager = new Pager(this.#pages, this.#send, this.#start);
    /** By how many rows the pages may have moved up, since those of the history were read. */
    let drift = 0;
    let isPaged = false;
    let emptyPages = 0;
    let here = this.#start;
    while (true) {
      const { stride } = pager;
      const page = await pager.step();
      const rows = this.#unseen(page, hasCursor(here), sought);
      const isFirst = here === this.#start;
      isPaged ||= !!page.next;
      // The rows that have left the list, beyond those that the drift accounts for.
      const leastMissing = page.isPastEnd && drift > 0 ? 1 : 0;
      const unexplained = Math.max(this.#completeness.drop - drift, leastMissing);
      // A write or a falling total since the page before may have made rows slide past.
      const mayHaveSlid = counter.writes.length > 0 || unexplained > 0;
      const isTrusted = isFirst || hasCursor(here) || !mayHaveSlid;
      drift = isTrusted ? 0 : unexplained;
      if (isTrusted) {
        extend(history, { url: here, stride, size: page.rows.length });
        pager.readAhead(PAGES_AHEAD);
      }

      emptyPages = rows.length ? 0 : emptyPages + 1;
      // Going back may cross many pages that have nothing new.
      if (this.#hasGoneBack && emptyPages > MAX_PAGES) throw keepsChanging(url);
      if (!this.#hasGoneBack && emptyPages > MAX_EMPTY_PAGES) throw tooLong(url);
      onProgress({ loaded: this.#count, total: this.#completeness.total });
      if (rows.length) yield rows;

      if (isTrusted && !pager.next) {
        this.#noteWrites(counter.writes);
        return isPaged;
      }
      const writes = await counter.take();
      this.#noteWrites(writes);
      if (!hasCursor(pager.next)) drift += writes.length;
      if (drift) pager = this.#goBack(history, drift);
      here = pager.next ?? here;
    }
  }

  /** The rows of a page that have not been given, which it counts as given. */
  #unseen(page: Page, isByCursor: boolean, sought?: Set<Key>): unknown[] {
    const { newRows, identityOf, url } = this.#request;
    const seen = this.#seen;
    const set = newRows();
    set.addReply(page.rows);
    this.#hasKeyless ||= set.hasKeyless;
    const rows = set.items.filter((row) => {
      const key = set.keyOf(row);
      if (key === undefined) return true;
      const identity = identityOf(row, key);
      // A cursor repeats only what has moved, and rows without keys of their own may share one.
      const mayRepeat = !this.#hasKeyless && (!isByCursor || sought);
      const wasGiven = mayRepeat ? seen.has(identity) : seen.isKept(identity);
      if (wasGiven) return false;
      if (sought && !sought.has(identity)) return false;
      // It may have been given long ago.
      if (sought && seen.hasOverflowed) throw keepsChanging(url);
      seen.add(identity);
      this.#moved.delete(identity);
      return true;
    });
    this.#count += rows.length;
    // After going back, repeats are expected, and say nothing of the server.
    const repeats = this.#hasGoneBack ? 0 : set.length - rows.length;
    this.#completeness.note(page, set.length, repeats);
    return rows;
  }

  #noteWrites(writes: readonly ActiveWrite[]): void {
    for (const { updates } of writes) {
      if (updates === undefined) continue;
      if (this.#seen.has(updates)) this.#seen.keep(updates);
      else if (!this.#hasKeyless) this.#moved.add(updates);
    }
  }

  /** A pager that starts at least so many rows before the end of the history. */
  #goBack(history: Step[], rows: number): Pager {
    this.#noteGoingBack();
    let step: Step | undefined;
    while (rows > 0 && history.length) {
      step = history.pop();
      rows -= step?.size ?? 0;
    }
    const pager = new Pager(this.#pages, this.#send, this.#start);
    if (rows <= 0 && step && step.url !== this.#start) return pager.resumeAt(step.url, step.stride);
    if (this.#seen.hasOverflowed && step?.url !== this.#start) {
      throw keepsChanging(this.#request.url);
    }
    return pager;
  }

  #noteGoingBack(): void {
    this.#hasGoneBack = true;
    if (!this.#hasKeyless) return;
    const reason =
      "the list has changed while it was read, and its rows have no key to find the place by";
    throw requestError(this.#request, reason);
  }
}

function extend(history: Step[], step: Step): void {
  history.push(step);
  if (history.length * step.size > MAX_HISTORY_ROWS && history.length > 2) history.shift();
}
