// A plugin's commands for showing writes that it keeps by itself.
import { attach, isRow, type Key, type Row, sameItems } from "../base/mod.ts";
import { hookOf, type Query } from "../cache/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import { grownBy, isWithin, memberOf } from "../url/mod.ts";
import {
  addPreview,
  type PlannedWrite,
  recordElsewhere,
  type SideEffects,
  withDrafts,
  type WriteReport,
} from "../write/mod.ts";
import { PARTS, type SourceParts } from "./parts.ts";
import { type PluginHost, wrapMethod } from "./plugin_host.ts";

const CAUSE = { cause: "outbox" } as const;

/** The rows of a folder that no list has yet. */
export interface AddedRows {
  /** Those that the server has confirmed, and then those that it has not. */
  readonly saved: readonly Row[];
  readonly drafts: readonly Row[];
}

/** What a plugin says of the rows that it keeps. */
export interface PendingRows {
  /** Gives the same object until that changes. */
  newRowsIn(folder: string): AddedRows | undefined;
  isPending(row: object): boolean | undefined;
}

export interface PendingDisplay {
  /** The row that stands for an insert, in the form of its folder's rows. */
  draftOf(write: PlannedWrite, id: string): Row;
  /** A row as it will be with some fields. */
  withFields(row: Row, fields: Row): Row;
  /** Gives a row the `rowKey` of its draft. */
  keepRowKey(draft: Row, row: Row, folder: string): void;
  /** Gives the queries for one key their row, or with none empties them. */
  setRow(folder: string, key: Key, row: Row | undefined): void;
  /**
   * Makes stale what a write concerns. With `end`, it takes that in instead, and holds back the
   * reloads of watched queries until `resume`.
   */
  record(write: PlannedWrite, end?: { reply?: Row; effects: SideEffects; isOwn: boolean }): void;
  /** Makes stale the queries whose URL has some text. */
  expire(text: string): void;
  /** Lets reloads go, after putting saved rows into the lists that have shown them. */
  resume(saved: Map<string, Row[]>): void;
  /** Ends a change: swaps some previews, and tells the watchers of these folders' lists too. */
  publish(shown: PlannedWrite[], hidden: PlannedWrite[], folders: Iterable<string>): void;
}

