import { badArgument, isPlain, isRow, type Row, show } from "../base/mod.ts";
import { copyOfForm, isBlob, isForm, isKind } from "./forms.ts";
import type { Body } from "./request.ts";

/**
 * Serialises a request body now, so that later edits to it are not sent. What would go out empty
 * is refused.
 */
export function encodeBody(value: unknown): Body | undefined {
  if (value === undefined) return;
  if (isForm(value)) return copyOfForm(value);
  if (isBlob(value)) return value;
  if (isKind(value, "ArrayBuffer") || ArrayBuffer.isView(value)) {
    return new Blob([value as BlobPart]);
  }
  return toJSON(value);
}

/** Like `JSON.stringify`, but it refuses what that would turn into `{}` or `null`. */
export function toJSON(value: unknown): string {
  const text = JSON.stringify(value, function (this: Row, name, entry) {
    const given = this[name];
    if (isBlob(given) || ArrayBuffer.isView(given)) {
      throw new TypeError(`Cannot send the file ${show(name)} as JSON: use FormData`);
    }
    if (entry === null && isKind(given, "Date")) throw notJSON(name, "invalid Date");
    if (typeof entry === "number" && !isFinite(entry)) {
      throw new TypeError(`Cannot send ${name ? show(name) : "the body"} as JSON: it is ${entry}`);
    }
    if (wouldGoOutEmpty(entry)) throw notJSON(name, entry.constructor.name);
    return typeof entry === "bigint" ? `${entry}` : entry;
  });
  if (text === undefined) throw badArgument("body", typeof value, "JSON, a form or a Blob");
  return text;
}

/** Whether a value is an instance with no fields of its own, such as a `Map`. */
function wouldGoOutEmpty(value: unknown): boolean {
  return isRow(value) && !isPlain(value) && !Object.keys(value).length;
}

function notJSON(name: string, kind: string): TypeError {
  return new TypeError(
    `Cannot send ${name ? show(name) : "the body"} as JSON: it is of type ${kind}`,
  );
}
