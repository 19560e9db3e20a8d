import { isRow, shorten } from "../base/mod.ts";

/** Hiding a shorter secret would garble the message, and so reveal it. */
const MIN_SECRET_LENGTH = 6;

/** What is known about a failed request. */
export type ErrorDetails = Partial<
  Pick<
    DataSourceError,
    "status" | "method" | "url" | "body" | "code" | "fieldErrors" | "name" | "attachmentId"
  >
>;

/**
 * A request that failed. Its message names the request and the server's
 * reason, and never a credential.
 *
 * ```ts
 * import { DataSourceError } from "@abeyance/abeyance";
 *
 * function titleProblems(error: unknown): string[] {
 *   if (!(error instanceof DataSourceError)) throw error;
 *   return error.fieldErrors.title ?? [];
 * }
 * ```
 */
export class DataSourceError extends Error {
  /** `TimeoutError` when the server took too long. */
  override name = "DataSourceError";
  /** The HTTP status, or 0 when no reply came. */
  status = 0;
  /** The request's method. */
  method = "";
  /** The request's URL. */
  url = "";
  /** The reply: its JSON, or else its text. */
  declare body?: unknown;
  /** The server's name for the error, such as `rest_forbidden`. */
  declare code?: string;
  /** Validation messages by dotted path, such as `tags.0.name`. */
  fieldErrors: Record<string, string[]> = {};
  /** From an upload that failed after its file was stored: the id of the file's record. */
  declare attachmentId?: number;
  /** From a `…Multiple` call: each item's result, or `null`. */
  declare results?: unknown[];
  /** From a `…Multiple` call: each item's error, or `null`. */
  declare errors?: (Error | null)[];

  /** Makes an error from its message and details. */
  constructor(message: string, details?: ErrorDetails & { cause?: unknown }) {
    super(message, details);
    Object.assign(this, details);
  }
}

/** Makes the error of a request, keeping secrets out of its message. */
export function requestError(
  { method = "GET", url }: { method?: string; url: string },
  reason: string,
  details?: ErrorDetails & { cause?: unknown },
  secrets: readonly (string | undefined)[] = [],
): DataSourceError {
  const status = details?.status ? `${details.status} ` : "";
  let message = `Cannot ${method} ${shorten(url, 500)}: ${status}${reason}`
    .replace(/((?:password|token|key|nonce|secret)=)[^&\s]+/gi, "$1…");
  for (const secret of secrets) {
    if (secret && secret.length >= MIN_SECRET_LENGTH) message = message.replaceAll(secret, "…");
  }
  return new DataSourceError(message.slice(0, 2000), {
    method,
    url,
    ...details,
  });
}

/** The HTTP status behind any error, or 0. Not by `instanceof`: a plugin's bundle has its own class. */
export function statusOf(error: unknown): number {
  return isRow(error) && error.fieldErrors ? error.status as number : 0;
}

/** Whether a server turned a request down, so that it changed nothing. */
export function isRefusal(error: unknown): boolean {
  return statusOf(error) >= 400 && statusOf(error) < 500;
}

/** Whether a framework's `fetch` threw this to steer rendering, as Next.js does. It must get it back. */
export function isFrameworkSignal(error: unknown): boolean {
  return Object(error).digest !== undefined;
}

/** Any error, with the fields that users of a data source look for. */
export function asDataSourceError(error: unknown): DataSourceError {
  return error instanceof DataSourceError ? error : copyOfError(error);
}

/** A new error that says the same, and has the old one as its cause. */
export function copyOfError(error: unknown): DataSourceError {
  const { message = `${error}`, name = "AbortError" } = Object(error);
  return new DataSourceError(message, { ...isRow(error) && error, name, cause: error });
}
