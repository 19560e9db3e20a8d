import type { Cache } from "../cache/cache.ts";
import type { Query } from "../cache/query.ts";
import { equal } from "../cache/values.ts";
import type { Job } from "./jobs.ts";
import { isWithin } from "./urls.ts";

/** Lays optimistic writes over what watchers see. The cache itself keeps only confirmed data. */
export class Previews {
  readonly #cache: Cache;
  readonly #jobs = new Set<Job>();
  /** The last preview of each object and array, to keep its identity. */
  readonly #last = new WeakMap<object, unknown>();

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** Starts or stops showing those of the jobs that are optimistic. */
  toggle(jobs: Job[], isShown: boolean): void {
    const cache = this.#cache;
    for (const job of jobs) {
      if (!job.edit) continue;
      if (isShown) this.#jobs.add(job);
      else this.#jobs.delete(job);
      for (const query of cache.index.holders(job.folder, job.key)) cache.touch(query);
    }
  }

  /** Stops showing the writes of a user who has left. */
  drop(scopes: string[]): void {
    this.toggle([...this.#jobs].filter(({ folder }) => isWithin(folder, ...scopes)), false);
  }

  /** A query's value as it will be if all writes succeed. */
  over({ spec, value, items, rows, total, single }: Query): unknown {
    const shown = new Map<unknown, unknown>();
    for (const { folder, key, edit, hook } of this.#jobs) {
      // An ignored write would only flicker, as it will not show once confirmed.
      if (folder !== spec.folder || spec.options[hook] === "ignore") continue;
      const row = rows.get(key);
      const before = shown.has(row) ? shown.get(row) : row;
      if (before) shown.set(row, edit!(before));
    }
    if (!shown.size) return value;
    for (const [row, preview] of shown) shown.set(row, this.#stable(row!, preview));
    if (single) return shown.get(value);
    const list = items.flatMap((row) => !shown.has(row) ? [row] : shown.get(row) ?? []);
    const count = total && total + list.length - items.length;
    return this.#stable(value!, this.#cache.host.present(spec, list, count));
  }

  #stable(original: object, preview: unknown): unknown {
    const known = this.#last.get(original) ?? original;
    if (equal(known, preview)) return known;
    this.#last.set(original, preview);
    return preview;
  }
}
