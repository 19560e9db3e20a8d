import type { Key, Row } from "../../../base/mod.ts";
import type { Pager } from "../../../paging/mod.ts";
import { unlessRefused } from "./failures.ts";
import type { Inquiry } from "./inquiry.ts";

/** A longer list is not searched to its end. */
export const MAX_PAGES = 200;

/** Fewer ids may rise or fall by chance, in a list that has another order. */
export const MIN_ORDERED = 8;

/** A list, as far as it has been read for evidence. */
export class Listing {
  readonly url: string;
  /** Its rows by id, in order. */
  readonly rows: Map<Key, Row> = new Map();
  total: number | undefined;
  /** Rows with no id cannot be told apart. */
  hasNamelessRows = false;
  readonly #pager: Pager;
  readonly #idOf: (row: unknown) => Key | undefined;
  #pages = 0;
  #isCutShort = false;

  constructor({ rows, send }: Inquiry, url: string, folder: string) {
    this.url = url;
    this.#pager = rows.pagerOf(url, send);
    this.#idOf = (row) => rows.idOf(row, folder);
  }

  /** Reads the first page of the first of some lists that this user may read. */
  static async open(
    inquiry: Inquiry,
    urls: string[],
    folder: string,
  ): Promise<Listing | undefined> {
    for (const url of urls) {
      const listing = new Listing(inquiry, url, folder);
      const opened = await unlessRefused(inquiry.rows.traits, listing.readPage());
      if (opened) return opened;
    }
  }

  get keys(): Key[] {
    return [...this.rows.keys()];
  }

  get hasMore(): boolean {
    return !!this.#pager.next || this.#isCutShort;
  }

  /** The URL of the page that was read last. */
  get lastPage(): string | undefined {
    return this.#pager.last;
  }

  /** How many pages follow, if the list says. */
  get pagesLeft(): number | undefined {
    return this.#pager.stride?.left;
  }

  /** The sign of the steps from each id to the next, if they are numbers that all rise or all fall. */
  get direction(): number | undefined {
    const { keys } = this;
    const [first, ...others] = keys.slice(1).map((key, at) => Math.sign(+key - +keys[at]!));
    const isOrdered = keys.length >= MIN_ORDERED && keys.every((key) => typeof key === "number");
    return isOrdered && others.every((sign) => sign === first) ? first : undefined;
  }

  async readPage(): Promise<this> {
    const page = await this.#pager.step();
    this.#pages++;
    this.total ??= page.total;
    this.#isCutShort ||= !!page.hasNoLink;
    for (const row of page.rows) {
      const id = this.#idOf(row);
      if (id === undefined) this.hasNamelessRows = true;
      else this.rows.set(id, row as Row);
    }
    return this;
  }

  /** Reads on until the list ends, it has what is sought, or so many pages have been read. */
  async readUntil(isEnough: () => unknown, maxPages: number = MAX_PAGES): Promise<void> {
    while (this.#pager.next && this.#pages < maxPages && !isEnough()) await this.readPage();
  }

  /** Leaves out the pages before the last, or before a page that an earlier read has reached. */
  skipTo(page?: string): void {
    if (page) this.#pager.resumeAt(page);
    else this.#pager.skip((this.pagesLeft ?? 1) - 1);
  }

  /** The first row that passes a test, on as many pages as that takes. */
  async find(
    isSought: (row: Row, id: Key) => boolean,
    maxPages?: number,
  ): Promise<Row | undefined> {
    const sought = (): Row | undefined =>
      [...this.rows].find(([id, row]) => isSought(row, id))?.[1];
    await this.readUntil(sought, maxPages);
    return sought();
  }
}
