import { isRow, type Key, type Row } from "../../base/mod.ts";
import { identityOf } from "../../cache/mod.ts";
import type { Send } from "../../http/mod.ts";
import { modelRowOf, type Target, valueAfter, type WriteSummary } from "../../ledger/mod.ts";
import { Pager } from "../../paging/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import { type Address, memberOf } from "../../url/mod.ts";
import type { ServerTraits } from "../../write/mod.ts";
import type { Entry } from "./entry.ts";

/** A cached copy of a row, and when it was read. What was restored has only a time to go by. */
export interface CachedCopy {
  row: Row;
  tick: number;
  time?: number;
  /** The query that holds it. */
  readFrom?: Entry["readFrom"];
  /** A newer copy is known, but a form or a watcher may still show this one. */
  mayMislead?: boolean;
}

/** What the outbox asks of a source about rows and their URLs. */
export class Rows {
  readonly traits: ServerTraits;
  readonly #host: PluginHost;

  constructor(host: PluginHost, traits: ServerTraits) {
    this.#host = host;
    this.traits = traits;
  }

  /** Marks the present moment, in the order of the ticks of copies. */
  tick(): number {
    return this.#host.cache.tick();
  }

  address(url: string): Address {
    return this.#host.http.urls.address(url);
  }

  isUnderBase(url: string): boolean {
    return this.#host.http.urls.isUnderBase(url);
  }

  /** Some cached row of a folder, which shows what types its fields have. */
  modelOf(target: Target): Row | undefined {
    return this.copiesOf(target)[0]?.row ?? modelRowOf(this.#host.cache, target.folder);
  }

  /** The URL of a row. `folderURL` may have parameters. */
  urlOf(folderURL: string, key: Key): string {
    return memberOf(this.#host.http.urls, this.address(folderURL), key).url;
  }

  keyOf(row: unknown, folder: string): Key | undefined {
    return this.#host.cache.keys.keyOf(row, folder);
  }

  /** Its id if it has one, since a key may change. */
  idOf(row: unknown, folder: string): Key | undefined {
    return identityOf(this.#host.cache.keys, row, folder);
  }

  copiesOf({ folder, key, alias }: Pick<WriteSummary, "folder" | "key" | "alias">): CachedCopy[] {
    const name = alias ?? key;
    return this.#host.cache.index.holders(folder, name).flatMap((query) => {
      const row = query.single ? query.rows.items[0] : query.rows.get(name);
      if (!isRow(row)) return [];
      const readFrom = { url: query.spec.url, isList: !query.single };
      const mayMislead = (query.single || query.isWatched) &&
        query.isOutdated(query.rows.keyOf(row));
      return { row, tick: query.seenTick, time: query.time, readFrom, mayMislead };
    });
  }

  /** One copy of each row of a folder that the server has shown, by id. */
  cachedIn(folder: string): Map<Key, Row> {
    const rows = new Map<Key, Row>();
    for (const query of this.#host.cache.index.within(folder)) {
      for (const row of query.rows.items) {
        const id = this.idOf(row, folder);
        if (id !== undefined) rows.set(id, row as Row);
      }
    }
    return rows;
  }

  /** The URLs of the cached lists of a folder. */
  listsIn(folder: string): string[] {
    return [...this.#host.cache.index.lists(folder)].map(({ spec }) => spec.url);
  }

  pagerOf(url: string, send: Send): Pager {
    return new Pager(this.#host.backend.pages, send, url);
  }
}

/** The newest value of each field. */
export function merged(traits: ServerTraits, copies: CachedCopy[]): Row {
  const newest: Row = {};
  for (const { row } of oldestFirst(copies)) {
    for (const name in row) newest[name] = valueAfter(traits, name, newest[name], row[name]);
  }
  return newest;
}

export function oldestFirst(copies: CachedCopy[]): CachedCopy[] {
  return copies.sort((a, b) => a.tick - b.tick || (a.time ?? 0) - (b.time ?? 0));
}
