import { makeRandom } from "./random.js";

const LOSS_RATE = 0.1;

/** The app's `fetch`. It loses writes, counts requests, and tells the judge what the server did. */
export class Network {
  isOnline = true;
  /** Whether requests are the outbox's, as they are in the evening, but for the watcher's. */
  isCounting = false;
  /** Set by a loss, and cleared by whoever has reacted to that. */
  hasLost = false;
  losses = 0;
  requests = 0;
  /** What has gone wrong in the harness itself. The library would take it for a failed fetch. */
  error;
  /** Gives the write that the outbox is working on. */
  currentWrite = () => undefined;
  #judge;
  #seed;
  #watchedURL;
  #pending = new Set();

  constructor(judge, seed, watchedURL) {
    this.#judge = judge;
    this.#seed = seed;
    this.#watchedURL = watchedURL;
  }

  fetch = (url, init) => {
    const response = this.#answer(url, init);
    const done = response.catch(() => {}).then(() => this.#pending.delete(done));
    this.#pending.add(done);
    return response;
  };

  /** Goes offline, and waits for the requests that are under way. */
  async cut() {
    this.isOnline = false;
    await Promise.all(this.#pending);
    if (this.error) throw this.error;
  }

  async #answer(url, init) {
    const headers = new Headers(init.headers);
    // Shows which URL the library makes of a temporary id.
    if (headers.has("x-echo")) return Response.json({ url });
    const response = this.isOnline && await this.#carry(url, init, headers).catch((error) => {
      this.error ??= error;
    });
    if (!response) throw new TypeError("Failed to fetch");
    return response;
  }

  /** Gives nothing if the request or its reply is lost. */
  async #carry(url, init, headers) {
    if (["GET", "OPTIONS"].includes(init.method ?? "GET")) {
      if (this.isCounting && url !== this.#watchedURL) this.#count(this.currentWrite());
      return await exchange(url, init);
    }
    const write = this.#judge.writes.get(headers.get("x-write"));
    if (!write) throw new Error(`Cannot judge ${init.method} ${url}: it has no x-write header`);
    this.#count(write);

    const random = makeRandom(`${this.#seed} loss ${write.tag} ${write.history.length}`);
    const lost = random.chance(LOSS_RATE) && random.pick(["request", "reply"]);
    const response = lost !== "request" && await exchange(url, init);
    if (response) write.history.push(response.status);
    if (lost) write.history.push(`${lost} lost`);
    if (response) await this.#judge.onAnswer(write, idIn(url), response.status);
    if (!lost) return response;

    write.wasLost = true;
    this.hasLost = true;
    this.losses++;
    // Some losses are the start of an outage, and others only a blip.
    if (random.chance(0.5)) this.isOnline = false;
  }

  #count(write) {
    if (this.isCounting && !write?.wasLost) this.requests++;
  }
}

/** The id at the end of a URL's path, if there is one. */
export function idIn(url) {
  const [, id] = /\/(\d+)\/?$/.exec(new URL(url).pathname) ?? [];
  return id && Number(id);
}

/** Takes no signal and reads the whole reply, so the server has finished when this resolves. */
async function exchange(url, { method, headers, body }) {
  const response = await fetch(url, { method, headers, body });
  const bytes = await response.arrayBuffer();
  return new Response(bytes.byteLength ? bytes : null, response);
}
