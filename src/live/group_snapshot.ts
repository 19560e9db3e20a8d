import { sameItems } from "../base/mod.ts";
import type { StableArrays } from "../read/mod.ts";
import { BLANK, reuse } from "./blank.ts";
import type { Snapshot } from "./live_query.ts";

/** The snapshot of several objects. While it is watched, it looks only at those that were touched. */
export class GroupSnapshot {
  readonly #partAt: (index: number) => Snapshot<unknown>;
  readonly #arrays: StableArrays;
  readonly #wanted: number;
  readonly #parts: Snapshot<unknown>[];
  readonly #touched = new Set<number>();
  /** The indexes of the parts that have an error. */
  readonly #failed = new Set<number>();
  readonly #counts = { loading: 0, stale: 0, fetching: 0 };
  #hasNewData = true;
  #watchers = 0;
  #last: Snapshot<unknown> = BLANK;

  constructor(
    size: number,
    wanted: number,
    partAt: (index: number) => Snapshot<unknown>,
    arrays: StableArrays,
  ) {
    this.#partAt = partAt;
    this.#arrays = arrays;
    this.#wanted = wanted;
    this.#parts = Array(size).fill(BLANK);
    this.#counts.loading = size;
  }

  /** Returns what ends the watch. */
  watch(): () => void {
    this.#touchAll();
    this.#watchers++;
    return () => {
      this.#watchers--;
    };
  }

  touch(index: number): void {
    this.#touched.add(index);
  }

  get(): Snapshot<unknown> {
    if (!this.#watchers) this.#touchAll();
    for (const index of this.#touched) this.#update(index);
    this.#touched.clear();
    const { loading, stale, fetching } = this.#counts;
    const data = this.#parts.length - loading >= this.#wanted ? this.#data() : undefined;
    const [firstFailed] = this.#failed;
    const error = firstFailed === undefined ? undefined : this.#parts[firstFailed]?.error;
    this.#last = reuse(this.#last, {
      data,
      error,
      loading: !data && !error,
      stale: stale > 0,
      fetching: fetching > 0,
      loadingMore: false,
    });
    return this.#last;
  }

  #data(): unknown[] {
    const before = this.#last.data as unknown[] | undefined;
    if (before && !this.#hasNewData) return before;
    this.#hasNewData = false;
    const data = this.#parts.map((part) => part.data ?? null);
    return before && sameItems(before, data) ? before : this.#arrays.of(data);
  }

  #update(index: number): void {
    const old = this.#parts[index] ?? BLANK;
    const part = this.#partAt(index);
    this.#parts[index] = part;
    this.#hasNewData ||= part.data !== old.data;
    for (const flag of ["loading", "stale", "fetching"] as const) {
      this.#counts[flag] += Number(part[flag]) - Number(old[flag]);
    }
    if (part.error) this.#failed.add(index);
    else this.#failed.delete(index);
  }

  #touchAll(): void {
    this.#parts.forEach((_, index) => this.#touched.add(index));
  }
}
