import { Clock, Listeners } from "../base/mod.ts";
import { readText } from "./body.ts";
import type { Cancellation } from "./cancellation.ts";
import {
  type DataSourceError,
  type ErrorDetails,
  isFrameworkSignal,
  requestError,
} from "./error.ts";
import { Gate } from "./gate.ts";
import { headerIn } from "./headers.ts";
import { Reachability } from "./reachability.ts";
import { isWrite, type Outgoing, type Replies, type Reply, type Request } from "./request.ts";
import { Watchdog } from "./watchdog.ts";

const RETRIED_ON_READS = [0, 408, 429, 502, 503, 504];
const MAX_RETRY_DELAY = 60_000;
const DEFAULT_TIMEOUT = 30_000;

/** How a data source talks to the network. */
export interface HttpOptions {
  /** The function to call in the place of `fetch`. It is given a URL string and an init object. */
  fetchFunc?: (url: string, init: RequestInit) => Promise<Response>;
  /**
   * Milliseconds that one try of a request may take, the reply's body included. It does not hold
   * for a request that sends a file. 30,000 by default.
   */
  timeout?: number;
  /**
   * How many times a failed request is tried again. 2 by default.
   *
   * Reads are tried again after a network error, a timeout, 408, 429, 502, 503 and 504, and writes
   * after 429 alone. The wait is what `Retry-After` says, up to 60 s, or else starts at 250 ms and
   * doubles.
   */
  retry?: number;
  /** How many requests may be out at once. Others wait their turn. 8 by default. */
  maxConcurrency?: number;
  /**
   * The size in bytes of the largest reply that is read. A larger one rejects. 64 MiB by default.
   */
  maxResponseBytes?: number;
}

/** A failure that may be worth another try. */
interface FailedTry {
  error: DataSourceError;
  retryAfter?: string | null;
}

/** One try of a request, once it is over. */
export interface TryReport {
  request: Request;
  isRetry: boolean;
  /** The reply's, if one came. */
  status: number | undefined;
  /** In milliseconds. */
  duration: number;
}

type Fail = (summary: string, details?: ErrorDetails & { cause?: unknown }) => DataSourceError;

/** Sends requests, with a concurrency limit, a timeout, and retries where they are safe. */
export class Transport {
  readonly gate: Gate;
  readonly watchdog: Watchdog;
  readonly reachability: Reachability = new Reachability();
  readonly tried: Listeners<[TryReport]> = new Listeners();
  /** Milliseconds that one try may take, unless its request says otherwise. */
  readonly timeout: number;
  readonly #clock = new Clock();
  readonly #options: HttpOptions;
  readonly #replies: Replies;
  #hasWarned = false;

