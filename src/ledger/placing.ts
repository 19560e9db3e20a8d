import { asRow, isRow, type Key } from "../base/mod.ts";
import { type Arrangement, type Cache, hookOf, type RowEdit, shapeOf } from "../cache/mod.ts";
import type { ViewBase } from "../read/mod.ts";
import { unlistedOf, withDrafts } from "./drafts.ts";
import type { PendingFolder } from "./pending_folder.ts";

/** One list, and how the writes of its folder show in it. */
export interface Placing {
  base: ViewBase;
  pending: PendingFolder;
  /** Which drafts show. */
  writes: "all" | "queued";
  /** Gives the same object for the same row. */
  preview(row: unknown): unknown;
}

/** The arrangement of a list, if a queued edit may move a row into it, out of it, or within it. */
export function movingArrangementOf(cache: Cache, base: ViewBase): Arrangement | undefined {
  if (base.hasQueuedWrites || hookOf(base.spec, "afterUpdate") !== "refresh") return;
  const arrangement = cache.arrangements.run(base.spec);
  return arrangement?.isPlain ? undefined : arrangement;
}

/** A list of previews, with its drafts added, and the rows of queued edits where they belong. */
export function withPlacedRows(cache: Cache, placing: Placing, previews: unknown[]): unknown[] {
  const { base, pending: { drafts }, writes } = placing;
  const hasHook = hookOf(base.spec, "afterInsert") !== "refresh";
  let list = previews;
  if (drafts && hasHook) {
    const shown = base.hasQueuedWrites
      ? drafts[writes].filter((draft) => !drafts.queued.includes(draft))
      : drafts[writes];
    list = withDrafts(base, list, unlistedOf(base, shown, drafts), cache.onError);
  }
  if (base.hasQueuedWrites) return list;
  const added = drafts && !hasHook ? unlistedOf(base, drafts.queued, drafts) : [];
  const edited = movingArrangementOf(cache, base) ? queuedEditsOf(cache, placing) : [];
  if (!added.length && !edited.length) return list;
  const hasMore = !!base.pageInfo?.hasMore;
  const placed = cache.arrangements.run(base.spec)?.place(list, { added, edited }, hasMore);
  return placed as unknown[] | undefined ?? list;
}

function queuedEditsOf(cache: Cache, { base, pending, preview }: Placing): RowEdit[] {
  const edits: RowEdit[] = [];
  for (const row of pending.rows) {
    if (row.draft || !row.hasQueuedEdits) continue;
    const names = [...row.alias === undefined ? [] : [row.alias], ...row.keys];
    const listed = names.map((name) => base.rows.get(name)).find(Boolean);
    const before = listed ?? copyFor(cache, base, names);
    const after = preview(before);
    if (isRow(before) && isRow(after)) edits.push({ before, after, isListed: !!listed });
  }
  return edits;
}

/** A cached copy of a row that has all the fields of a list's rows. */
function copyFor({ index }: Cache, { spec, rows }: ViewBase, names: Key[]): unknown {
  const [model] = rows.items;
  for (const name of names) {
    for (const holder of index.holders(spec.folder, name)) {
      const copy = holder.rows.get(name);
      if (!isRow(copy) || shapeOf(holder) !== (spec.shapeFor?.(copy) ?? spec.shape)) continue;
      if (Object.keys(asRow(model)).every((field) => field in copy)) return copy;
    }
  }
}
