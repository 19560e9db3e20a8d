import { asRow, isRow, shorten } from "../base/mod.ts";

/** Hiding a shorter secret would garble the message, and so reveal it. */
const MIN_SECRET_LENGTH = 6;

/**
 * How a request has failed.
 *
 * - `network`: no reply came.
 * - `timeout`: none came in time.
 * - `status`: the server answered with an error.
 * - `unreadable`: the reply is not the API's JSON, as from a captive portal.
 * - `unexpected`: the API has answered, but not with what was asked for.
 */
export type ErrorKind = "network" | "timeout" | "status" | "unreadable" | "unexpected";

/** The fields of a `DataSourceError` that its constructor takes. */
export type ErrorDetails = Partial<
  Pick<
    DataSourceError,
    | "attachmentId"
    | "body"
    | "code"
    | "fieldErrors"
    | "kind"
    | "method"
    | "name"
    | "reason"
    | "status"
    | "url"
  >
>;

/**
 * What a failed request rejects with. Its message names the request and the server's reason, and
 * never a credential.
 *
 * An aborted call rejects with its signal's reason instead, and a wrong argument with a
 * `TypeError`.
 *
 * @example Show a field's validation messages
 * ```ts
 * import { DataSourceError } from "@abeyance/abeyance";
 *
 * try {
 *   await api.insertOne("/todos/", { title: "" });
 * } catch (error) {
 *   if (!(error instanceof DataSourceError)) throw error;
 *   console.log(error.status, error.fieldErrors.title); // 400 ["This field may not be blank."]
 * }
 * ```
 */
export class DataSourceError extends Error {
  /** `DataSourceError`, or `TimeoutError` if the server took too long. */
  override name = "DataSourceError";
  /** How the request has failed. An error that no request is behind has none. */
  declare kind?: ErrorKind;
  /**
   * What a form can show: the server's own message, with no method, URL or status. If the server has
   * given none, it is a few words in English.
   */
  reason: string;
  /** The HTTP status, or 0 when no reply came. */
  status = 0;
  /** The request's method. */
  method = "";
  /** The request's URL. */
  url = "";
  /** The reply's JSON, or else its text. */
  declare body?: unknown;
  /**
   * The server's name for the error, such as `rest_forbidden`. Branch on this, since messages are
   * translated.
   */
  declare code?: string;
  /** Validation messages by dotted path, such as `tags.0.name`. It is empty if there are none. */
  fieldErrors: Record<string, string[]> = {};
  /** From an upload that failed after its file was stored: the id of the file's record. */
  declare attachmentId?: number;
  /** From a `…Multiple` call: each object's result, or `null` where it failed. */
  declare results?: unknown[];
  /** From a `…Multiple` call: each object's error, or `null` where it succeeded. */
  declare errors?: (Error | null)[];

  /**
   * Makes an error, as for a mock or a test.
   * @param message The error's message, and its `reason` unless `details` has one.
   * @param details Fields to set, such as `status` and `fieldErrors`.
   */
  constructor(message: string, details?: ErrorDetails & { cause?: unknown }) {
    super(message, details);
    Object.assign(this, details);
    this.reason = details?.reason ?? message;
  }
}

/** Makes the error of a request, keeping secrets out of its message. */
export function requestError(
  { method = "GET", url }: { method?: string; url: string },
  summary: string,
  details?: ErrorDetails & { cause?: unknown },
  secrets: readonly (string | undefined)[] = [],
): DataSourceError {
  const status = details?.status ? `${details.status} ` : "";
  const message = withoutSecrets(
    `Cannot ${method} ${shorten(url, 500)}: ${status}${summary}`,
    secrets,
  );
  const reason = withoutSecrets(details?.reason || summary || "The request has failed.", secrets);
  const kind = (details?.status ?? 0) >= 300 ? "status" : "unexpected";
  return new DataSourceError(message, { kind, method, url, ...details, reason });
}

function withoutSecrets(given: string, secrets: readonly (string | undefined)[]): string {
  let text = given.replace(/((?:password|token|key|nonce|secret)=)[^&\s]+/gi, "$1…");
  for (const secret of secrets) {
    if (secret && secret.length >= MIN_SECRET_LENGTH) text = text.replaceAll(secret, "…");
  }
  return text.slice(0, 2000);
}

/** The error for a successful reply whose body is not what the request needs. */
export function replyError(
  request: { method?: string; url: string },
  reason: string,
  body: unknown,
): DataSourceError {
  const isBlankOrText = body === null || typeof body === "string";
  return requestError(request, reason, { kind: isBlankOrText ? "unreadable" : "unexpected", body });
}

/** Not by `instanceof`, since a plugin's bundle has its own copy of the class. */
export function isDataSourceError(error: unknown): error is DataSourceError {
  return isRow(error) && !!error.fieldErrors;
}

/** The HTTP status behind any error, or 0. */
export function statusOf(error: unknown): number {
  return isDataSourceError(error) ? error.status : 0;
}

/** Whether a server has turned a request down because of who sent it. */
export function isDenial(error: unknown): error is DataSourceError {
  return [401, 403].includes(statusOf(error));
}

/** Whether a server turned a request down, so that it changed nothing. */
export function isRefusal(error: unknown): boolean {
  return statusOf(error) >= 400 && statusOf(error) < 500;
}

/** Whether a framework's `fetch` threw this to steer rendering, as Next.js does. It must get it back. */
export function isFrameworkSignal(error: unknown): boolean {
  return asRow(error).digest !== undefined;
}

/** Any error, with the fields that users of a data source look for. */
export function asDataSourceError(error: unknown): DataSourceError {
  return error instanceof DataSourceError ? error : copyOfError(error);
}

/** A new error that says the same, and has the old one as its cause. */
export function copyOfError(error: unknown): DataSourceError {
  const fields = asRow(error);
  const { message = error, name = "AbortError" } = fields;
  return new DataSourceError(`${message}`, { ...fields, name: `${name}`, cause: error });
}
