import { isRow, type Key, type Row } from "../../base/mod.ts";
import { identityOf } from "../../cache/mod.ts";
import type { Send } from "../../http/mod.ts";
import type { WriteSummary } from "../../ledger/mod.ts";
import { Pager } from "../../paging/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import { type Address, memberOf } from "../../url/mod.ts";
import type { ServerTraits } from "../../write/mod.ts";

/** A cached copy of a row, and when it was read. What was restored has only a time to go by. */
export interface CachedCopy {
  row: Row;
  tick: number;
  time?: number;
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
      return isRow(row) ? { row, tick: query.seenTick, time: query.time } : [];
    });
  }

  pagerOf(url: string, send: Send): Pager {
    return new Pager(this.#host.backend.pages, send, url);
  }
}

/** The newest value of each field. */
export function merged(copies: CachedCopy[]): Row {
  const oldestFirst = copies.sort((a, b) => a.tick - b.tick || (a.time ?? 0) - (b.time ?? 0));
  return Object.assign({}, ...oldestFirst.map(({ row }) => row));
}
