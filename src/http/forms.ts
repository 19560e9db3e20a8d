import { isRow, type Row } from "../base/mod.ts";
import type { Body } from "./request.ts";

/** A file in React Native, which has a path in the place of its bytes. */
export interface NativeFile {
  /** Where the file is, such as `file:///…/gate.jpg`. */
  uri: string;
  /** The file name that the server gets. */
  name?: string;
  /** The file's media type, such as `image/jpeg`. */
  type?: string;
}

type Form = FormData | URLSearchParams;

/** All that React Native's `FormData` has, beside `append`. */
interface NativeForm {
  getAll(name: string): unknown[];
  getParts(): { fieldName: string }[];
}

export function isForm(value: unknown): value is Form {
  return isKind(value, "FormData") || isKind(value, "URLSearchParams");
}

export function entriesOfForm(form: Form): [name: string, value: unknown][] {
  if (!("getParts" in form)) return [...form];
  const native = form as NativeForm;
  const names = new Set(native.getParts().map(({ fieldName }) => fieldName));
  return [...names].flatMap((name) =>
    native.getAll(name).map((it): [string, unknown] => [name, it])
  );
}

/** A new form of the same kind, with each text mapped. */
export function copyOfForm(form: Form, map = (text: string): string => text): Form {
  const copy = isKind(form, "FormData") ? new FormData() : new URLSearchParams();
  for (const [name, value] of entriesOfForm(form)) {
    copy.append(name, typeof value === "string" ? map(value) : value as string);
  }
  return copy;
}

/** The fields of a form, or nothing if the value is no form. */
export function fieldsOfForm(value: unknown): Row | undefined {
  return isForm(value) ? Object.fromEntries(entriesOfForm(value)) : undefined;
}

export function isBlob(value: unknown): value is Blob {
  return isKind(value, "Blob") || isKind(value, "File");
}

/** For a value of a form. In JSON, such an object would be data. */
export function isNativeFile(value: unknown): value is NativeFile {
  return isRow(value) && typeof value.uri === "string";
}

export function hasFile(body: Body | undefined): boolean {
  if (!isForm(body)) return isBlob(body);
  return entriesOfForm(body).some(([, value]) => isBlob(value) || isNativeFile(value));
}

/** Not `instanceof`, which needs the global, and fails on a value from another realm. */
export function isKind<Kind>(value: unknown, name: string): value is Kind {
  if (typeof value !== "object" || !value) return false;
  const type = (globalThis as Row)[name];
  if (typeof type === "function" && value instanceof type) return true;
  return Object.prototype.toString.call(value) === `[object ${name}]`;
}
