import { equal, isRow, mapValues, type Row, sameItems } from "../base/mod.ts";
import type { Cache, Spec } from "../cache/mod.ts";
import type { ViewBase } from "../read/mod.ts";
import { grownBy } from "../url/mod.ts";
import { Overlay } from "./overlay.ts";
import type { PendingFolder } from "./pending_folder.ts";
import type { PendingRow } from "./pending_row.ts";
import { movingArrangementOf, withPlacedRows } from "./placing.ts";
import { type PlannedWrite, type PreviewRules, valueAfter } from "./planned_write.ts";

/** Makes the rows that watchers see for unconfirmed writes, and knows them again. */
export class Previews {
  readonly #cache: Cache;
  readonly #rules: PreviewRules;
  readonly #overlays = new WeakMap<ViewBase, Overlay>();
  /** The last preview of each object, to keep its identity. */
  readonly #last = new WeakMap<object, unknown>();
  /** The rows that a view has found to be pending. It has to be told when that ends. */
  readonly #marked = new WeakSet<object>();
  readonly #folders = new WeakMap<object, string>();
  /** The row behind each version of a draft. */
  readonly #drafts = new WeakMap<object, { row: PendingRow; tempId: string | undefined }>();

  constructor(cache: Cache, rules: PreviewRules) {
    this.#cache = cache;
    this.#rules = rules;
    cache.cleared.add((query) => this.#overlays.delete(query));
  }

  /** The folder of a row that is, or was, a preview or a draft. */
  folderOf(row: object): string | undefined {
    return this.#drafts.get(row)?.row.folder ?? this.#folders.get(row);
  }

  /** What is known of an object that is, or was, a draft. */
  originOfDraft(draft: object): { row: PendingRow; tempId: string | undefined } | undefined {
    return this.#drafts.get(draft);
  }

  /** A row that no query holds is handed out all the same. */
  noteFolder(row: object, folder: string): void {
    this.#folders.set(row, folder);
  }

  /** A view has asked about a row, and found it pending. */
  mark(row: object): void {
    this.#marked.add(row);
  }

  /** A row as it will be with some fields. It gains none. */
  withEdits(row: Row, given: Row): Row {
    const edits = this.#rules.editsAsRead?.(row, given) ?? given;
    return mapValues(row, (old, name) => {
      if (!Object.hasOwn(edits, name)) return old;
      const value = valueAfter(this.#rules, name, old, edits[name]);
      return this.#rules.preview?.(old, value) ?? value;
    });
  }

  /** A row to hand out, with all of some fields. */
  make(row: Row, edits: Row, folder: string): Row {
    const made = this.withEdits({ ...edits, ...row }, edits);
    this.#rules.remember?.(made);
    this.#folders.set(made, folder);
    return made;
  }

  /** Brings the draft of a row up to date with its edits. */
  redraw(row: PendingRow): void {
    const { draft } = row;
    if (!draft) return;
    const { id: _, ...edits } = row.edits ?? {};
    const hasEdits = Object.keys(edits).length > 0;
    const shown = hasEdits ? this.make(draft.inserted, edits, row.folder) : draft.inserted;
    if (!equal(shown, draft.shown)) draft.shown = shown;
    this.#rules.remember?.(draft.shown);
    this.#drafts.set(draft.shown, { row, tempId: draft.tempId });
  }

  /** Gives the preview for a reply that says the same, so that views need not render again. */
  confirm({ isPreviewed, folder, key }: PlannedWrite, reply: unknown): unknown {
    for (const { rows } of isPreviewed ? this.#cache.index.holders(folder, key) : []) {
      const shown = this.#last.get(rows.get(key) as object);
      if (isRow(shown) && !this.#marked.has(shown) && equal(shown, reply)) return shown;
    }
    return reply;
  }

  /** Confirmed data with the writes of its folder laid over it. A deleted object is `undefined`. */
  over(base: ViewBase, pending: PendingFolder | undefined): unknown {
    const { spec, value } = base;
    if (spec.key !== undefined) return this.#preview(pending, spec, value);
    let overlay = this.#overlays.get(base);
    if (!overlay) {
      if (!pending) return value;
      overlay = new Overlay();
      this.#overlays.set(base, overlay);
    }
    const cache = this.#cache;
    const preview = (row: unknown): unknown => this.#preview(pending, spec, row);
    return overlay.over(base, pending, {
      preview,
      movesRows: !!pending && !!movingArrangementOf(cache, base),
      place: (list) =>
        pending ? withPlacedRows(cache, { base, pending, preview, writes: "all" }, list) : list,
      present: (list, pageInfo) => this.#cache.present(spec, list, pageInfo),
    });
  }

  /** Confirmed data with only the queued writes laid over it. */
  overQueued(base: ViewBase, pending: PendingFolder | undefined): unknown {
    if (!pending) return base.value;
    if (!pending.hasOptimisticWrites) return this.over(base, pending);
    const { spec, value, rows, pageInfo } = base;
    const made = new Map<unknown, unknown>();
    const preview = (row: unknown): unknown => {
      const shown = made.get(row) ?? this.#preview(pending, spec, row, "queued");
      if (shown !== row) made.set(row, shown);
      return shown;
    };
    if (spec.key !== undefined) return preview(value);

    const previews = rows.items.map(preview).filter((row) => row !== undefined);
    const list = withPlacedRows(
      this.#cache,
      { base, pending, preview, writes: "queued" },
      previews,
    );
    if (sameItems(list, rows.items)) return value;
    return this.#cache.present(spec, list, grownBy(pageInfo, list.length - rows.items.length));
  }

  #preview(
    pending: PendingFolder | undefined,
    spec: Spec,
    row: unknown,
    writes: "all" | "queued" = "all",
  ): unknown {
    // A draft has its edits already.
    if (!pending || !isRow(row) || this.#drafts.has(row)) return row;
    const { keys } = this.#cache;
    const { folder, options } = spec;
    const key = keys.keyOf(row, folder);
    let shown = row;
    for (const own of pending.find(keys.idAliasOf?.(row, key, folder), spec.key, key)) {
      const isDeleted = writes === "all" ? own.isDeleted : own.hasQueuedDelete;
      // An ignored write would only flicker, as it will not show once confirmed.
      if (isDeleted && options.afterDelete !== "ignore") return;
      const edits = writes === "all" ? own.edits : own.queuedEdits;
      if (edits && options.afterUpdate !== "ignore") shown = this.withEdits(shown, edits);
    }
    if (shown === row) return row;
    const known = this.#last.get(row);
    if (equal(known, shown)) return known;
    this.#rules.remember?.(shown, row, spec);
    if (writes === "all") this.#last.set(row, shown);
    this.#folders.set(shown, folder);
    return shown;
  }
}
