import { BoundedMap, type Key, type Row, type RowSet, show } from "../base/mod.ts";
import type { Cache } from "../cache/mod.ts";
import type { Renames } from "../write/mod.ts";
import { aliasOfId, type DjangoKeys } from "./keys.ts";

const MAX_RENAMES = 10_000;

/** A key that an object had, and when that was known. */
interface KnownKey {
  key: Key;
  tick: number;
}

/** Follows objects by their id, on routes whose key is a field that a write can change. */
export class DjangoRenames implements Renames {
  readonly #cache: Cache;
  readonly #keys: DjangoKeys;
  /** The keys that this client's writes have given to objects, by folder and id. */
  readonly #newKeys = new BoundedMap<string, KnownKey>(MAX_RENAMES);
  /** The ids of those objects, by folder and key. No query need hold them. */
  readonly #newOwners = new BoundedMap<string, Key>(MAX_RENAMES);

  constructor(cache: Cache, keys: DjangoKeys) {
    this.#cache = cache;
    this.#keys = keys;
  }

  knows(object: Row, folder: string): boolean {
    return !!this.#lastKnownKey(folder, this.#keys.idOf(object, folder));
  }

  keyOf(object: Row, folder: string): Key | undefined {
    const id = this.#keys.idOf(object, folder);
    const key = this.#lastKnownKey(folder, id)?.key ?? this.#keys.keyOf(object, folder);
    // `{ id: "peas" }` names a slug. An unknown number might be another object's.
    return key ?? (typeof id === "string" && !/^\d+$/.test(id) ? id : undefined);
  }

  note(folder: string, oldKey: Key | undefined, row: Row): void {
    const [id, key] = [this.#keys.idOf(row, folder), this.#keys.keyOf(row, folder)];
    if (id === undefined || key === undefined || key === oldKey) return;
    this.#newKeys.set(`${folder} ${id}`, { key, tick: this.#cache.tick() });
    this.#newOwners.set(`${folder} ${key}`, id);
  }

  forget(): void {
    this.#newKeys.clear();
    this.#newOwners.clear();
  }

  refuseTakenKey(object: Row, folder: string, key: Key): void {
    const keys = this.#keys;
    const id = keys.idOf(object, folder);
    if (id === undefined || id === key) return;
    const ownTick = this.#lastKnownKey(folder, id)?.tick;
    const heldIds = this.#cache.index.holders(folder, key).map(({ rows }) =>
      keys.idOf(rows.get(key), folder)
    );
    for (const otherId of [this.#newOwners.get(`${folder} ${key}`), ...heldIds]) {
      const other = otherId === id ? undefined : this.#lastKnownKey(folder, otherId);
      if (other?.key === key && (ownTick === undefined || other.tick > ownTick)) {
        throw new TypeError(
          `Cannot write to ${show(key)}: that is the object with id ${otherId}, not ${id}. ` +
            `Read this one again, or use the url option`,
        );
      }
    }
  }

  #lastKnownKey(folder: string, id: Key | undefined): KnownKey | undefined {
    if (id === undefined) return;
    const alias = aliasOfId(id);
    let last = this.#newKeys.size ? this.#newKeys.get(`${folder} ${id}`) : undefined;
    for (const { rows, readTick } of this.#cache.index.holders(folder, alias)) {
      const key = indexedKeyOf(rows, alias);
      if (key !== undefined && readTick >= (last?.tick ?? 0)) last = { key, tick: readTick };
    }
    return last;
  }
}

/** The key that the row of an alias came with, even if someone has edited the row in place since. */
function indexedKeyOf(rows: RowSet, alias: Key): Key | undefined {
  const row = rows.get(alias);
  let found = rows.keyOf(row);
  if (rows.get(found) === row) return found;
  rows.forEachKey((key) => {
    if (rows.get(key) === row && key !== alias) found = key;
  });
  return found;
}
