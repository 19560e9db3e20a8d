import type { Key } from "../base/key.ts";
import type { Job } from "./jobs.ts";

/** The journal is begun anew at this length. */
const MAX_JOURNAL = 10_000;

/** The writes to one folder that are not confirmed yet. */
export class PendingWrites {
  /** The optimistic inserts, in order. */
  readonly inserts: Set<Job> = new Set();
  /** The keys whose previews have changed, so that a long list need only look at the latest. */
  journal: Key[] = [];
  #deletes = 0;
  /** Each job, with its place in the order and the names under which it is filed. */
  readonly #jobs = new Map<Job, { order: number; names: Key[] }>();
  readonly #byName = new Map<Key, Job[]>();
  #count = 0;

  get jobs(): Job[] {
    return [...this.#jobs.keys()];
  }

  get isEmpty(): boolean {
    return !this.#jobs.size;
  }

  get hasDeletes(): boolean {
    return this.#deletes > 0;
  }

  /** The keys and aliases that have writes. */
  get names(): Iterable<Key> {
    return this.#byName.keys();
  }

  /** The writes to an object of some names, in order. */
  to(...names: (Key | undefined)[]): Job[] {
    const jobs = new Set(
      names.flatMap((name) => name === undefined ? [] : this.#byName.get(name) ?? []),
    );
    const orderOf = (job: Job): number => this.#jobs.get(job)?.order ?? 0;
    return [...jobs].sort((a, b) => orderOf(a) - orderOf(b));
  }

  /** Gives the names of its object. */
  add(job: Job): Key[] {
    const names = [job.target.key, job.alias].filter((name) => name !== undefined);
    this.#jobs.set(job, { order: this.#count++, names });
    for (const name of names) this.#byName.set(name, [...this.#byName.get(name) ?? [], job]);
    if (job.draft) this.inserts.add(job);
    return this.#note(job, names, 1);
  }

  /** The same, or nothing if it was not there. */
  remove(job: Job): Key[] | undefined {
    const names = this.#jobs.get(job)?.names;
    if (!names) return;
    this.#jobs.delete(job);
    this.inserts.delete(job);
    for (const name of names) {
      const others = this.#byName.get(name)?.filter((other) => other !== job);
      if (others?.length) this.#byName.set(name, others);
      else this.#byName.delete(name);
    }
    return this.#note(job, names, -1);
  }

  #note(job: Job, names: Key[], step: number): Key[] {
    if (job.edit && job.hook === "afterDelete") this.#deletes += step;
    if (this.journal.length > MAX_JOURNAL) this.journal = [];
    // An insert has no name, but counts as news.
    if (job.edit || job.draft) this.journal.push(...job.draft ? [""] : names);
    return names;
  }
}
