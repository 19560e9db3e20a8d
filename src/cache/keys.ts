import { type Key, toKey } from "../base/key.ts";
import type { Keying } from "../base/row_set.ts";
import { isRow, type Row } from "../base/values.ts";
import type { Routes } from "./spec.ts";

/** The app's own rule for keys. */
type KeyRule = (object: Row, folderURL: string) => unknown;

/** Tells objects apart: by the app's rule, or else the backend's. */
export class Keys implements Keying {
  readonly #routes: Routes;
  readonly #rule: KeyRule | undefined;

  constructor(routes: Routes, rule?: KeyRule) {
    this.#routes = routes;
    this.#rule = rule;
  }

  keyOf(row: unknown, folder: string): Key | undefined {
    if (!isRow(row)) return;
    return toKey(this.#rule?.(row, `${folder}/`) ?? this.#routes.keyOf(row, folder));
  }

  aliasOf(row: unknown): Key | undefined {
    return isRow(row) ? this.#routes.aliasOf?.(row) : undefined;
  }
}
