import { parseJSON } from "../base/json.ts";
import { isRow, type Row } from "../base/values.ts";
import type { Failure } from "../http/request.ts";

/** A line that PHP prints for a notice, as HTML or as text. */
const NOTICE = /^(\s|<br \/>)*(<b>|PHP )?(Warn|Noti|Depr).* on line (<b>)?\d+(<\/b><br \/>)?/;
/** The start of an object or array, unlike `[0] =>` or `{main}` in PHP's dumps. */
const OPENING = /\{\s*["}]|\[\s*([[{"\]]|[-\w.+]+\s*(,|\](?! =>)))/;

/**
 * Parses a reply that PHP or a plugin may have added to. It takes only the
 * first thing that looks like JSON, and only if that starts a line or follows
 * a tag and has nothing but comments after it. So a cut-off reply or a page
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
    // A comment's opening may also stand inside a string, so try a few.
    for (let end = rest.length, tries = 0; end > start && tries++ < 20;) {
      try {
        const after = rest.slice(end).replace(/<!--[^]*?(-->|$)/g, "");
        if (!after.trim()) return parseJSON(rest.slice(start, end));
      } catch {
        // Not the end of the JSON.
      }
      end = rest.lastIndexOf("<!--", end - 1);
    }
  }
  throw new Error(
    "the reply is not JSON: check baseURL, or try permalinks: false",
  );
}

/** Knows an error by its body, as early output turns its status into 200. */
export function explain(body: unknown, ok: boolean): Failure | undefined {
  if (!isRow(body)) {
    if (ok || !/<html/i.test(`${body}`)) return;
    return {
      reason: "a page of HTML: check baseURL, or try permalinks: false",
    };
  }
  const { code, message, data } = body;
  if (typeof code !== "string" || typeof message !== "string") return;
  const { status, params } = Object(data) as Row;
  if (ok && !(status as number >= 400) && data !== null) return;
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
