import type { Key } from "../base/key.ts";
import type { OnProgress } from "../base/progress.ts";
import type { RowSet } from "../base/row_set.ts";
import { requestError } from "../http/error.ts";
import type { Send } from "../http/request.ts";
import type { Stride } from "../url/position.ts";
import { Audit } from "./audit.ts";
import type { Edit, Tally } from "./edits.ts";
import { keepsChanging, MAX_BARREN_PAGES, MAX_PAGES, tooLong } from "./limits.ts";
import { hasCursor, type Page, type Pages } from "./pages.ts";
import { Seen } from "./seen.ts";
import { Walk } from "./walk.ts";

const PAGES_AHEAD = 2;
/** How many rows' worth of pages can be gone back over. `Seen` remembers them all. */
const MAX_TRAIL_ROWS = 5000;
const MAX_PASSES = 4;

/** What to iterate over. */
export interface IterationOrder {
  url: string;
  /** Makes an empty set for the list's rows. */
  newRows(): RowSet;
  /** What tells a row from the others, even if its key changes. */
  identityOf(row: unknown, key: Key): Key;
  tally: Tally;
  onProgress: OnProgress;
}

/** A page that was read with no row sliding past before it. */
interface Step {
  url: string;
  stride: Stride | undefined;
  size: number;
}

/**
 * Yields each row of a list once, or throws. When rows leave the list, unread ones slide onto pages
 * that it has read, so it goes back by as many and skips what it has given.
 */
export class Iteration {
  readonly #pages: Pages;
  readonly #send: Send;
  readonly #order: IterationOrder;
  readonly #start: string;
  readonly #audit: Audit;
  readonly #seen = new Seen();
  /** Rows that were updated before they were given, and so may have moved to any page. */
  readonly #strays = new Set<Key>();
  #count = 0;
  #hasGoneBack = false;
  #hasKeyless = false;

  constructor(pages: Pages, send: Send, order: IterationOrder) {
    const { url } = order;
    this.#pages = pages;
    this.#send = send;
    this.#order = order;
    this.#start = pages.split?.(url)?.url ?? pages.bulkURL?.(url, Infinity) ?? url;
    this.#audit = new Audit(pages, url);
  }

  /** Yields the rows, a page at a time. */
  async *batches(): AsyncGenerator<unknown[]> {
    const { url } = this.#order;
    let isPaged = yield* this.#pass();
    for (let passes = 1; isPaged && this.#strays.size; passes++) {
      if (passes === MAX_PASSES) throw keepsChanging(url);
      this.#noteEdits(await this.#order.tally.take());
      const sought = new Set(this.#strays);
      this.#strays.clear();
      this.#noteGoingBack();
      isPaged = yield* this.#pass(sought);
    }
    const shortfall = this.#audit.shortfall(this.#count);
    if (shortfall) throw shortfall;
  }

  /** Reads the list from its start, for all its rows or some. Says whether it had several pages. */
  async *#pass(sought?: Set<Key>): AsyncGenerator<unknown[], boolean> {
    const { url, tally, onProgress } = this.#order;
    const trail: Step[] = [];
    let walk = new Walk(this.#pages, this.#send, this.#start);
    /** By how many rows the pages may have moved up, since those of the trail were read. */
    let drift = 0;
    let isPaged = false;
    let barrenPages = 0;
    for (let here = this.#start;;) {
      const { stride } = walk;
      const page = await walk.step();
      const rows = this.#unseen(page, hasCursor(here), sought);
      const isFirst = here === this.#start;
      isPaged ||= !!page.next;
      // Unless a write or a falling total has come between this page and the one before.
      const unexplained = Math.max(this.#audit.drop - drift, page.isPastEnd && drift ? 1 : 0);
      const isTrusted = isFirst || hasCursor(here) || !tally.edits.length && !unexplained;
      drift = isTrusted ? 0 : unexplained;
      if (isTrusted) {
        extend(trail, { url: here, stride, size: page.rows.length });
        walk.readAhead(PAGES_AHEAD);
      }

      barrenPages = rows.length ? 0 : barrenPages + 1;
      // Going back may cross many pages that have nothing new.
      if (barrenPages > (this.#hasGoneBack ? MAX_PAGES : MAX_BARREN_PAGES)) {
        throw this.#hasGoneBack ? keepsChanging(url) : tooLong(url);
      }
      onProgress({ loaded: this.#count, total: this.#audit.total });
      if (rows.length) yield rows;

      const isOver = isTrusted && !walk.next;
      const edits = this.#noteEdits(isOver ? tally.edits : await tally.take());
      if (isOver) return isPaged;
      if (!hasCursor(walk.next)) drift += edits;
      if (drift) walk = this.#goBack(trail, drift);
      here = walk.next ?? here;
    }
  }

  /** The rows of a page that have not been given, which it counts as given. */
  #unseen(page: Page, isByCursor: boolean, sought?: Set<Key>): unknown[] {
    const { newRows, identityOf, url } = this.#order;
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
      if (mayRepeat ? seen.has(identity) : seen.isKept(identity)) return false;
      if (sought && !sought.has(identity)) return false;
      // It may have been given long ago.
      if (sought && seen.hasOverflowed) throw keepsChanging(url);
      seen.add(identity);
      this.#strays.delete(identity);
      return true;
    });
    this.#count += rows.length;
    this.#audit.note(page, set.length, this.#hasGoneBack ? 0 : set.length - rows.length);
    return rows;
  }

  #noteEdits(edits: readonly Edit[]): number {
    for (const { updates } of edits) {
      if (updates === undefined) continue;
      if (this.#seen.has(updates)) this.#seen.keep(updates);
      else if (!this.#hasKeyless) this.#strays.add(updates);
    }
    return edits.length;
  }

  /** A walk from at least so many rows before the end of the trail. */
  #goBack(trail: Step[], rows: number): Walk {
    this.#noteGoingBack();
    let step: Step | undefined;
    while (rows > 0 && trail.length) {
      step = trail.pop();
      rows -= step?.size ?? 0;
    }
    const walk = new Walk(this.#pages, this.#send, this.#start);
    if (rows <= 0 && step && step.url !== this.#start) return walk.resumeAt(step.url, step.stride);
    if (this.#seen.hasOverflowed && step?.url !== this.#start) throw keepsChanging(this.#order.url);
    return walk;
  }

  #noteGoingBack(): void {
    this.#hasGoneBack = true;
    if (!this.#hasKeyless) return;
    const reason =
      "the list has changed while it was read, and its rows have no key to find the place by";
    throw requestError(this.#order, reason);
  }
}

function extend(trail: Step[], step: Step): void {
  trail.push(step);
  if (trail.length * step.size > MAX_TRAIL_ROWS && trail.length > 2) trail.shift();
}
