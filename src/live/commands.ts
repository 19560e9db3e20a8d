import type { Cache } from "../cache/cache.ts";
import type { Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { DataSourceError } from "../http/error.ts";
import type { Reader, ReadTerms } from "../read/reader.ts";

/** Carries out what is asked of a live query by hand. A failure shows in its snapshot. */
export class Commands {
  readonly #cache: Cache;
  readonly #reader: Reader;
  readonly #lifetime: Cancellation;

  constructor(cache: Cache, reader: Reader, lifetime: Cancellation) {
    this.#cache = cache;
    this.#reader = reader;
    this.#lifetime = lifetime;
  }

  refresh(specs: Spec[], terms: ReadTerms): Promise<unknown> {
    return this.#lifetime.run((call) =>
      Promise.allSettled(specs.map((spec) => {
        const query = this.#cache.find(spec);
        if (query) this.#cache.expire(query);
        return this.#reader.load(spec, call, terms);
      })).then((outcomes) => {
        for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
      }), terms.signal);
  }

  /** Only a list has more. */
  async more([spec]: Spec[], terms: ReadTerms): Promise<void> {
    if (spec?.kind !== "list") return;
    try {
      await this.#reader.more(spec, terms);
    } catch (error) {
      const query = this.#cache.find(spec);
      if (query?.loaded && error instanceof DataSourceError) {
        query.fail(error, 0);
        // The rows that are there can still be refreshed.
        query.allowRetry();
        this.#cache.touch(query);
        this.#cache.flush();
      }
      throw error;
    }
  }
}
