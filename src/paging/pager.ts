import {
  ignore,
  isDataSourceError,
  type Reply,
  replyError,
  requestError,
  type Send,
} from "../http/mod.ts";
import { type PageStep, urlAfter } from "../url/mod.ts";
import { hasCursor, type Page, type Pages } from "./pages.ts";

/** Catches any loop of links that is shorter than this, in bounded memory. */
const MAX_VISITED = 1000;

/** Reads a list page by page, with later pages on their way where it can. */
export class Pager {
  /** The URL of the page that comes next. */
  next: string | undefined;
  stride: PageStep | undefined;
  /** The URL of the page that was read last. */
  last: string | undefined;

  readonly #pages: Pages;
  readonly #send: Send;
  readonly #visited = new Set<string>();
  #ahead: Promise<Reply>[] = [];
  /** Ends with the rows of the page before. */
  #earlier: readonly unknown[] | undefined;
  /** A 404 means the end only on this path, which is known to be the list's. */
  readonly #path: string;

  constructor(pages: Pages, send: Send, url: string) {
    this.#pages = pages;
    this.#send = send;
    this.#path = pathOf(url);
    this.next = url;
  }

  /** Goes on from a later page, whose absence is then an end and no error. */
  resumeAt(url: string, stride?: PageStep, earlier: readonly unknown[] = []): this {
    this.next = url;
    this.stride = stride;
    this.#earlier = earlier;
    return this;
  }

  /** Moves by some pages, forwards or back, without reading them. It needs a `stride`. */
  skip(count: number): void {
    const { next, stride } = this;
    if (!next || !stride) return;
    this.next = urlAfter(next, stride, count);
    this.stride = { ...stride, left: stride.left && stride.left - count };
  }

  /** Has up to `count` pages requested, as far as they are known to exist. */
  readAhead(count: number): void {
    const { next, stride } = this;
    const most = Math.min(count, Math.max(stride?.left ?? 1, 1));
    for (let at = this.#ahead.length; next && at < most; at++) {
      const reply = this.#send({ url: at && stride ? urlAfter(next, stride, at) : next });
      reply.catch(ignore);
      this.#ahead.push(reply);
    }
  }

  /** Reads the next page. After the last, that is an empty one. */
  async step(): Promise<Page> {
    const url = this.next;
    if (!url) return { rows: [] };
    if (this.#visited.has(url)) throw requestError({ url }, "the list's next links form a loop");
    if (this.#visited.size > MAX_VISITED) this.#visited.clear();
    this.#visited.add(url);
    this.last = url;
    let page: Page = { rows: [], isPastEnd: true };
    try {
      const requested = this.#ahead.shift();
      page = this.#read(await (requested ?? this.#send({ url })));
    } catch (error) {
      const isPastEnd = isDataSourceError(error) && this.#pages.isPastEnd(error);
      if (!this.#earlier || !isPastEnd || pathOf(url) !== this.#path || hasCursor(url)) throw error;
    }
    this.#earlier = page.rows;
    this.next = page.next;
    this.stride = page.stride;
    if (!this.stride) this.#ahead = [];
    return page;
  }

  #read(reply: Reply): Page {
    const page = this.#pages.read(reply, this.#earlier);
    if (!page) throw replyError(reply, "the reply is no list", reply.body);
    return page;
  }
}

function pathOf(url: string): string {
  return url.replace(/\/?(\?.*)?$/, "");
}
