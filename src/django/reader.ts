import { checkArray } from "../base/mod.ts";
import { invalidateSpecs, type Spec } from "../cache/mod.ts";
import type { LiveQuery } from "../live/mod.ts";
import { buildReader } from "../source/build_reader.ts";
import type { DataSourceEvents } from "../source/events.ts";
import type {
  MultipleOptions,
  OneOptions,
  ProgressOptions,
  WatchOptions,
} from "../source/options.ts";
import { PARTS, type ReaderParts } from "../source/parts.ts";
import { ReadingSource } from "../source/reading_source.ts";
import { djangoReadBackend } from "./backend.ts";
import type { DjangoOptions } from "./options.ts";

/**
 * A `DjangoDataSource` with no logins and no writes, and a third smaller.
 *
 * ```ts
 * import { DjangoReader } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoReader({ baseURL: "https://example.com/api", active: true });
 * console.log((await api.fetchList("/todos/")).total);
 * ```
 */
export class DjangoReader<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event } = DataSourceEvents,
> extends ReadingSource<Events> {
  /** Makes a reader. It sends nothing until it is activated. */
  constructor(options: DjangoOptions = {}) {
    const own = { ...options };
    super(own, (emitter) => buildReader(emitter, own, djangoReadBackend(options)));
  }

  /** Reads one object, from a cached list if one holds it whole. */
  // deno-lint-ignore require-await -- Wrong arguments have to reject.
  async fetchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): Promise<T> {
    return this[PARTS].reads.read<T>(this[PARTS].cache.specs.one(url, options), options);
  }

  /** Reads several objects. */
  fetchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: OneOptions<T> & ProgressOptions,
  ): Promise<T[]>;
  /** Reads several objects; with `minimum`, some may be `null` for now. */
  fetchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: MultipleOptions<T>,
  ): Promise<(T | null)[]>;
  async fetchMultiple(
    urls: readonly string[],
    options?: object,
  ): Promise<unknown[]> {
    return await this[PARTS].reads.readMultiple(specsOf(this[PARTS], urls, options), options);
  }

  /** Watches what `fetchOne` reads. */
  watchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T> & WatchOptions,
  ): LiveQuery<T> {
    return this[PARTS].live.watchOne(this[PARTS].cache.specs.one(url, options), options);
  }

  /** Watches what `fetchMultiple` reads. */
  watchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: MultipleOptions<T> & WatchOptions,
  ): LiveQuery<(T | null)[]> {
    return this[PARTS].live.watchMultiple(specsOf(this[PARTS], urls, options), options);
  }

  /** Makes an object stale, even one that only a list holds so far. */
  invalidateOne<T>(url: string, options?: OneOptions<T>): boolean {
    return this.invalidateMultiple([url], options);
  }

  /** Makes several objects stale. */
  invalidateMultiple<T>(
    urls: readonly string[],
    options?: MultipleOptions<T>,
  ): boolean {
    return invalidateSpecs(this[PARTS].cache, specsOf(this[PARTS], urls, options), options);
  }
}

export function specsOf(
  { cache: { specs } }: ReaderParts,
  urls: readonly string[],
  options?: object,
): Spec[] {
  return checkArray("URLs", urls).map((url) => specs.one(url, options));
}
