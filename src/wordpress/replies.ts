import { isRow, parseJSON, type Row } from "../base/mod.ts";
import { countIn, type Failure, type Replies } from "../http/mod.ts";

/** A line that PHP prints for a notice, as HTML or as text. */
const NOTICE = /^(\s|<br \/>)*(<b>|PHP )?(Warn|Noti|Depr).* on line (<b>)?\d+(<\/b><br \/>)?/;
/** The start of an object or array, unlike `[0] =>` or `{main}` in PHP's dumps. */
const OPENING = /\{\s*["}]|\[\s*([[{"\]]|[-\w.+]+\s*(,|\](?! =>)))/;

/** Where a comment or a notice may begin. */
const NOISE = /<!--|(<br \/>\s*)?(<b>|PHP )?(Warning|Notice|Deprecated)(<\/b>)?: /g;
const MAX_ENDS_TRIED = 20;

/** Reads replies, and knows an error by its body, as early output turns its status into 200. */
export function wordpressReplies(): Replies {
  // The bodies that output came before.
  const late = new WeakSet<object>();
  return {
    parse(text): unknown {
      const body = parseNoisy(text);
      if (isRow(body) && !text.startsWith("{")) late.add(body);
      return body;
    },
    explain(body, ok, headers): Failure | undefined {
      const failure = explain(body, ok, late.has(body as object));
      const attachmentId = countIn(headers, "x-wp-upload-attachment-id");
      if (ok && !failure || !attachmentId) return failure;
      const { reason = "the upload failed" } = failure ?? {};
      return {
        ...failure,
        reason: `${reason}; the file is stored as media ${attachmentId}`,
        attachmentId,
      };
    },
  };
}

/**
 * Parses a reply that PHP or a plugin may have added to. It takes only the
 * first thing that looks like JSON, and only if that starts a line or follows
 * a tag and has nothing but comments and notices after it. So a cut-off reply or a page
 * of HTML is never taken for a value.
 */
export function parseNoisy(text: string): unknown {
  try {
    return parseJSON(text);
  } catch (error) {
    if (error instanceof RangeError) throw error;
  }
  let rest = text;
  while (rest !== (rest = rest.replace(NOTICE, "")));
  const start = rest.search(OPENING);
  if (
    start >= 0 &&
    /(^|[\n>\uFEFF]) *$/.test(rest.slice(Math.max(start - 99, 0), start))
  ) {
    // What begins noise may also stand inside a string, so try a few places.
    const ends = [...rest.matchAll(NOISE)].map(({ index }) => index).filter((end) => end > start);
    for (const end of [rest.length, ...ends.slice(-MAX_ENDS_TRIED).reverse()]) {
      try {
        if (isNoise(rest.slice(end))) return parseJSON(rest.slice(start, end));
      } catch {
        // Not the end of the JSON.
      }
    }
  }
  throw new Error(
    "the reply is not JSON: check baseURL, or try permalinks: false",
  );
}

function isNoise(text: string): boolean {
  while (text !== (text = text.replace(NOTICE, "").replace(/^\s*<!--[^]*?(-->|$)/, "")));
  return !text.trim();
}

/** Describes a failure. With `isLate`, the status is not to be believed. */
export function explain(body: unknown, ok: boolean, isLate = false): Failure | undefined {
  if (!isRow(body)) {
    if (ok || !/<html/i.test(`${body}`)) return;
    return {
      reason: "a page of HTML: check baseURL, or try permalinks: false",
    };
  }
  const { code, message, data } = body;
  if (typeof code !== "string" || typeof message !== "string") return;
  const { status, params } = Object(data) as Row;
  // A plugin may answer a success in this form too.
  const isError = !ok || Number(status) >= 400 || isLate && data === null;
  if (!isError) return;
  const reason = message.replace(/<[^<>]*>/g, "");
  const fields = Array.isArray(params)
    ? params.map((name) => [name, [reason]])
    : Object.entries(params ?? {}).map(([name, text]) => [name, [`${text}`]]);
  return {
    ...ok && { status: status as number ?? 500 },
    code,
    reason: `${reason} (${code})`,
    fieldErrors: Object.fromEntries(fields),
  };
}
