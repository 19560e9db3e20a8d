import { equal, type Row } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import { copyIn } from "../cache/change_log.ts";
import type { Query } from "../cache/query.ts";
import { grownBy } from "../url/position.ts";
import { isWithin } from "../url/scope.ts";
import type { Job } from "./jobs.ts";

/** Lays optimistic writes over what watchers see. The cache itself keeps only confirmed data. */
export class Previews {
  readonly #cache: Cache;
  readonly #jobs = new Set<Job>();
  /** The last preview of each object and array, to keep its identity. */
  readonly #last = new WeakMap<object, unknown>();

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** Starts showing those of the jobs that are optimistic. */
  show(jobs: Job[]): void {
    for (const job of jobs.filter(({ edit }) => edit)) {
      this.#jobs.add(job);
      this.#touchHolders(job);
    }
    this.#cache.flush();
  }

  hide(jobs: Job[]): void {
    for (const job of jobs) this.#remove(job);
    this.#cache.flush();
  }

  /** Stops showing the writes of a user who has left. */
  drop(scopes: string[]): void {
    for (const job of this.#jobs) if (isWithin(job.target.folder, ...scopes)) this.#remove(job);
  }

  /** A query's value as it will be if all writes succeed. */
  over(query: Query): unknown {
    const { spec, value, rows, extent, single } = query;
    const shown = new Map<unknown, unknown>();
    for (const { target: { folder, key }, alias, edit, hook } of this.#jobs) {
      // An ignored write would only flicker, as it will not show once confirmed.
      if (folder !== spec.folder || spec.options[hook] === "ignore") continue;
      const row = single && spec.key === key ? rows.items[0] : copyIn(rows, { key, alias });
      const before = shown.has(row) ? shown.get(row) : row;
      if (before) shown.set(row, edit?.(before));
    }
    if (!shown.size) return value;
    for (const [row, preview] of shown) shown.set(row, this.#stable(row as Row, preview));
    if (single) return shown.get(value);
    const list = rows.items.flatMap((row) => !shown.has(row) ? [row] : shown.get(row) ?? []);
    const shownExtent = grownBy(extent, list.length - rows.length);
    return this.#stable(value as unknown[], this.#cache.present(query, list, shownExtent));
  }

  #remove(job: Job): void {
    if (this.#jobs.delete(job)) this.#touchHolders(job);
  }

  #touchHolders({ target: { folder, key }, alias }: Job): void {
    const { index } = this.#cache;
    for (const query of [...index.holders(folder, key), ...index.holders(folder, alias)]) {
      this.#cache.touch(query);
    }
  }

  #stable(original: object, preview: unknown): unknown {
    const known = this.#last.get(original) ?? original;
    if (equal(known, preview)) return known;
    this.#last.set(original, preview);
    return preview;
  }
}
