import { badArgument, isPlain, isRow, type Row, show } from "../base/mod.ts";
import type { Body } from "./request.ts";

/**
 * Serialises a request body now, so that later edits to it are not sent. What would go out empty
 * is refused.
 */
export function encodeBody(value: unknown): Body | undefined {
  if (value === undefined) return;
  if (isKind<FormData>(value, "FormData")) {
    const copy = new FormData();
    value.forEach((entry, name) => copy.append(name, entry));
    return copy;
  }
  if (isKind<URLSearchParams>(value, "URLSearchParams")) return new URLSearchParams(value);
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

/** The fields of a form, or nothing if the value is no form. */
export function fieldsOfForm(value: unknown): Row | undefined {
  const isForm = isKind(value, "FormData") || isKind(value, "URLSearchParams");
  return isForm ? Object.fromEntries(value as FormData) : undefined;
}

export function isBlob(value: unknown): value is Blob {
  return isKind(value, "Blob") || isKind(value, "File");
}

/** Not `instanceof`, which needs the global, and fails on a value from another realm. */
function isKind<Kind>(value: unknown, name: string): value is Kind {
  if (typeof value !== "object" || !value) return false;
  const type = (globalThis as Row)[name];
  if (typeof type === "function" && value instanceof type) return true;
  return Object.prototype.toString.call(value) === `[object ${name}]`;
}

export function hasFile(body: Body | undefined): boolean {
  if (isBlob(body)) return true;
  return isKind<FormData>(body, "FormData") && [...body.values()].some(isBlob);
}
