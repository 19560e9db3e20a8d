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

  step(text: string): void {
    const cost = `${this.#requests} request${this.#requests === 1 ? " " : "s"}`;
    // A server's text must not reach the terminal as control codes.
    console.log(`${cost.padStart(13)}  ${text.replace(/\p{Cc}/gu, " ").slice(0, 150)}`);
    this.#requests = 0;
  }
}