  constructor(options: HttpOptions, replies: Replies) {
    this.#options = options;
    this.#replies = replies;
    this.gate = new Gate(options.maxConcurrency ?? 8);
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT;
    this.watchdog = new Watchdog(this.timeout);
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
        () => cancellation.run((attempt) => this.#try(request, prepare(), attempt, tries > 0)),
        cancellation,
      );
      if (!("error" in outcome)) return outcome;
      const { error, retryAfter } = outcome;
      const delay = millisecondsUntil(retryAfter) ??
        Math.min(250 * 2 ** tries, 8000) * (1 + Math.random() / 2);
      const isRetried = isWrite(request)
        ? error.status === 429
        : RETRIED_ON_READS.includes(error.status);
      if (!isRetried || tries >= retries || delay > MAX_RETRY_DELAY) throw error;
      await this.watchdog.sleep(delay, cancellation, request.timeout);
    }
  }

  async #try(
    request: Request,
    { url, secrets, ...init }: Outgoing,
    attempt: Cancellation,
    isRetry: boolean,
  ): Promise<Reply | FailedTry> {
    const { fetchFunc: ownFetch, maxResponseBytes = 64 << 20 } = this.#options;
    const fetchFunc = request.fetchFor?.(ownFetch) ?? ownFetch ?? fetch;
    const timeout = request.timeout ?? this.timeout;
    const fail: Fail = (summary, details) => requestError(request, summary, details, secrets);
    const controller = new AbortController();
    let timedOut: DataSourceError | undefined;
    const stopTimer = this.watchdog.start(() => {
      timedOut = fail(`no reply in ${timeout} ms`, {
        kind: "timeout",
        name: "TimeoutError",
        reason: "The server has not answered in time.",
      });
      attempt.cancel(timedOut);
    }, timeout);

    const start = this.#clock.now();
    let response: Response | undefined;
    let text: string | undefined = "";
    try {
      response = await attempt.race(Promise.resolve(fetchFunc(url, {
        ...init,
        signal: eitherSignal(controller.signal, request.raw?.signal),
        // Following a redirect would turn a POST into a GET that succeeds.
        redirect: isWrite(request) ? "manual" : "follow",
      })));
      this.reachability.note(true);
      const { ok } = response;
      const onInvalid = (charset: string): void => {
        if (ok) this.#warnOfBytes(request, charset);
      };
      if (!request.raw || !response.ok) {
        text = await readText(response, maxResponseBytes, attempt, onInvalid);
      }
    } catch (cause) {
      controller.abort();
      if (!timedOut) attempt.throwIfCancelled();
      if (isFrameworkSignal(cause)) throw cause;
      if (!response) this.reachability.note(false);
      const reason = "The server cannot be reached.";
      return { error: timedOut ?? fail(`${cause}`, { kind: "network", reason, cause }) };
    } finally {
      stopTimer();
      const duration = this.#clock.now() - start;
      this.tried.emit({ request, isRetry, status: response?.status, duration });
    }
    if (text !== undefined) return this.#toReply(request, response, text, fail);
    throw fail(`the reply is over maxResponseBytes (${maxResponseBytes})`, {
      status: response.status,
    });
  }

  #warnOfBytes({ url }: Request, charset: string): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    console.warn(
      `Abeyance: the reply from ${url.split("?")[0]} is not valid ${charset}. ` +
        `Saving its text back would store the damage`,
    );
  }

  #toReply(request: Request, response: Response, text: string, fail: Fail): Reply | FailedTry {
    const { status, headers, ok } = response;
    if (isWrite(request) && (response.redirected || !ok && status < 400)) {
      throw fail("redirected: check the URL and its trailing slash", { kind: "status", status });
    }
    if (request.raw && ok) return { url: request.url, status, headers, body: response };
    let body: unknown = text;
    try {
      const json = text.trim();
      if (!request.text) body = json ? this.#replies.parse(json, request) : null;
    } catch (cause) {
      if (ok) throw fail((cause as Error).message, { kind: "unreadable", status, body });
    }
    const failure = this.#replies.explain(body, ok, headers);
    if (ok && !failure) {
      return { url: request.url, status, headers, body: this.#unwrapped(request, body, fail) };
    }
    const { summary = response.statusText, ...details } = failure ?? {};
    return {
      error: fail(summary, { kind: "status", status, body, ...details }),
      retryAfter: headerIn(headers, "retry-after"),
    };
  }

  #unwrapped({ isItem, url, method = "GET" }: Request, body: unknown, fail: Fail): unknown {
    if (!isItem || body === null) return body;
    try {
      const item = this.#replies.unwrap?.(body, { url, method });
      return item === undefined ? body : item;
    } catch (cause) {
      throw fail(`readItem has failed: ${cause}`, { body, cause });
    }
  }
}

/** The body of a raw reply outlives its call, and the caller's signal still has to end it. */
function eitherSignal(own: AbortSignal, callers?: AbortSignal | null): AbortSignal {
  return callers && AbortSignal.any ? AbortSignal.any([own, callers]) : own;
}

/** Reads a `Retry-After` header, which holds seconds or a date. */
function millisecondsUntil(header?: string | null): number | undefined {
  if (!header) return;
  const delay = +header >= 0 ? +header * 1000 : Date.parse(header) - Date.now();
  return isNaN(delay) ? undefined : Math.max(delay, 0);
}
