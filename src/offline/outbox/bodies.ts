// Turns a request's body into JSON fields and texts for its files, and back.
import { isRow, mapValues, type Row } from "../../base/mod.ts";
import { type Body, entriesOfForm, isBlob, isNativeFile } from "../../http/mod.ts";
import { randomId } from "../storage/random_id.ts";
import type { Entry } from "./entry.ts";

/** Stands for a file among the fields of a write. */
export interface StoredFile {
  /** The id under which its bytes are stored. */
  $file: string;
  name: string;
  type: string;
  size: number;
  /** In React Native, where its bytes stay. Its `size` is then not known, and 0. */
  uri?: string;
}

/** `fromCharCode` takes only so many arguments. */
const SLICE = 8192;

export function isStoredFile(value: unknown): value is StoredFile {
  return isRow(value) && "$file" in value && typeof value.name === "string";
}

/** The fields of a body that is no JSON. A name that a form repeats has an array. */
export function unpack(body: Exclude<Body, string>): Pick<Entry, "fields" | "encoding"> {
  if (isBlob(body)) return { fields: { file: body }, encoding: "file" };
  const names = new Set(entriesOfForm(body).map(([name]) => name));
  const fields = Object.fromEntries([...names].map((name) => {
    const values = [...body.getAll(name)].map(describeNativeFile);
    return [name, values.length > 1 ? values : values[0]];
  }));
  return { fields, encoding: body instanceof URLSearchParams ? "params" : "form" };
}

function describeNativeFile(value: unknown): unknown {
  if (!isNativeFile(value)) return value;
  const { uri, name = uri.replace(/.*\//, ""), type = "" } = value;
  return { $file: "", name, type, size: 0, uri } satisfies StoredFile;
}

export function bodyOf(fields: Row, encoding: Entry["encoding"]): Body {
  if (!encoding) return JSON.stringify(fields);
  if (encoding === "file") return fields.file as Blob;
  const form = encoding === "form" ? new FormData() : new URLSearchParams();
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values ?? ""].flat()) form.append(name, value as string);
  }
  return form;
}

/** Puts a `StoredFile` in the place of each file, and its bytes into `files`, in base64. */
export async function withStoredFiles(fields: Row, files: Map<string, string>): Promise<Row> {
  const readings: Promise<unknown>[] = [];
  const stored = mapItems(fields, (item) => {
    if (isStoredFile(item)) return item;
    if (!isBlob(item)) return describeNativeFile(item);
    const { name = "blob", type, size } = item as File;
    const $file = randomId();
    const reading = item.arrayBuffer?.() ?? new Response(item).arrayBuffer();
    readings.push(reading.then((bytes) => files.set($file, toBase64(bytes))));
    return { $file, name, type, size };
  });
  await Promise.all(readings);
  return stored;
}

/** Puts a `File` in the place of each `StoredFile`. */
export function withFiles(fields: Row, read: (id: string) => string | undefined): Row {
  return mapItems(fields, (item) => {
    if (!isStoredFile(item)) return item;
    if (item.uri) return { uri: item.uri, name: item.name, type: item.type || undefined };
    const text = read(item.$file);
    if (text === undefined) throw new TypeError(`Cannot send ${item.name}: its bytes are lost`);
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at));
    return new File([bytes], item.name, item);
  });
}

function mapItems(fields: Row, map: (item: unknown) => unknown): Row {
  return mapValues(fields, (value) => Array.isArray(value) ? value.map(map) : map(value));
}

function toBase64(buffer: ArrayBuffer): string {
  const bytes = new Uint8Array(buffer);
  let binary = "";
  for (let at = 0; at < bytes.length; at += SLICE) {
    binary += String.fromCharCode(...bytes.subarray(at, at + SLICE));
  }
  return btoa(binary);
}