export function displayOf(host: PluginHost, scope: Cancellation, own: PendingRows): PendingDisplay {
  const parts = host[PARTS] as SourceParts;
  const { cache, previews, rowKeys, writes } = parts;
  const paused = new Set<Query>();
  /** Other plugins hear of a run at its end, so that other tabs reload once too. */
  const reports: WriteReport[] = [];
  /** When the first write of a run was recorded, or -1 if a list had its row even before. */
  let pausedAt: number | undefined;
  if (previews) {
    showNewRows(parts, scope, own, (list) => list.mergedTick > (pausedAt ?? -1));
    wrapMethod(scope, rowKeys, "isPending", (inner, row) => own.isPending(row) ?? inner(row));
    wrapMethod(
      scope,
      parts,
      "isPaused",
      (_, query) =>
        !!pausedAt && query.isExpired && query.cause === CAUSE.cause && !!paused.add(query),
    );
  }

  return {
    draftOf(write, id): Row {
      const { url } = memberOf(parts.urls, parts.urls.address(write.folder), id);
      addPreview(parts, write);
      const draft: Row = { ...write.draft, id };
      const [model] = [...cache.index.lists(write.folder)].flatMap(({ rows }) =>
        rows.items[0] ?? []
      );
      const link = isRow(model) && "url" in model && writes.linkOf(model);
      // A `url` that points elsewhere is data.
      if (link && isWithin(parts.urls.address(link).path, write.folder)) draft.url = url;
      // With no row to go by, it has one that spreads and JSON do not see.
      else if (!model && !draft.url) attach(draft, { url });
      writes.edits?.remember(draft);
      return draft;
    },
    withFields(row, fields): Row {
      const shown = previews.apply({ sent: fields }, { ...fields, ...row })!;
      writes.edits?.remember(shown);
      return shown;
    },
    keepRowKey: (draft, row, folder) => rowKeys.transferRowKey(draft, row, folder),
    setRow(folder, key, row): void {
      for (const query of cache.index.holders(folder, key).filter(({ single }) => single)) {
        if (row) cache.set(query, query.rows.replacedBy([row]));
        else cache.clear(query);
      }
    },
    record(write, end): void {
      const { reply: body, effects = { scopes: [], includesOwners: false }, isOwn } = end ?? {};
      const outcome = body && { status: "fulfilled", value: { status: 200, body } } as const;
      const isListed = write.draft &&
        cache.index.holders(write.folder, cache.keys.keyOf(body, write.folder))[0];
      if (end) pausedAt = isListed ? -1 : pausedAt ?? cache.tick();
      if (isOwn && parts.onWrites) reports.push({ writes: [write], ...effects });
      recordElsewhere(parts, [{ write, outcome }], effects, CAUSE.cause);
    },
    expire(text): void {
      for (const query of cache.all()) if (query.spec.id.includes(text)) cache.expire(query, CAUSE);
    },
    resume(saved): void {
      pausedAt = undefined;
      for (const [folder, rows] of saved) {
        for (const list of cache.index.lists(folder)) {
          if (!showsAtEnd(list) || !list.isExpired) continue;
          const longer = list.rows.replacedBy([...list.rows.items, ...missingFrom(list, rows)]);
          cache.set(list, longer, grownBy(list.pageInfo, longer.length - list.rows.length));
        }
      }
      for (const query of paused) cache.touch(query);
      paused.clear();
      for (const report of reports.splice(0)) parts.onWrites?.(report);
    },
    publish(shown, hidden, folders): void {
      for (const folder of folders) {
        for (const list of cache.index.lists(folder)) cache.touch(list);
      }
      // Each of these flushes the cache. In this order, nothing flickers back in between.
      if (shown.length) previews.show(shown);
      if (hidden.length) previews.hide(hidden);
      cache.flush();
    },
  };
}

/** Adds the new rows to what the watchers of lists see. */
function showNewRows(
  parts: SourceParts,
  scope: Cancellation,
  own: PendingRows,
  mayHaveSaved: (list: Query) => boolean,
): void {
  const shown = new WeakMap<Query, { inputs: unknown[]; list: unknown }>();
  wrapMethod(scope, parts, "withPreviews", (inner, query) => {
    const base = inner!(query);
    const added = own.newRowsIn(query.spec.folder);
    if (!added?.saved.length && !added?.drafts.length || query.single || !Array.isArray(base)) {
      return base;
    }
    const known = shown.get(query);
    if (known && sameItems(known.inputs, [base, added])) return known.list;
    // Looking for each saved row after each write would take quadratic time.
    const saved = mayHaveSaved(query) ? missingFrom(query, added.saved) : added.saved;
    const rows = placed(parts, query, base, { ...added, saved });
    const growth = rows.length - base.length;
    const pageInfo = grownBy({ ...query.pageInfo!, total: Object(base).total }, growth);
    const list = rows === base ? base : parts.cache.present(query, rows, pageInfo);
    shown.set(query, { inputs: [base, added], list });
    return list;
  });
}

function placed(parts: SourceParts, query: Query, list: unknown[], added: AddedRows): unknown[] {
  const { saved, drafts } = added;
  // V8 joins plain arrays much faster than one that has a list's members.
  if (showsAtEnd(query)) return [...list].concat(query.isExpired ? saved : [], drafts);
  return drafts.length ? withDrafts(query, list, drafts, parts.onError) : list;
}

/** A new row must belong in such a list, though only the server knows where. */
function showsAtEnd({ spec, loaded }: Query): boolean {
  const isPlain = spec.kind === "list" && !spec.isFiltered;
  return loaded && isPlain && hookOf(spec, "afterInsert") === "refresh";
}

function missingFrom({ rows }: Query, added: readonly Row[]): Row[] {
  return added.filter((row) => !rows.has(row));
}
