import type { DjangoDataSource, Progress, WordpressDataSource } from "../../mod.ts";

/** A demo should not put a stranger's server to much work. */
const MAX_ROWS = 2000;

/** Counts requests, and prints what each step cost. */
export class Meter {
  #requests = 0;

  constructor(title: string) {
    console.log(`\n${title}`);
  }

  readonly fetch = (url: string, init: RequestInit): Promise<Response> => {
    this.#requests++;
    return fetch(url, init);
  };

  /** Reads on through a long list, and shows about ten steps of the way. */
  async walk(source: DjangoDataSource | WordpressDataSource, url: string): Promise<void> {
    let shown = 0;
    let count = 0;
    const onProgress = ({ loaded, total }: Progress): void => {
      if (loaded - shown < Math.min(total ?? 1000, MAX_ROWS) / 10) return;
      shown = loaded;
      this.step(`iterate: ${loaded} of ${total ?? "?"} rows`);
    };
    for await (const _ of source.iterate(url, { onProgress })) if (++count === MAX_ROWS) break;
    this.step(`iterate: ${count === MAX_ROWS ? "stopped after" : "done, with all"} ${count} rows`);
  }

  step(text: string): void {
    const cost = `${this.#requests} request${this.#requests === 1 ? " " : "s"}`;
    // A server's text must not reach the terminal as control codes.
    console.log(`${cost.padStart(13)}  ${text.replace(/\p{Cc}/gu, " ").slice(0, 150)}`);
    this.#requests = 0;
  }
}
