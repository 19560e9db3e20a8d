import type { Access } from "../auth/access.ts";
import { shorten, show } from "../base/arguments.ts";
import { BoundedMap } from "../base/bounded_map.ts";
import type { Key } from "../base/key.ts";
import type { RowSet } from "../base/row_set.ts";
import { isRow, type Row } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import { aliasOfId, isAliasOfId } from "../cache/keys.ts";
import type { Params } from "../url/params.ts";
import { originOf } from "../url/scope.ts";
import type { Address, URLs } from "../url/urls.ts";
import type { Writes } from "./writes.ts";

const MAX_RENAMES = 10_000;

/** Where a write goes, and where its object is in the cache. */
export interface Target {
  place: Address;
  folder: string;
  /** An insert has none yet. */
  key?: Key;
  /** `place` stands alone, like `/auth/user/`, and is no member of `folder`. */
  isSingleton?: boolean;
  /** `place` names another key than the object does, so either may be the one that changes. */
  isUnsure?: boolean;
}

/** A key that an object had, and when that was known. */
interface Sighting {
  key: Key;
  tick: number;
}

/** Finds the URL of an object, from what reads and writes have shown. */
export class Addressing {
  readonly #cache: Cache;
  readonly #urls: URLs;
  readonly #writes: Writes;
  /** The keys that this client's writes have given to objects, by folder and id. */
  readonly #renames = new BoundedMap<string, Sighting>(MAX_RENAMES);
  /** The ids of those objects, by folder and key. No query need hold them. */
  readonly #takers = new BoundedMap<string, Key>(MAX_RENAMES);

  readonly #access: Access;

  constructor(cache: Cache, urls: URLs, access: Access, writes: Writes) {
    this.#access = access;
    this.#cache = cache;
    this.#urls = urls;
    this.#writes = writes;
  }

