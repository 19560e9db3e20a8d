// Compares a new row with the insert that may have made it. All of it is pure.
import type { Row } from "../../../base/mod.ts";
import { decode, isUUID } from "../../../url/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { isStoredFile, type StoredFile } from "../bodies.ts";
import type { Entry } from "../entry.ts";
import { showsField } from "./bases.ts";
import { keysIn, valueIn } from "./compare.ts";
import { isSavedLate } from "./leftovers.ts";

/** An insert, and those of its fields that say anything about a row. */
export type Sought = Pick<Entry, "encoding" | "fields">;

/** Whether a row shows every field, and those are more than a file's name. */
export function showsAll(traits: ServerTraits, sought: Sought, row: Row): boolean {
  const shows = ([name, value]: [string, unknown]): boolean =>
    isStoredFile(value)
      ? mayBeFile(value, traits.fileOf(row, name))
      : showsField(traits, sought, row, name);
  const isTelling = ([name, value]: [string, unknown]): boolean =>
    !isStoredFile(value) || traits.fileOf(row, name).size === value.size;
  const fields = Object.entries(sought.fields);
  return fields.every(shows) && fields.some(isTelling);
}

/** A server may rewrite any text, but it saves a writable key or number as it is. */
export function differsInKey(
  traits: ServerTraits,
  sought: Sought,
  writable: string[],
  row: Row,
): boolean {
  const isExact = (value: unknown): boolean => typeof value === "number" || isUUID(value);
  const isNumeral = (value: unknown): boolean =>
    typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value);
  // What is checked after saving may be dropped in silence.
  return writable.filter((name) => !isSavedLate(traits, sought.fields, name)).some((name) => {
    const [mine, theirs] = [sought.fields[name], keysIn(traits, valueIn(traits, row, name))];
    const areComparable = isExact(mine) && (isExact(theirs) || isNumeral(theirs)) ||
      isNumeral(mine) && typeof theirs === "number";
    return areComparable && !showsField(traits, sought, row, name) &&
      Number(mine) !== Number(theirs);
  });
}

/** Whether a row is by the author of an insert. Nothing if that is not known. */
export function isBySameAuthor(
  traits: ServerTraits,
  { fields }: Sought,
  userId: string | undefined,
  row: Row,
): boolean | undefined {
  const [own, author] = [traits.authorOf?.(fields) ?? userId, traits.authorOf?.(row)];
  if (own !== undefined && typeof author === "number") return `${author}` === `${own}`;
}

/** A server tidies a file's name, and adds to one that is taken. */
function mayBeFile({ name }: StoredFile, { url }: { url: unknown }): boolean {
  const wordsOf = (text: string): string =>
    `${text.replace(/\.\w+$/, "").toLowerCase().replace(/[^\p{L}\d]+/gu, " ").trim()} `;
  if (typeof url !== "string") return false;
  return wordsOf(decode(url.split("?")[0]!.split("/").pop()!)).startsWith(wordsOf(name));
}
