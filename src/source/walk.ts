import type { Stride } from "../cache/query.ts";
import { ignore } from "../http/cancellation.ts";
import { DataSourceError, requestError } from "../http/error.ts";
import type { Reply } from "../http/transport.ts";
import type { Dialect, Page, Send } from "./dialect.ts";
import { decode } from "./urls.ts";

/** Reads a list page by page, with later pages on their way where it can. */
export class Walk {
  /** The URL of the page that comes next. */
  next: string | undefined;
  stride: Stride | undefined;
  /** Not finding the next page is then an end, and no error. */
  started: boolean;
  readonly #dialect: Dialect;
  readonly #send: Send;
  readonly #visited = new Set<string>();
  #ahead: Promise<Reply>[] = [];
  #previous: Page | undefined;

  constructor(dialect: Dialect, send: Send, url: string, stride?: Stride) {
    this.#dialect = dialect;
    this.#send = send;
    this.next = url;
    this.stride = stride;
    this.started = false;
  }

  /** Moves by some pages, forwards or back, without reading them. */
  skip(pages: number): void {
    const { left } = this.stride!;
    this.next = this.#urlAfter(pages);
    this.stride = { ...this.stride!, left: left && left - pages };
  }

  /** Has up to `pages` pages requested, as far as they are known to exist. */
  readAhead(pages: number): void {
    const known = Math.max(this.stride?.left ?? 1, 1);
    const most = this.next ? Math.min(pages, known) : 0;
    while (this.#ahead.length < most) {
      const reply = this.#send({ url: this.#urlAfter(this.#ahead.length) });
      reply.catch(ignore);
      this.#ahead.push(reply);
    }
  }

  async step(): Promise<Page> {
    const url = this.next!;
    if (this.#visited.has(url)) {
      throw requestError({ url }, "the list's next links form a loop");
    }
    // Catches any loop that is shorter than this, in bounded memory.
    if (this.#visited.size > 1000) this.#visited.clear();
    this.#visited.add(url);
    this.readAhead(1);
    let page: Page | undefined = { rows: [] };
    try {
      const reply = await this.#ahead.shift()!;
      page = this.#dialect.readPage(reply, this.#previous);
      if (!page) {
        throw requestError({ url }, "the reply is no list", {
          body: reply.body,
        });
      }
    } catch (error) {
      const isEnd = this.started && error instanceof DataSourceError &&
        this.#dialect.isPastEnd(error);
      if (!isEnd) throw error;
    }
    this.started = true;
    this.next = page!.next;
    this.stride = page!.stride;
    if (!this.stride) this.#ahead = [];
    return this.#previous = page!;
  }

  #urlAfter(pages: number): string {
    if (!pages) return this.next!;
    const { param, by } = this.stride!;
    // Not withParam(): parsing the URL for each page shows in the time of a long list.
    return this.next!.replace(
      /([?&])([^=&]*)=(\d+)/g,
      (pair, lead, name, value) =>
        decode(name) === param ? `${lead}${name}=${+value + pages * by}` : pair,
    );
  }
}
