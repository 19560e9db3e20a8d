import { BoundedMap, isRow, type Key, type Row, shorten, show, toKey } from "../base/mod.ts";
import { type Cache, identityOf, type Keys } from "../cache/mod.ts";
import type { Client, Http } from "../http/mod.ts";
import type { PlannedWrite, Target } from "../ledger/mod.ts";
import { type Address, memberOf, originOf } from "../url/mod.ts";
import type { WriteCall } from "./call.ts";
import type { Renames, WriteRules } from "./rules.ts";

const MAX_REQUESTED = 1000;

/** Finds the URL of an object, from what reads and writes have shown. */
export class Addressing {
  readonly #cache: Cache;
  readonly #client: Client;
  readonly #rules: WriteRules;
  readonly #renames: Renames | undefined;
  /** The URLs outside the base that requests have gone to, and their folders. */
  readonly #requested = new BoundedMap<string, true>(MAX_REQUESTED);

  constructor(cache: Cache, http: Http, client: Client, rules: WriteRules, renames?: Renames) {
    this.#cache = cache;
    this.#client = client;
    this.#rules = rules;
    this.#renames = renames;
    http.transport.tried.add(({ request: { url, cause } }) => {
      if (cause === "login" || cache.urls.isUnderBase(url)) return;
      const { path, parent } = cache.urls.address(url);
      this.#requested.set(path, true).set(parent, true);
    });
  }

  /** Where a call's write of an object goes. Throws if that cannot be told. */
  targetOf({ method, folderURL, options }: WriteCall, object: Row): Target {
    const { urls } = this.#cache;
    const [within, url] = [folderURL, options.url].map((it) =>
      it === undefined ? it : urls.address(it)
    );
    const target = method === "POST" && within
      ? { url: within.url, folder: within.path }
      : this.#locate(method, object, within, url);
    return options.params
      ? { ...target, url: urls.address(target.url, options.params).url }
      : target;
  }

  /** Finds a write's URL again when its turn comes, as an earlier write may have changed the key. */
  retarget(call: WriteCall, write: PlannedWrite): void {
    const { object, folder, key, alias } = write;
    if (alias === undefined || key === undefined) return;
    if (this.#renames?.knows(object, folder)) {
      Object.assign(write, { isSingleton: false, isUnsure: false }, this.targetOf(call, object));
    } else if (call.options.url === undefined) {
      // The object may have been deleted meanwhile, and its key given to another.
      this.#renames?.refuseTakenKey(object, folder, key);
    }
  }

  /** The key under which the server has an object, even if the object is about to change it. */
  presentKeyOf(object: Row, folder: string): Key | undefined {
    // A draft goes by its id, as the server may give it another slug than it asks for.
    if (this.#cache.urls.tempIds.isTemporary(object.id)) return object.id;
    return (this.#renames ?? this.#cache.keys).keyOf(object, folder);
  }

  /** `within` and `url` are what the call names. */
  #locate(method: string, object: Row, within?: Address, url?: Address): Target {
    const { keys, urls } = this.#cache;
    if (url) return this.#targetAt(url, object, within);
    if (within && method !== "DELETE" && this.#isSingleton(within, object)) {
      return { url: within.url, folder: within.parent, key: within.key, isSingleton: true };
    }
    const key = within && this.presentKeyOf(object, within.path);
    if (within && key !== undefined) {
      this.#renames?.refuseTakenKey(object, within.path, key);
      return { url: memberOf(urls, within, key).url, folder: within.path, key };
    }
    const address = this.#ownAddressOf(object);
    if (!address) {
      if (within) throw keylessError(keys, method, object, within.path);
      throw new TypeError(
        `Cannot ${method} ${show(object)}: it has no URL in this API, so name its folder`,
      );
    }
    const folder = address.parent;
    return { url: address.url, folder, key: keys.keyOf(object, folder) ?? address.key };
  }

  /** An object's link, if that points into this API. Any other is data, as in a bookmark. */
  #ownAddressOf(object: Row): Address | undefined {
    const { index, keys, urls } = this.#cache;
    const link = this.#rules.linkOf(object);
    if (link === undefined) return;
    // A link from the host's root is relative to wherever its row was read.
    const address = urls.address(urls.base || originOf(link) ? link : `http://unknown${link}`);
    const { path, parent, key } = address;
    const isKnown = index.holders(parent, key).length || this.#requested.has(parent);
    if (isKnown || urls.isUnderBase(path) || this.#client.hasCredential(path)) return address;

    // Behind a proxy, the server may know itself by another name.
    const atOriginOf = (url = ""): string => originOf(url) + parent.slice(originOf(parent).length);
    const folder = urls.isUnderBase(atOriginOf(urls.base))
      ? atOriginOf(urls.base)
      : [...this.#requested.keys()].find((url) => url === atOriginOf(url));
    if (folder && keys.keyOf(object, folder) === key) {
      return memberOf(urls, urls.address(folder), key);
    }
  }

  #targetAt(address: Address, object: Row, within?: Address): Target {
    const { url, path, parent } = address;
    const folder = !within || within.path === path ? parent : within.path;
    const own = this.presentKeyOf(object, folder);
    if (own === undefined) {
      return {
        url,
        folder: parent,
        key: address.key,
        isSingleton: this.#isSingleton(address, object),
      };
    }
    const key = this.#cache.urls.tempIds.find(own)?.key ?? own;
    return { url, folder, key, isUnsure: folder === parent && key !== address.key };
  }

  /** Whether a URL was read as one object, and that may be this one. */
  #isSingleton({ path, parent, key }: Address, object: Row): boolean {
    const { index, keys } = this.#cache;
    const [list] = index.lists(path);
    return !list && index.holders(parent, key).some(({ spec, rows: { items: [row] } }) => {
      if (spec.address.path !== path || !isRow(row) || this.#rules.isPage?.(row)) return false;
      const given = identityOf(keys, object, parent);
      return given === undefined || given === identityOf(keys, row, parent);
    });
  }
}

/** The error for an object that has no key in a folder. */
export function keylessError(keys: Keys, action: string, object: Row, folder: string): TypeError {
  const fields = keys.fieldsOf(folder);
  const name = fields.find((name) => toKey(object[name]) === undefined) ?? `${fields}`;
  const lack = object[name] == null ? "no" : "no exact";
  return new TypeError(
    `Cannot ${action} in ${shorten(folder)}/: the object ${show(object)} has ${lack} ` +
      `\`${name}\`, which addresses the folder`,
  );
}
