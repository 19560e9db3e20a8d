// How WordPress searches posts and terms.
import { isRow } from "../base/mod.ts";
import { allOf, not, type RowTest, somePasses } from "../filters/mod.ts";
import { withPlainPunctuation } from "./texts.ts";

/** The words that it leaves out of a search of several, on a site in English. */
const STOP_WORDS = new Set(
  ("about an are as at be by com for from how in is it of on or that the this to was what when " +
    "where who will with www").split(" "),
);
/** With more words than this, it looks for the whole text. */
const MAX_WORDS = 9;

/** A post has to have each word somewhere in its texts, and none that has a `-` before it. */
export function postSearchOf(text: string): RowTest | undefined {
  // It has rules of its own for phrases and backslashes.
  if (/["\\]/.test(text)) return;
  const words = text.toLowerCase().split(/[\s,+]+/).filter(Boolean);
  const telling = words.map((word) => word.replace(/^'+|'+$/g, ""))
    .filter((word) => !/^[a-z-]?$/.test(word) && !STOP_WORDS.has(word));
  const sought = telling.length && telling.length <= MAX_WORDS ? telling : [text.toLowerCase()];
  return allOf(sought.map((word) => word.startsWith("-") ? not(has(word.slice(1))) : has(word)));
}

/** A term has to have the whole text in its name or slug. */
export function termSearchOf(text: string): RowTest {
  const sought = text.toLowerCase();
  return ({ name, slug }) =>
    somePasses([name, slug], (own) => textIn(own)?.toLowerCase().includes(sought));
}

/** The source of a text if it is shown, or else its HTML. */
export function textIn(value: unknown): string | undefined {
  if (!isRow(value)) return typeof value === "string" ? value : undefined;
  const { raw, rendered } = value;
  if (typeof raw === "string") return raw;
  return typeof rendered === "string" && (rendered || !value.protected)
    ? withPlainPunctuation(rendered)
    : undefined;
}

function has(word: string): RowTest {
  return ({ title, excerpt = "", content }) =>
    somePasses([title, excerpt, content], (own) => textIn(own)?.toLowerCase().includes(word));
}