  /** Throws if the place cannot be told. */
  locate(
    method: string,
    object: Row,
    within: Address | undefined,
    url: Address | undefined,
  ): Target {
    if (url) return this.#at(url, object, within);
    if (within && method !== "DELETE" && this.#isSingleton(within, object)) {
      return { place: within, folder: within.parent, key: within.key, isSingleton: true };
    }
    const key = within && this.keyOf(object, within.path);
    if (within && key !== undefined) {
      this.refuseTakenKey(object, within.path, key);
      return { place: this.#urls.member(within, key), folder: within.path, key };
    }
    const place = this.#ownAddress(object);
    if (!place) {
      throw new TypeError(
        within
          ? `Cannot ${method} in ${shorten(within.path)}/: ${
            this.#cache.keys.whyKeyless(object, within.path)
          }`
          : `Cannot ${method} ${
            show(object)
          }: it has no URL of its own in this API, so name its folder`,
      );
    }
    const folder = place.parent;
    return { place, folder, key: this.#cache.keys.keyOf(object, folder) ?? place.key };
  }

  /** The key under which the server has an object, even if the object is about to change it. */
  keyOf(object: Row, folder: string): Key | undefined {
    const { keys } = this.#cache;
    const id = keys.idOf(object, folder);
    const key = this.#lastSighting(folder, id)?.key ?? keys.keyOf(object, folder);
    // `{ id: "peas" }` names a slug. An unknown number might be another object's.
    return key ?? (typeof id === "string" && !/^\d+$/.test(id) ? id : undefined);
  }

  withParams(target: Target, params: Params): Target {
    return { ...target, place: this.#urls.address(target.place.url, params) };
  }

  /** Whether the key of an object can be told by its id. */
  knows(object: Row, folder: string): boolean {
    return !!this.#lastSighting(folder, this.#cache.keys.idOf(object, folder));
  }

  /** Notes the key that an object has after a write, if the write has changed it. */
  note(folder: string, oldKey: Key | undefined, row: Row): void {
    const { keys } = this.#cache;
    const [id, key] = [keys.idOf(row, folder), keys.keyOf(row, folder)];
    if (id === undefined || key === undefined || key === oldKey) return;
    this.#renames.set(`${folder} ${id}`, { key, tick: this.#cache.tick() });
    this.#takers.set(`${folder} ${key}`, id);
  }

  /** Another user's objects may have the same ids. */
  forget(): void {
    this.#renames.clear();
    this.#takers.clear();
  }

  /** Throws if, for all that is known, the key now belongs to an object with another id. */
  refuseTakenKey(object: Row, folder: string, key: Key): void {
    const { index, keys } = this.#cache;
    const id = keys.idOf(object, folder);
    if (id === undefined || id === key) return;
    const ownTick = this.#lastSighting(folder, id)?.tick ?? -1;
    const heldIds = index.holders(folder, key).map(({ rows }) => keys.idOf(rows.get(key), folder));
    for (const otherId of [this.#takers.get(`${folder} ${key}`), ...heldIds]) {
      const other = otherId === id ? undefined : this.#lastSighting(folder, otherId);
      if (other?.key === key && other.tick > ownTick) {
        throw new TypeError(
          `Cannot write to ${show(key)}: that is the object with id ${otherId}, not ${id}. ` +
            `Read this one again, or use the url option`,
        );
      }
    }
  }

  /** An object's link, if that points into this API. Any other is data, as in a bookmark. */
  #ownAddress(object: Row): Address | undefined {
    const link = this.#writes.linkOf(object);
    if (link === undefined) return;
    const urls = this.#urls;
    // A link from the host's root is relative to wherever its row was read.
    const place = urls.address(urls.base || originOf(link) ? link : `http://unknown${link}`);
    const { path, parent, key } = place;
    const isCached = this.#cache.index.holders(parent, key).length > 0;
    if (isCached || urls.isUnderBase(path) || this.#access.hasCredential(path)) return place;
    const folder = urls.requestedLike(parent);
    if (folder === parent) return place;
    // Behind a proxy, the server may know itself by another name.
    if (folder && this.#cache.keys.keyOf(object, folder) === key) {
      return urls.member(urls.address(folder), key);
    }
  }

  #at(place: Address, object: Row, within: Address | undefined): Target {
    const folder = within?.path === place.path ? place.parent : within?.path ?? place.parent;
    const key = this.keyOf(object, folder);
    if (folder !== place.parent && key !== undefined) return { place, folder, key };
    const isUnsure = key !== undefined && key !== place.key;
    const isSingleton = key === undefined && this.#isSingleton(place, object);
    return { place, folder: place.parent, key: key ?? place.key, isUnsure, isSingleton };
  }

  /** Whether a URL was read as one object, and that may be this one. */
  #isSingleton({ path, parent, key }: Address, object: Row): boolean {
    const { index, keys } = this.#cache;
    const [list] = index.lists(path);
    return !list && index.holders(parent, key).some(({ spec, rows: { items: [row] } }) => {
      if (spec.address.path !== path || !isRow(row) || this.#writes.isPage?.(row)) return false;
      const [read, given] = [row, object].map((it) =>
        keys.idOf(it, parent) ?? keys.keyOf(it, parent)
      );
      return given === undefined || read === given;
    });
  }

  #lastSighting(folder: string, id: Key | undefined): Sighting | undefined {
    if (id === undefined) return;
    const alias = aliasOfId(id);
    let last = this.#renames.size ? this.#renames.get(`${folder} ${id}`) : undefined;
    for (const query of this.#cache.index.holders(folder, alias)) {
      const key = filedKeyOf(query.rows, query.rows.get(alias));
      if (key !== undefined && query.readTick >= (last?.tick ?? 0)) {
        last = { key, tick: query.readTick };
      }
    }
    return last;
  }
}

/** The key that a row came with, even if someone has edited the row in place since. */
function filedKeyOf(rows: RowSet, row: unknown): Key | undefined {
  let found = rows.keyOf(row);
  if (rows.get(found) === row) return found;
  rows.forEachKey((key) => {
    if (rows.get(key) === row && !isAliasOfId(key)) found = key;
  });
  return found;
}
