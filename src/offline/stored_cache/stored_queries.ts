// Turns queries into the entries of a store, and back. A query has a header under its own key, and
// its rows in chunks under that key and a number.
import { sameItems } from "../../base/mod.ts";
import type { SavedQuery } from "../../cache/mod.ts";
import type { StoredValues } from "../options.ts";
import { jsonWithoutPasswords } from "../storage/passwords.ts";
import { randomId } from "../storage/random_id.ts";
import { deletionsOf } from "../storage/store.ts";
import { type Chunk, chunksOf } from "./chunks.ts";

/** What the store is thought to have of one query. */
export interface StoredQuery {
  readonly header: string;
  readonly chunks: readonly Chunk[];
  /** In the header, and new with each change of the chunks, so that other tabs notice that. */
  readonly revision?: string;
}

/** It ends in a quote, so that no query's key begins with another's. */
export function keyOfQuery(prefix: string, name: string): string {
  return prefix + JSON.stringify(name);
}

/** A query as it is to be stored. One object stays in its header. */
export function storedQueryOf({ rows, ...saved }: SavedQuery, old?: StoredQuery): StoredQuery {
  const isSmall = rows.length <= 1;
  const chunks = isSmall ? [] : chunksOf(rows, old?.chunks ?? []);
  const revision = sameItems(chunks, old?.chunks ?? []) ? old?.revision : randomId();
  const header = { ...saved, stale: undefined, rows: isSmall ? rows : rows.length, revision };
  return { header: jsonWithoutPasswords(header), chunks, revision };
}

/** What turns one state of a query into another. */
export function changesOf(key: string, old?: StoredQuery, next?: StoredQuery): StoredValues {
  const [before, after] = [new Set(old?.chunks), new Set(next?.chunks)];
  const changes = deletionsOf(
    [...before].filter((it) => !after.has(it)).map((it) => key + it.order),
  );
  for (const chunk of after) {
    if (!before.has(chunk)) changes.set(key + chunk.order, jsonWithoutPasswords(chunk.rows));
  }
  if (old?.header !== next?.header) changes.set(key, next?.header);
  return changes;
}

/** Entries as `parseEntry` gives them, by key. */
export type ParsedEntries = Map<string, unknown>;

/** Gives a chunk as its rows, or `undefined` if it is damaged. Any other entry stays a text. */
export function parseEntry(text: string, key: string): unknown {
  try {
    return /\d$/.test(key) ? JSON.parse(text) : text;
  } catch {
    return undefined;
  }
}

/** Groups entries by the key of their query. */
export function groupByQuery(entries: ParsedEntries): Map<string, ParsedEntries> {
  const groups = new Map<string, ParsedEntries>();
  for (const [key, value] of entries) {
    const own = key.slice(0, key.lastIndexOf('"') + 1);
    const group = groups.get(own) ?? new Map();
    group.set(key, value);
    groups.set(own, group);
  }
  return groups;
}

/** Throws if the entries are damaged. */
export function parseQuery(
  key: string,
  entries: ParsedEntries,
): { saved: SavedQuery; stored: StoredQuery } {
  const header = entries.get(key) as string;
  const saved = JSON.parse(header);
  const chunks = [...entries].filter(([name]) => name !== key)
    .map(([name, rows]) => ({ order: +name.slice(key.length), rows: rows as unknown[] }))
    .sort((a, b) => a.order - b.order);
  if (!chunks.every(({ rows }) => Array.isArray(rows))) throw new Error("a chunk is no array");
  if (!Array.isArray(saved.rows)) {
    const rows = ([] as unknown[]).concat(...chunks.map((chunk) => chunk.rows));
    if (rows.length !== saved.rows) throw new Error("some rows are missing");
    saved.rows = rows;
  }
  return { saved, stored: { header, chunks, revision: saved.revision } };
}
