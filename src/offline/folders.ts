import { badArgument, isRow } from "../base/mod.ts";
import { decode, type URLs } from "../url/mod.ts";
import type { FolderOptions, OfflineOptions } from "./options.ts";

/** Finds the options that an app has given for a folder. */
export class Folders {
  readonly #patterns: [segments: string[], options: FolderOptions][];

  constructor(urls: URLs, folders: OfflineOptions["folders"] = {}) {
    this.#patterns = Object.entries(folders).map((
      [url, options],
    ) => [decode(urls.address(url).path).split("/"), options]);
  }

  /** If several patterns match, the first wins. */
  optionsOf(folder: string): FolderOptions {
    const segments = decode(folder).split("/");
    const matches = (pattern: string[]): boolean =>
      pattern.length === segments.length &&
      pattern.every((segment, at) => segment === "*" || segment === segments[at]);
    return this.#patterns.find(([pattern]) => matches(pattern))?.[1] ?? {};
  }
}

export function checkFolders(folders: unknown = {}): void {
  if (!isRow(folders)) throw badArgument("folders", folders, "an object");
  for (const [url, options] of Object.entries(folders)) {
    if (!isRow(options)) throw badArgument(`the options of ${url}`, options, "an object");
    const { clientKey, changedSince, filters = {}, searchFields = [], ...others } = options;
    const [unknown] = Object.keys(others);
    if (unknown) throw new TypeError(`Cannot use the option ${unknown} for the folder ${url}`);
    if (clientKey !== undefined && !isName(clientKey)) {
      throw badArgument("clientKey", clientKey, "the name of a field");
    }
    if (changedSince !== undefined && !isName(changedSince)) {
      throw badArgument("changedSince", changedSince, "the name of a parameter");
    }
    if (!Array.isArray(searchFields) || !searchFields.every(isName)) {
      throw badArgument("searchFields", searchFields, "an array of the names of fields");
    }
    if (!isRow(filters) || Object.values(filters).some((test) => typeof test !== "function")) {
      throw badArgument("filters", filters, "an object of functions");
    }
  }
}

function isName(value: unknown): boolean {
  return typeof value === "string" && value !== "";
}
