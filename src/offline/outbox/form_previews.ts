import { mapValues } from "../../base/mod.ts";
import type { PlannedWrite } from "../../ledger/mod.ts";
import { isStoredFile, type StoredFile, withFiles } from "./bodies.ts";
import type { Entry } from "./entry.ts";
import { plannedOf } from "./planned.ts";
import type { Rows } from "./rows.ts";

/** Shows the fields of queued forms as their rows will have them. */
export class FormPreviews {
  readonly #rows: Rows;
  readonly #readFile: (id: string) => string | undefined;
  /** The `blob:` URL of each stored file that shows. */
  readonly #urls = new Map<string, string>();

  constructor(rows: Rows, readFile: (id: string) => string | undefined) {
    this.#rows = rows;
    this.#readFile = readFile;
  }

  /** The entry's plan, in which texts have the types of its row's fields, and files are URLs. */
  planOf(entry: Entry): PlannedWrite {
    const plan = plannedOf(entry);
    if (!entry.encoding || entry.action) return plan;
    const model = this.#rows.modelOf(entry.target) ?? {};
    const sent = mapValues(plan.sent ?? {}, (value, name) => typedLike(model[name], value));
    for (const [name, value] of Object.entries(entry.fields)) {
      const urls = [value].flat().filter(isChosenFile).flatMap((file) => this.#urlOf(file) ?? []);
      if (!urls.length) continue;
      sent[this.#rows.traits.fileField ?? name] = Array.isArray(value) ? urls : urls[0];
    }
    return { ...plan, sent };
  }

  /** Frees the URLs of some files, or of all. */
  release(files: readonly string[] = [...this.#urls.keys()]): void {
    for (const id of files) {
      const url = this.#urls.get(id);
      if (url) URL.revokeObjectURL(url);
      this.#urls.delete(id);
    }
  }

  /** Nothing if its bytes are lost, or the host has no such URLs. */
  #urlOf(file: StoredFile): string | undefined {
    const { $file: id, uri } = file;
    if (uri) return uri;
    try {
      const url = this.#urls.get(id) ??
        URL.createObjectURL(withFiles({ file }, this.#readFile).file as Blob);
      this.#urls.set(id, url);
      return url;
    } catch {
      return undefined;
    }
  }
}

/** A file input that was left alone gives a file with no name. */
function isChosenFile(value: unknown): value is StoredFile {
  return isStoredFile(value) && value.name !== "";
}

/** A form has only texts, where a row has numbers, booleans and arrays. */
function typedLike(model: unknown, value: unknown): unknown {
  if (Array.isArray(model)) return [value].flat().map((item) => typedLike(model[0], item));
  if (typeof value !== "string") return value;
  if (typeof model === "boolean") return /^(true|on|yes|1)$/i.test(value);
  if (typeof model !== "number") return value;
  if (value === "") return null;
  return Number.isFinite(Number(value)) ? Number(value) : value;
}
