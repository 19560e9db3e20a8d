import { asRow, isRow, parseJSON } from "../base/mod.ts";
import { countIn, type Failure, type Replies } from "../http/mod.ts";

/** A line that PHP prints for a notice, as HTML or as text. */
const NOTICE = /^(\s|<br \/>)*(<b>|PHP )?(Warn|Noti|Depr).* on line (<b>)?\d+(<\/b><br \/>)?/;
/** An HTML comment at the start of a text. It may be cut off. */
const COMMENT = /^\s*<!--[^]*?(-->|$)/;
/** The start of an object or array, unlike `[0] =>` or `{main}` in PHP's dumps. */
const OPENING = /\{\s*["}]|\[\s*([[{"\]]|[-\w.+]+\s*(,|\](?! =>)))/;

/** Where a comment or a notice may begin. */
const NOISE = /<!--|(<br \/>\s*)?(<b>|PHP )?(Warning|Notice|Deprecated)(<\/b>)?: /g;
const MAX_ENDS_TRIED = 20;
/** How far before the JSON to look for the start of its line. */
const MAX_INDENT = 99;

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
      if (!attachmentId || (ok && !failure)) return failure;
      const { summary = "the upload failed" } = failure ?? {};
      return {
        ...failure,
        reason: failure?.reason ?? "The upload has failed.",
        summary: `${summary}; the file is stored as media ${attachmentId}`,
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
  const rest = trimRepeatedly(text, (left) => left.replace(NOTICE, ""));
  const start = rest.search(OPENING);
  if (start >= 0 && followsLineOrTag(rest, start)) {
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

function followsLineOrTag(text: string, at: number): boolean {
  const before = text.slice(Math.max(at - MAX_INDENT, 0), at);
  return /(^|[\n>\uFEFF]) *$/.test(before);
}

function isNoise(text: string): boolean {
  const rest = trimRepeatedly(text, (left) => left.replace(NOTICE, "").replace(COMMENT, ""));
  return !rest.trim();
}

/** Applies `trim` until it changes nothing. */
function trimRepeatedly(text: string, trim: (text: string) => string): string {
  while (true) {
    const trimmed = trim(text);
    if (trimmed === text) return text;
    text = trimmed;
  }
}

/** Its messages are HTML, in which a quotation mark or an ampersand is an entity. */
function withPlainQuotes(text: string): string {
  return text.replace(/&#(\d{2,5});/g, (_, code) => String.fromCodePoint(Number(code)))
    .replaceAll("&quot;", '"').replaceAll("&amp;", "&");
}

/** Describes a failure. With `isLate`, the status is not to be believed. */
export function explain(body: unknown, ok: boolean, isLate = false): Failure | undefined {
  if (!isRow(body)) {
    if (ok || !/<html/i.test(`${body}`)) return;
    return {
      reason: "The server has answered with a page.",
      summary: "a page of HTML: check baseURL, or try permalinks: false",
    };
  }
  const { code, message, data } = body;
  if (typeof code !== "string" || typeof message !== "string") return;
  const { status, params } = asRow(data);
  // A plugin may answer a success in this form too.
  const isError = !ok || Number(status) >= 400 || (isLate && data === null);
  if (!isError) return;
  const reason = message.replace(/<[^<>]*>/g, "");
  const fields = Array.isArray(params)
    ? params.map((name) => [name, [reason]])
    : Object.entries(params ?? {}).map(([name, text]) => [name, [`${text}`]]);
  const fieldErrors = Object.fromEntries(fields);
  // "Invalid parameter(s): email" says less than that field's own message.
  const [first] = Object.values(fieldErrors).flat() as string[];
  const failure = {
    code,
    reason: withPlainQuotes(first ?? reason),
    summary: `${reason} (${code})`,
    fieldErrors,
  };
  // A reply that passed for a success has its real status in the body.
  return ok ? { status: (status as number | undefined) ?? 500, ...failure } : failure;
}
