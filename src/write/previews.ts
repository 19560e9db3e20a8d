import { equal, isRow, type Key, mapValues, type Row } from "../base/mod.ts";
import type { Cache, CacheContext, Query } from "../cache/mod.ts";
import { isWithin } from "../url/mod.ts";
import { Overlay } from "./overlay.ts";
import { PendingWrites } from "./pending.ts";
import type { PlannedWrite } from "./planned_write.ts";
import type { Writes } from "./writes.ts";

/** Lays optimistic writes over what watchers see. The cache itself keeps only confirmed data. */
export class Previews {
  readonly #cache: Cache;
  readonly #backend: Writes;
  readonly #onError: (error: unknown) => void;
  readonly #folders = new Map<string, PendingWrites>();
  readonly #overlays = new WeakMap<Query, Overlay>();

  /** The last preview of each object, to keep its identity. */
  readonly #last = new WeakMap<object, unknown>();
  /** The rows that a view has found to be pending. It has to be told when that ends. */
  readonly #marked = new WeakSet<object>();
  /** The folder of each preview. */
  readonly #folderByRow = new WeakMap<object, string>();

  constructor({ cache, onError }: CacheContext, backend: Writes) {
    this.#backend = backend;
    this.#cache = cache;
    this.#onError = onError;
  }

  /** Notes writes as pending, and shows those that are optimistic. */
  show(writes: PlannedWrite[]): void {
    for (const write of writes) {
      const { folder } = write;
      const pending = this.#folders.get(folder) ?? new PendingWrites();
      this.#folders.set(folder, pending);
      if (write.draft) this.#folderByRow.set(write.draft, folder);
      this.#touch(write, pending.add(write));
    }
    this.#cache.flush();
  }

  hide(writes: PlannedWrite[]): void {
    for (const write of writes) this.#remove(write);
    this.#cache.flush();
  }

  /** Stops showing the writes of a user who has left. */
  drop(scopes: string[]): void {
    for (const [folder, { writes }] of this.#folders) {
      if (isWithin(folder, ...scopes)) writes.forEach((write) => this.#remove(write));
    }
  }

  /** Whether any write to a folder is pending, optimistic or not. */
  isWriting(folder: string): boolean {
    return this.#folders.has(folder);
  }

  /** The folder of a row that is, or was, a preview. */
  folderOf(row: object): string | undefined {
    return this.#folderByRow.get(row);
  }

  isPending(row: object, folder: string): boolean {
    const pending = this.#folders.get(folder);
    if (!pending) return false;
    const isPending = this.#writesTo(pending, row, folder).length > 0 ||
      [...pending.inserts].some(({ draft }) => draft === row);
    if (isPending) this.#marked.add(row);
    return isPending;
  }

  /** A row as it will be after a write. A write that sends no fields is a delete. */
  apply({ sent }: Pick<PlannedWrite, "sent">, row: unknown): Row | undefined {
    if (!sent) return;
    return mapValues(
      row as Row,
      (old, name) =>
        Object.hasOwn(sent, name) ? this.#backend.preview?.(old, sent[name]) ?? sent[name] : old,
    );
  }

  /** Gives the preview for a reply that says the same, so that views need not render again. */
  confirm({ isPreviewed, folder, key }: PlannedWrite, reply: unknown): unknown {
    for (const { rows } of isPreviewed ? this.#cache.index.holders(folder, key) : []) {
      const shown = this.#last.get(rows.get(key) as object);
      if (isRow(shown) && !this.#marked.has(shown) && equal(shown, reply)) return shown;
    }
    return reply;
  }

  /** A query's value as it will be if all writes succeed. A deleted object is `undefined`. */
  over(query: Query): unknown {
    const pending = this.#folders.get(query.spec.folder);
    if (query.single) return pending ? this.#preview(pending, query, query.value) : query.value;
    let overlay = this.#overlays.get(query);
    if (!query.loaded) this.#overlays.delete(query);
    if (!query.loaded || !overlay && !pending) return query.value;
    if (!overlay) this.#overlays.set(query, overlay = new Overlay());
    return overlay.over(query, pending, {
      preview: (row) => pending ? this.#preview(pending, query, row) : row,
      place: (list, draft) => withDrafts(query, list, [draft], this.#onError),
      present: (list, pageInfo) => this.#cache.present(query, list, pageInfo) as unknown[],
    });
  }

  #preview(pending: PendingWrites, { spec }: Query, row: unknown): unknown {
    if (!isRow(row)) return row;
    let shown: unknown = row;
    for (const write of this.#writesTo(pending, row, spec.folder, spec.key)) {
      // An ignored write would only flicker, as it will not show once confirmed.
      if (write.isPreviewed && shown && spec.options[write.hook] !== "ignore") {
        shown = this.apply(write, shown);
      }
    }
    if (shown === row || !isRow(shown)) return shown;
    const known = this.#last.get(row);
    if (equal(known, shown)) return known;
    this.#backend.edits?.remember(shown, row, spec);
    this.#last.set(row, shown);
    this.#folderByRow.set(shown, spec.folder);
    return shown;
  }

  #writesTo(pending: PendingWrites, row: object, folder: string, askedKey?: Key): PlannedWrite[] {
    const { keys } = this.#cache;
    const key = keys.keyOf(row, folder);
    return pending.to(askedKey, key, keys.idAliasOf?.(row, key, folder));
  }

  #remove(write: PlannedWrite): void {
    const { folder } = write;
    const pending = this.#folders.get(folder);
    const names = pending?.remove(write);
    if (names) this.#touch(write, names);
    if (pending?.isEmpty) this.#folders.delete(folder);
  }

  #touch({ folder, isPreviewed, draft }: PlannedWrite, names: Key[]): void {
    const { index } = this.#cache;
    const queries = draft
      ? index.lists(folder)
      : isPreviewed
      ? names.flatMap((name) => index.holders(folder, name))
      : [];
    for (const query of queries) this.#cache.touch(query);
  }
}

/** Puts new rows, oldest first, where a list's hook would. */
export function withDrafts(
  { spec }: Query,
  list: unknown[],
  drafts: readonly unknown[],
  onError: (error: unknown) => void,
): unknown[] {
  const hook = spec.options.afterInsert;
  // In V8, `concat` is slow on an array that has a list's members.
  if (hook === "push") return [...list, ...drafts];
  if (hook === "unshift") return [...drafts].reverse().concat([...list]);
  try {
    const outcome = typeof hook === "function" && hook([...list], [...drafts]);
    if (Array.isArray(outcome)) return [...outcome];
  } catch (error) {
    onError(error);
  }
  return list;
}
