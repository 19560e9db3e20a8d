import {
  BoundedMap,
  isRow,
  type Key,
  type Row,
  type RowSet,
  shareKeys,
  toKey,
} from "../base/mod.ts";
import { type Cache, type Keys, matchesRequestedKey, type Spec } from "../cache/mod.ts";
import type { DjangoOptions } from "./options.ts";
import { type DjangoRoutes, idIn } from "./routes.ts";

const MAX_SETTLED_FOLDERS = 1000;

/**
 * Tells objects apart by what addresses them in their folder: the app's rule, a row's own `url`, the
 * field that reads have shown, or else its id or slug.
 */
export class DjangoKeys implements Keys {
  readonly #routes: DjangoRoutes;
  readonly #rule: DjangoOptions["keyOf"];
  /** The fields that each folder may be addressed by, where that is not the id. */
  readonly #learned = new Map<string, string[]>();
  /** The folders in which the usual key has proved right. */
  readonly #settled = new BoundedMap<string, true>(MAX_SETTLED_FOLDERS);
  /** The folders in which objects of different keys have one id, as in a history. */
  readonly #sharingIds = new Set<string>();

  constructor(routes: DjangoRoutes, rule: DjangoOptions["keyOf"]) {
    this.#routes = routes;
    this.#rule = rule;
  }

  keyOf(row: unknown, folder: string): Key | undefined {
    if (!isRow(row)) return;
    const chosen = this.#rule?.(row, `${folder}/`) ?? this.#routes.linkKeyOf(row, folder);
    if (chosen != null) return toKey(chosen);
    const fields = this.#learned.size ? this.#learned.get(folder) : undefined;
    if (!fields) return toKey(idIn(row) ?? row.slug);
    const [key, ...others] = fields.map((name) => toKey(row[name]));
    return others.every((other) => other === key) ? key : undefined;
  }

  aliasOf(row: unknown, key: Key | undefined, folder: string): Key | undefined {
    return this.idAliasOf(row, key, folder);
  }

  idAliasOf(row: unknown, key: Key | undefined, folder: string): Key | undefined {
    const id = this.idOf(row, folder);
    return id === undefined || id === key ? undefined : aliasOfId(id);
  }

  idOf(row: unknown, folder: string): Key | undefined {
    if (!isRow(row) || this.#sharingIds.size && this.#sharingIds.has(folder)) return;
    return toKey(idIn(row));
  }

  fieldsOf(folder: string): string[] {
    return this.#learned.get(folder) ?? ["id"];
  }

  inspect(rows: readonly unknown[], folder: string): void {
    const hasAliases = this.idAliasOf(rows[0], this.keyOf(rows[0], folder), folder) !== undefined;
    if (hasAliases && shareKeys(rows, (row) => this.idOf(row, folder))) {
      this.#sharingIds.add(folder);
    }
  }

  learn(cache: Cache, { folder, key }: Spec, rows: RowSet): void {
    const [row] = rows.items;
    if (!isRow(row)) return;
    const linkKey = toKey(this.#routes.linkKeyOf(row, folder));
    // A field that several rows share addresses none: `/orders/current/` only happened to match it.
    const isDisproved = this.#learned.has(folder) && rows.sharesKeys;
    const linksToId = linkKey !== undefined && linkKey === this.idOf(row, folder);
    if (isDisproved || linksToId) this.#settle(cache, folder);
    // A link with another key shows that the route takes two names, of which the link's counts.
    else if (key !== undefined && (linkKey ?? key) === key) {
      this.#learnField(cache, folder, key, row, linkKey);
    }
  }

  /** Takes in that a folder's route gave this row for this key. */
  #learnField(cache: Cache, folder: string, asked: Key, row: Row, linkKey: Key | undefined): void {
    if (this.#settled.has(folder) || this.#rule?.(row, `${folder}/`) != null) return;
    const known = this.#learned.get(folder);
    const matching = Object.keys(row).filter((name) => toKey(row[name]) === asked);
    if (toKey(linkKey ?? idIn(row) ?? row.slug) === asked) {
      // A slug that spells the id shows nothing.
      if (matching.length <= 1) this.#settle(cache, folder);
      return;
    }
    const fields = (known ?? matching).filter((name) => matching.includes(name));
    if (!fields.length || fields.length === known?.length) return;
    this.#learned.set(folder, fields.includes("slug") ? ["slug"] : fields);
    const sharesKeys = reindex(cache, folder);
    if (sharesKeys) this.#settle(cache, folder);
  }

  /** Goes back to the usual key for good. */
  #settle(cache: Cache, folder: string): void {
    this.#settled.set(folder, true);
    if (!this.#learned.has(folder)) return;
    this.#learned.delete(folder);
    reindex(cache, folder);
  }
}

/** Indexes a folder's queries by their new keys. Says whether some rows then share a key. */
function reindex(cache: Cache, folder: string): boolean {
  cache.noteRekeying();
  const queries = cache.index.within(folder);
  for (const query of queries.filter(({ loaded }) => loaded)) {
    if (query.isOutdated()) cache.expire(query, { cause: "read" });
    const rows = cache.newRows(query.spec);
    rows.addReply(query.rows.items);
    cache.set(query, rows, query.pageInfo);
    // It was derived by a key that the server does not go by.
    if (query.origin !== "own" && !matchesRequestedKey(query)) cache.clear(query);
  }
  return queries.some(({ rows }) => rows.sharesKeys);
}

/** It begins with a character that no URL's key has. */
export function aliasOfId(id: Key): string {
  return `\0${id}`;
}
