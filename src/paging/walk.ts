import { ignore } from "../http/cancellation.ts";
import { DataSourceError, requestError } from "../http/error.ts";
import type { Reply, Send } from "../http/request.ts";
import { type Stride, urlAfter } from "../url/position.ts";
import type { Page, Pages } from "./pages.ts";

/** Catches any loop of links that is shorter than this, in bounded memory. */
const MAX_VISITED = 1000;

/** Reads a list page by page, with later pages on their way where it can. */
export class Walk {
  /** The URL of the page that comes next. */
  next: string | undefined;
  stride: Stride | undefined;
  /** Not finding the next page is then an end, and no error. */
  started = false;
  readonly #pages: Pages;
  readonly #send: Send;
  readonly #visited = new Set<string>();
  #ahead: Promise<Reply>[] = [];
  #previous: Page | undefined;

  constructor(pages: Pages, send: Send, url: string, stride?: Stride) {
    this.#pages = pages;
    this.#send = send;
    this.next = url;
    this.stride = stride;
  }

  /** Moves by some pages, forwards or back, without reading them. It needs a stride. */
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
    let page: Page = { rows: [] };
    try {
      page = this.#read(await (this.#ahead.shift() ?? this.#send({ url })));
    } catch (error) {
      const isPastEnd = error instanceof DataSourceError && this.#pages.isPastEnd(error);
      if (!this.started || !isPastEnd) throw error;
    }
    this.started = true;
    this.next = page.next;
    this.stride = page.stride;
    if (!this.stride) this.#ahead = [];
    return this.#previous = page;
  }

  #read(reply: Reply): Page {
    const page = this.#pages.read(reply, this.#previous);
    if (!page) throw requestError(reply, "the reply is no list", { body: reply.body });
    return page;
  }
}
