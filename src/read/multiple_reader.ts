import { wantedOf } from "../base/minimum.ts";
import { counter, guarded } from "../base/progress.ts";
import type { Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { unwrap } from "../http/outcomes.ts";
import type { Groups } from "./groups.ts";
import type { Complaints, Reader, ReadTerms } from "./reader.ts";

/** What a caller asks of a read of several objects. */
export interface MultipleTerms extends ReadTerms {
  minimum?: number | string;
}

/** How the app hears of objects that come after their call was answered. */
interface Latecomers extends Complaints {
  onArrival(): void;
}

/** Reads several objects as one array. */
export class MultipleReader {
  readonly #reader: Reader;
  readonly #groups: Groups;
  readonly #lifetime: Cancellation;
  readonly #latecomers: Latecomers;
  #departures = 0;

  constructor(reader: Reader, groups: Groups, lifetime: Cancellation, latecomers: Latecomers) {
    this.#reader = reader;
    this.#groups = groups;
    this.#lifetime = lifetime;
    this.#latecomers = latecomers;
  }

  /** A user has left, so what the calls under way have gathered may be theirs. */
  noteDeparture(): void {
    this.#departures++;
  }

  read(specs: Spec[], terms?: MultipleTerms): Promise<unknown[]> {
    const wanted = wantedOf(specs.length, terms?.minimum);
    return this.#lifetime.run(async (call) => {
      const cached = specs.map((spec) => this.#reader.cached(spec, terms));
      const missing = specs.filter((_, at) => cached[at] === undefined);
      if (specs.length - missing.length >= wanted) {
        this.#loadBehind(missing);
        return this.#groups.of(cached.map((value) => value ?? null));
      }
      const onProgress = guarded(terms?.onProgress, this.#latecomers.onError);
      const countOne = counter(specs.length, onProgress, specs.length - missing.length);
      const reads = specs.map((spec, at) =>
        cached[at] === undefined
          ? this.#reader.fetch(spec, call, { ...terms, onProgress: undefined }).finally(countOne)
          : cached[at]
      );
      const departures = this.#departures;
      const outcomes = await Promise.allSettled(reads);
      if (departures !== this.#departures) return this.read(specs, terms);
      return this.#groups.of(unwrap(outcomes));
    }, terms?.signal);
  }

  async #loadBehind(specs: Spec[]): Promise<void> {
    const arrived = await Promise.all(specs.map((spec) =>
      this.#reader.fetch(spec, this.#lifetime)
        .then(() => true, (error) => this.#latecomers.onFailure(error, spec.url))
    ));
    if (arrived.includes(true)) this.#latecomers.onArrival();
  }
}
