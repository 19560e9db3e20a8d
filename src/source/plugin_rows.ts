// A plugin's commands for sending writes by itself, and for the rows that they concern.
import { isRow, type Key, type Row } from "../base/mod.ts";
import { identityOf } from "../cache/mod.ts";
import type { Cancellation, Send } from "../http/mod.ts";
import { Pager } from "../paging/mod.ts";
import { type Address, memberOf } from "../url/mod.ts";
import {
  type Answer,
  type PlannedWrite,
  queueKeysOf,
  type RunningCall,
  runWrites,
  type Target,
} from "../write/mod.ts";
import { PARTS, type SourceParts } from "./parts.ts";
import { type PluginHost, wrapMethod } from "./plugin_host.ts";

/** A cached copy of a row, and when it was read. */
export interface CachedCopy {
  row: Row;
  tick: number;
}

/** What a plugin may ask of a source that writes. */
export interface Rows {
  /** Its updates have only the edited fields, and the server merges them in. */
  readonly sendsEditsOnly: boolean;
  /** Marks the present moment, in the order of the ticks of copies. */
  tick(): number;
  address(url: string): Address;
  /** The URL of a row. `folderURL` may have parameters. */
  urlOf(folderURL: string, key: Key): string;
  keyOf(row: unknown, folder: string): Key | undefined;
  /** Its id if it has one, since a key may change. */
  idOf(row: unknown, folder: string): Key | undefined;
  copiesOf(target: Pick<Target, "folder" | "key"> & { alias?: Key }): CachedCopy[];
  /** The folder of a row that a query holds, or that is a preview. */
  folderOf(row: Row): string | undefined;
  pagerOf(url: string, send: Send): Pager;
  /** Sends a write in the backend's way. */
  send(write: PlannedWrite, send: Send, options: object): Promise<Answer>;
  /** Settles once the ordinary writes to its row that have begun are over. */
  turnOf(write: PlannedWrite): Promise<unknown>;
  /** Hears of each cached row that another copy replaces. */
  onReplace(scope: Cancellation, listener: (old: Row, folder: string) => void): void;
}

export function rowsOf(host: PluginHost): Rows {
  // A reader never gets a write, and so never calls what it lacks.
  const parts = host[PARTS] as SourceParts;
  const { cache, urls } = parts;
  const { index, keys } = cache;
  return {
    sendsEditsOnly: !!parts.writes?.edits,
    tick: () => cache.tick(),
    address: (url) => urls.address(url),
    urlOf: (folderURL, key) => memberOf(urls, urls.address(folderURL), key).url,
    keyOf: (row, folder) => keys.keyOf(row, folder),
    idOf: (row, folder) => identityOf(keys, row, folder),
    copiesOf: ({ folder, key, alias }) =>
      index.holders(folder, alias ?? key).flatMap(({ single, rows, seenTick, time }) => {
        const row = single ? rows.items[0] : rows.get(alias ?? key);
        // What was restored has no tick, and is older than all that has one.
        return isRow(row) ? { row, tick: seenTick || -1 / time } : [];
      }),
    folderOf: (row) =>
      parts.previews?.folderOf(row) ?? index.paths().find((folder) => {
        const key = keys.keyOf(row, folder);
        return index.holders(folder, key).some(({ rows }) => rows.get(key) === row);
      }),
    pagerOf: (url, send) => new Pager(parts.pages, send, url),
    send: (write, send, options) => parts.writes.send([write], send, options, parts)[0]!,
    turnOf(write): Promise<unknown> {
      const { turn, leave } = parts.writeQueue.join(queueKeysOf(write));
      leave();
      return turn;
    },
    onReplace: (scope, listener) =>
      wrapMethod(scope, cache, "onHold", (inner, row, old, spec) => {
        inner?.(row, old, spec);
        if (row !== old && isRow(old)) listener(old, spec.folder);
      }),
  };
}

/** Runs writes as a source does. Their requests wait for `gate`, and fail if that does. */
export type RunWrites = (gate?: Promise<unknown>) => Promise<PromiseSettledResult<unknown>[]>;

/** Takes over the writes of each call. */
export function wrapWrites(
  { lifetime, [PARTS]: parts }: PluginHost,
  wrapper: (call: RunningCall, writes: PlannedWrite[], run: RunWrites) => ReturnType<RunWrites>,
): void {
  wrapMethod(
    lifetime,
    parts,
    "runWrites",
    (_, context, call, writes) =>
      wrapper(call, writes, (gate) => {
        const send: SourceParts["send"] = (request, call, author) =>
          call.race(gate!).then(() => context.send(request, call, author));
        return runWrites(gate ? { ...context, send } : context, call, writes);
      }),
  );
}
