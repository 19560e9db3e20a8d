import { Hooks, type Key } from "../base/mod.ts";

const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;

/** What the id of a queued insert's row stands for, once the server has that row. */
export interface RealId {
  id: Key;
  /** What is in its URL, which may be a slug. */
  key: Key;
  folder: string;
  /** The key that the caller had chosen for the row. */
  chosenKey?: string;
}

export type FindRealId = (id: string) => RealId | undefined;

/** How the plugin that makes temporary ids spells them. */
export interface TempIdFormat {
  /** The temporary ids in a text. */
  idsIn(text: string): string[];
  /** A JSON value with the real ids that are known. */
  withRealIds<Value>(value: Value, find: FindRealId): Value;
}

/**
 * The ids that rows have before the server knows of them: temporary ones, and UUIDs that the caller
 * has chosen. Until a plugin declares their format, such an id is text like any other.
 */
export class TempIds {
  readonly realId: Hooks<[id: string], RealId> = new Hooks();
  /** The queued inserts that have a UUID of their caller's, by that UUID. */
  readonly #chosen = new Map<string, { tempId: string; folder: string }>();
  #format: TempIdFormat | undefined;

  declare(format: TempIdFormat): void {
    this.#format = format;
  }

  isTemporary(value: unknown): value is string {
    return typeof value === "string" && this.#idsIn(value)[0] === value;
  }

  find(id: unknown): RealId | undefined {
    return typeof id === "string" ? this.realId.run(id) : undefined;
  }

  /** A URL or any JSON value, with the real ids that are known. */
  resolve<Value>(value: Value): Value {
    if (!this.#format || this.realId.isEmpty) return value;
    return this.#format.withRealIds(value, (id) => this.find(id));
  }

  /** The ids in a URL that the server does not know. Another folder may have a chosen UUID too. */
  unsavedIn(url: string): string[] {
    if (!this.realId.wasUsed) return [];
    const temporary = this.#idsIn(url).filter((id) => !this.find(id));
    if (!this.#chosen.size) return temporary;
    const isInOwnFolder = (uuid: string): boolean =>
      this.#chosen.has(uuid) && url.startsWith(`${this.#chosen.get(uuid)?.folder}/${uuid}`);
    return [...temporary, ...uuidsIn(url).filter(isInOwnFolder)];
  }

  /** The temporary ids of the unsaved rows that a request goes to, or names in its body. */
  referencesIn(url: string, body: string): string[] {
    const inBody = this.#idsIn(body).filter((id) => !this.find(id));
    // A body repeats the key of its own row, which may be another folder's.
    const uuids = this.#chosen.size ? uuidsIn(body).filter((uuid) => !url.includes(uuid)) : [];
    return [
      ...this.unsavedIn(url).map((id) => this.#chosen.get(id)?.tempId ?? id),
      ...inBody,
      ...uuids.flatMap((uuid) => this.#chosen.get(uuid)?.tempId ?? []),
    ];
  }

  /** Whether a URL has an id that is still to be saved or replaced. */
  isProvisional(url: string): boolean {
    return this.#idsIn(url).length > 0 || this.#chosen.size > 0 && this.unsavedIn(url).length > 0;
  }

  isChosen(uuid: string): boolean {
    return this.#chosen.has(uuid);
  }

  addChosen(uuid: string, folder: string, tempId: string): void {
    this.#chosen.set(uuid, { tempId, folder });
  }

  removeChosen(uuid: string): void {
    this.#chosen.delete(uuid);
  }

  #idsIn(text: string): string[] {
    return this.#format?.idsIn(text) ?? [];
  }
}

export function isUUID(value: unknown): value is string {
  return typeof value === "string" && uuidsIn(value)[0] === value;
}

export function uuidsIn(text: string): string[] {
  return text.match(UUID) ?? [];
}

/** How a filter takes its values: a row has to match any of them, all of them, or none. */
export type FilterMode = (param: string, params: URLSearchParams) => "any" | "all" | "none";

/**
 * Takes some ids out of the parameters of a URL, as no saved row can refer to them. A parameter that
 * can then match no row stays as it is.
 */
export function withoutIds(url: string, ids: readonly string[], modeOf: FilterMode): string {
  const changed = new URL(url);
  const params = changed.searchParams;
  const keptOf = (list: string): string =>
    list.split(",").filter((item) => !ids.includes(item)).join(",");
  for (const name of new Set(params.keys())) {
    const values = params.getAll(name);
    if (values.every((value) => keptOf(value) === value)) continue;
    const kept = values.map(keptOf).filter(Boolean);
    const mode = modeOf(name, params);
    if (mode === "all" || mode === "any" && !kept.length) continue;
    params.delete(name);
    for (const value of kept) params.append(name, value);
  }
  return changed.href;
}
