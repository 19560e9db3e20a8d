import type { Key } from "../base/key.ts";
import { equal, isRow } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import type { Query } from "../cache/query.ts";
import { isWithin } from "../url/scope.ts";
import type { Job } from "./jobs.ts";
import { Overlay } from "./overlay.ts";
import { PendingWrites } from "./pending.ts";

/** Lays optimistic writes over what watchers see. The cache itself keeps only confirmed data. */
export class Previews {
  readonly #cache: Cache;
  readonly #onError: (error: unknown) => void;
  readonly #folders = new Map<string, PendingWrites>();
  readonly #overlays = new WeakMap<Query, Overlay>();

  /** The last preview of each object, to keep its identity. */
  readonly #last = new WeakMap<object, unknown>();
  /** The rows that a view has found to be pending. It has to hear when they are no more. */
  readonly #marked = new WeakSet<object>();
  /** The folder of each preview. */
  readonly #homes = new WeakMap<object, string>();

  constructor(cache: Cache, onError: (error: unknown) => void) {
    this.#cache = cache;
    this.#onError = onError;
  }

  /** Notes writes as pending, and shows those that are optimistic. */
  show(jobs: Job[]): void {
    for (const job of jobs) {
      const { folder } = job.target;
      const pending = this.#folders.get(folder) ?? new PendingWrites();
      this.#folders.set(folder, pending);
      if (job.draft) this.#homes.set(job.draft, folder);
      this.#touch(job, pending.add(job));
    }
    this.#cache.flush();
  }

  hide(jobs: Job[]): void {
    for (const job of jobs) this.#remove(job);
    this.#cache.flush();
  }

  /** Stops showing the writes of a user who has left. */
  drop(scopes: string[]): void {
    for (const [folder, { jobs }] of this.#folders) {
      if (isWithin(folder, ...scopes)) jobs.forEach((job) => this.#remove(job));
    }
  }

  /** The folder of a row that is, or was, a preview. */
  folderOf(row: object): string | undefined {
    return this.#homes.get(row);
  }

  isPending(row: object, folder: string): boolean {
    const pending = this.#folders.get(folder);
    if (!pending) return false;
    const isPending = this.#jobsFor(pending, row, folder).length > 0 ||
      [...pending.inserts].some(({ draft }) => draft === row);
    if (isPending) this.#marked.add(row);
    return isPending;
  }

  /** Gives the preview for a reply that says the same, so that views need not render again. */
  confirm({ edit, target: { folder, key } }: Job, reply: unknown): unknown {
    for (const { rows } of edit ? this.#cache.index.holders(folder, key) : []) {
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
      place: (list, draft) => this.#place(query, list, draft),
      present: (list, extent) => this.#cache.present(query, list, extent) as unknown[],
    });
  }

  #preview(pending: PendingWrites, { spec }: Query, row: unknown): unknown {
    if (!isRow(row)) return row;
    let shown: unknown = row;
    for (const { edit, hook } of this.#jobsFor(pending, row, spec.folder, spec.key)) {
      // An ignored write would only flicker, as it will not show once confirmed.
      if (edit && shown && spec.options[hook] !== "ignore") shown = edit(shown);
    }
    if (shown === row || !isRow(shown)) return shown;
    const known = this.#last.get(row);
    if (equal(known, shown)) return known;
    this.#last.set(row, shown);
    this.#homes.set(shown, spec.folder);
    return shown;
  }

  /** Puts a new row where the list's hook would. */
  #place({ spec }: Query, list: unknown[], draft: unknown): unknown[] {
    const hook = spec.options.afterInsert;
    if (hook === "push") return [...list, draft];
    if (hook === "unshift") return [draft, ...list];
    try {
      const outcome = typeof hook === "function" && hook([...list], [draft]);
      if (Array.isArray(outcome)) return [...outcome];
    } catch (error) {
      this.#onError(error);
    }
    return list;
  }

  #jobsFor(pending: PendingWrites, row: object, folder: string, askedKey?: Key): Job[] {
    const { keys } = this.#cache;
    const key = keys.keyOf(row, folder);
    return pending.to(askedKey, key, keys.idAliasOf(row, key, folder));
  }

  #remove(job: Job): void {
    const { folder } = job.target;
    const pending = this.#folders.get(folder);
    const names = pending?.remove(job);
    if (names) this.#touch(job, names);
    if (pending?.isEmpty) this.#folders.delete(folder);
  }

  #touch({ target: { folder }, edit, draft }: Job, names: Key[]): void {
    const { index } = this.#cache;
    const queries = draft
      ? index.lists(folder)
      : edit
      ? names.flatMap((name) => index.holders(folder, name))
      : [];
    for (const query of queries) this.#cache.touch(query);
  }
}
