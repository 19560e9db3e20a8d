import { show } from "../base/arguments.ts";
import { BoundedMap } from "../base/bounded_map.ts";
import { type Key, toKey } from "../base/key.ts";
import { type Keying, shareKeys } from "../base/row_set.ts";
import { isRow, type Row } from "../base/values.ts";
import type { Routes } from "./spec.ts";

/** The app's own rule for keys. */
type KeyRule = (object: Row, folderURL: string) => unknown;

const MAX_SETTLED_FOLDERS = 1000;

/**
 * Tells objects apart, by what addresses them in their folder: the app's rule, the field that reads
 * have shown, or else the backend's rule.
 */
export class Keys implements Keying {
  readonly #routes: Routes;
  readonly #rule: KeyRule | undefined;
  /** The fields that each folder may be addressed by, where that is not the backend's key. */
  readonly #fields = new Map<string, string[]>();
  /** The folders in which the backend's key has proved right. */
  readonly #settled = new BoundedMap<string, true>(MAX_SETTLED_FOLDERS);

  /** The folders in which objects of different keys have one id, as in a history. */
  readonly #sharingIds = new Set<string>();

  constructor(routes: Routes, rule?: KeyRule) {
    this.#routes = routes;
    this.#rule = rule;
  }

  keyOf(row: unknown, folder: string): Key | undefined {
    if (!isRow(row)) return;
    const chosen = this.#rule?.(row, `${folder}/`) ?? this.#routes.linkKeyOf?.(row, folder);
    if (chosen != null) return toKey(chosen);
    const fields = this.#fields.size ? this.#fields.get(folder) : undefined;
    if (!fields) return toKey(this.#routes.keyOf(row, folder));
    const [key, ...others] = fields.map((name) => toKey(row[name]));
    return others.every((other) => other === key) ? key : undefined;
  }

  aliasOf(row: unknown, key: Key | undefined, folder: string): Key | undefined {
    if (this.#routes.aliasOf && isRow(row)) return this.#routes.aliasOf(row);
    return this.idAliasOf(row, key, folder);
  }

  /** An object whose key may change is found by its id too. */
  idAliasOf(row: unknown, key: Key | undefined, folder: string): Key | undefined {
    const id = this.idOf(row, folder);
    return id === undefined || id === key ? undefined : aliasOfId(id);
  }

  idOf(row: unknown, folder: string): Key | undefined {
    if (!isRow(row) || this.#sharingIds.size && this.#sharingIds.has(folder)) return;
    return toKey(this.#routes.idOf?.(row));
  }

  inspect(rows: readonly unknown[], folder: string): void {
    const hasAliases = this.idAliasOf(rows[0], this.keyOf(rows[0], folder), folder) !== undefined;
    if (hasAliases && shareKeys(rows, (row) => this.idOf(row, folder))) {
      this.#sharingIds.add(folder);
    }
  }

  /** Takes in that a folder's route gave this row for this key. Says whether its keys change. */
  learn(folder: string, asked: Key, row: unknown): boolean {
    if (!this.#routes.idOf || this.#settled.has(folder) || !isRow(row)) return false;
    if (this.#rule?.(row, `${folder}/`) != null) return false;
    // The route takes a second name as well as the one that the row's link has.
    const linkKey = toKey(this.#routes.linkKeyOf?.(row, folder));
    if ((linkKey ?? asked) !== asked) return false;
    const known = this.#fields.get(folder);
    const matching = Object.keys(row).filter((name) => toKey(row[name]) === asked);
    if (toKey(linkKey ?? this.#routes.keyOf(row, folder)) === asked) {
      // A slug that spells the id shows nothing.
      return matching.length <= 1 && this.settle(folder);
    }
    const fields = (known ?? matching).filter((name) => matching.includes(name));
    if (!fields.length || fields.length === known?.length) return false;
    this.#fields.set(folder, fields.includes("slug") ? ["slug"] : fields);
    return true;
  }

  /** Whether a row's link to itself shows that its folder is addressed by id. */
  linksToId(row: unknown, folder: string): boolean {
    const key = isRow(row) ? toKey(this.#routes.linkKeyOf?.(row, folder)) : undefined;
    return key !== undefined && key === this.idOf(row, folder);
  }

  /** Why an object has no key in a folder, for an error's message. */
  whyKeyless(row: Row, folder: string): string {
    const fields = this.#fields.get(folder) ?? [this.#routes.keyFieldOf(folder)];
    const name = fields.find((name) => toKey(row[name]) === undefined);
    if (this.#rule) return "keyOf gives no key for the object, and it has none of its own";
    if (!name) return `\`${fields.join("` and `")}\` differ, and either may be its key`;
    return row[name] == null
      ? `the object ${show(row)} has no \`${name}\`, which addresses the folder`
      : `the object's \`${name}\` is neither text nor an exact number`;
  }

  /** Goes back to the backend's key for good. Says whether the folder's keys change. */
  settle(folder: string): boolean {
    this.#settled.set(folder, true);
    return this.#fields.delete(folder);
  }

  isLearnt(folder: string): boolean {
    return this.#fields.has(folder);
  }
}

/** It begins with a character that no URL's key has. */
export function aliasOfId(id: Key): string {
  return `\0${id}`;
}

export function isAliasOfId(key: Key): boolean {
  return `${key}`.startsWith("\0");
}
