import { readText } from "./body.ts";
import type { Cancellation } from "./cancellation.ts";
import { type DataSourceError, type ErrorDetails, requestError } from "./error.ts";
import { Gate } from "./gate.ts";
import { isWrite, type Outgoing, type Replies, type Reply, type Request } from "./request.ts";

const RETRIED_ON_READS = [0, 408, 429, 502, 503, 504];
const MAX_RETRY_DELAY = 60_000;

/** How a data source talks to the network. */
export interface HttpOptions {
  /** Replaces `fetch`. It is called with a URL string and an init object. */
  fetchFunc?: (url: string, init: RequestInit) => Promise<Response>;
  /** Milliseconds that one try may take, body included. 30,000 by default. */
  timeout?: number;
  /** How often a request is tried again. 2 by default. */
  retry?: number;
  /** How many requests may be out at once. 8 by default. */
  maxConcurrency?: number;
  /** The size of the largest reply that is read. 64 MiB by default. */
  maxResponseBytes?: number;
}

/** Sends requests: in turn, with a timeout, and again where that is safe. */
export class Transport {
  readonly gate: Gate;
  readonly #options: HttpOptions;
  readonly #format: Replies;

  constructor(options: HttpOptions, format: Replies) {
    this.#options = options;
    this.#format = format;
    this.gate = new Gate(options.maxConcurrency ?? 8);
  }

  /** `prepare` runs just before each try, so credentials are never old. */
  async send(
    request: Request,
    prepare: () => Outgoing,
    cancellation: Cancellation,
  ): Promise<Reply> {
    const retries = request.once ? 0 : this.#options.retry ?? 2;
    for (let tries = 0;; tries++) {
      const outcome = await this.gate.pass(
        () => cancellation.run((trial) => this.#try(request, prepare(), trial)),
        cancellation,
      );
      if (!Array.isArray(outcome)) return outcome;
      const [error, retryAfter] = outcome;
      const delay = millisecondsUntil(retryAfter) ??
        Math.min(250 * 2 ** tries, 8000) * (1 + Math.random() / 2);
      const isRetried = isWrite(request)
        ? error.status === 429
        : RETRIED_ON_READS.includes(error.status);
      if (!isRetried || tries >= retries || delay > MAX_RETRY_DELAY) {
        throw error;
      }
      let timer: ReturnType<typeof setTimeout>;
      await cancellation.race(
        new Promise((resolve) => timer = setTimeout(resolve, delay)),
        () => clearTimeout(timer),
      );
    }
  }

  async #try(
    request: Request,
    { url, secrets, ...init }: Outgoing,
    trial: Cancellation,
  ): Promise<Reply | [error: DataSourceError, retryAfter?: string | null]> {
    const {
      fetchFunc = fetch,
      timeout = 30_000,
      maxResponseBytes = 64 << 20,
    } = this.#options;
    const fail = (reason: string, details?: ErrorDetails): DataSourceError =>
      requestError(request, reason, details, secrets);
    const controller = new AbortController();
    let timedOut: DataSourceError | undefined;
    const timer = setTimeout(() => {
      timedOut = fail(`no reply in ${timeout} ms`, { name: "TimeoutError" });
      trial.cancel(timedOut);
    }, Math.min(timeout, 2 ** 31 - 1));

    let response: Response, text: string | undefined;
    try {
      response = await trial.race(
        Promise.resolve(fetchFunc(url, {
          ...init,
          signal: controller.signal,
          // Following a redirect would turn a POST into a GET that succeeds.
          redirect: isWrite(request) ? "manual" : "follow",
        })),
      );
      text = await readText(response, maxResponseBytes, trial);
    } catch (cause) {
      controller.abort();
      if (timedOut) return [timedOut];
      trial.throwIfCancelled();
      return [fail(`${cause}`, { cause } as ErrorDetails)];
    } finally {
      clearTimeout(timer);
    }

    const { status, headers, ok } = response;
    if (text === undefined) {
      throw fail(`the reply is over maxResponseBytes (${maxResponseBytes})`, {
        status,
      });
    }
    if (isWrite(request) && (response.redirected || !ok && status < 400)) {
      throw fail("redirected: check the URL and its trailing slash", {
        status,
      });
    }
    let body: unknown = text;
    try {
      const json = text.trim();
      if (!request.text) body = json ? this.#format.parse(json) : null;
    } catch (cause) {
      if (ok) throw fail((cause as Error).message, { status, body });
    }
    const failure = this.#format.explain(body, ok);
    if (ok && !failure) return { url: request.url, status, headers, body };
    const { reason = response.statusText, ...details } = failure ?? {};
    return [
      fail(reason, { status, body, ...details }),
      headers.get("retry-after"),
    ];
  }
}

/** Reads a `Retry-After` header, which holds seconds or a date. */
function millisecondsUntil(header?: string | null): number | undefined {
  if (!header) return;
  const delay = +header >= 0 ? +header * 1000 : Date.parse(header) - Date.now();
  return isNaN(delay) ? undefined : Math.max(delay, 0);
}
