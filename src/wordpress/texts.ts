import { isRow, type Row } from "../base/mod.ts";
import type { TextTraits } from "../write/mod.ts";

const ENTITIES: Record<string, string> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  "#039": "'",
};

/** What rendering makes of plain punctuation. */
const TYPOGRAPHY: Record<string, string> = {
  "038": "&",
  "8211": "-",
  "8212": "-",
  "8216": "'",
  "8217": "'",
  "8220": '"',
  "8221": '"',
  "8230": "...",
};

/** How WordPress shows a title or a content. */
export const WORDPRESS_TEXTS: TextTraits = {
  isRendered: (value): value is Row => isRow(value) && "rendered" in value,
  sourceOf: ({ raw }) => raw,
  htmlOf: ({ rendered }) => rendered,
  showsWords: (html, source) =>
    typeof html === "string" && typeof source === "string" && wordsOf(html) === wordsOf(source),
  isPlain: (field) => field === "title" || field === "guid",
  timeFields: ["modified_gmt", "modified"],
};

/** Undoes the escaping that a text gets if its author may not write HTML. */
export function unescaped(text: string): string {
  return text.replace(/&(#?\w+);/g, (entity, name) => ENTITIES[name] ?? entity);
}

/** Undoes what rendering makes of plain punctuation. */
export function withPlainPunctuation(html: string): string {
  return html.replace(/&#(\d+);/g, (entity, code) => TYPOGRAPHY[code] ?? entity);
}

function wordsOf(html: string): string {
  const text = withPlainPunctuation(html.replace(/<\/?p>|<br \/>/g, " "));
  // Up to three hyphens become one dash.
  return unescaped(text).replace(/-+/g, "-").replace(/\s+/g, " ").trim();
}
