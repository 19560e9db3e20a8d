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
/** It strips tags and escaped bytes from a search, and takes "0" for none. */
const ALTERED = /<|%[\da-f]{2}|^0$/i;

/** A post has to have each word somewhere in its texts, and none that has a `-` before it. */
export function postSearchOf(text: string): RowTest | undefined {
  // It has rules of its own for phrases and backslashes.
  if (/["\\]/.test(text) || ALTERED.test(text)) return;
  const words = text.toLowerCase().split(/[\s,+]+/).filter(Boolean);
  const telling = words.map((word) => word.replace(/^'+|'+$/g, ""))
    .filter((word) => !/^[a-z0-]?$/.test(word) && !STOP_WORDS.has(word));
  const sought = telling.length && telling.length <= MAX_WORDS
    ? telling
    : [text.replace(/\s+/g, " ")];
  return allOf(sought.map((word) => word.startsWith("-") ? not(has(word.slice(1))) : has(word)));
}

/** A term has to have the whole text in its name or slug. */
export function termSearchOf(text: string): RowTest | undefined {
  if (ALTERED.test(text)) return;
  const sought = folded(text.replace(/\s+/g, " "));
  return ({ name, slug }) => somePasses([name, slug], (own) => contains(own, sought));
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
  const sought = folded(word);
  return ({ title, excerpt = "", content }) => {
    // A post with a password is found only by those who are logged in.
    if (isRow(content) && content.protected && content.raw === undefined) return undefined;
    return somePasses([title, excerpt, content], (own) => contains(own, sought));
  };
}

function contains(value: unknown, sought: string): boolean | undefined {
  const text = textIn(value);
  return text === undefined ? undefined : folded(text).includes(sought);
}

/** The collations that WordPress gives its tables ignore case and accents. */
function folded(text: string): string {
  return text.toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "").normalize();
}
