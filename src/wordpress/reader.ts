import { checkArray, isRow } from "../base/mod.ts";
import { invalidateSpecs, type Spec } from "../cache/mod.ts";
import type { LiveQuery } from "../live/mod.ts";
import { buildReader } from "../source/build_reader.ts";
import type { DataSourceEvents } from "../source/events.ts";
import type { MultipleOptions, OneOptions, WatchOptions } from "../source/options.ts";
import { PARTS, type ReaderParts } from "../source/parts.ts";
import { ReadingSource } from "../source/reading_source.ts";
import { memberOf } from "../url/mod.ts";
import { wordpressReadBackend } from "./backend.ts";
import { lookupKey } from "./lookups.ts";
import type { WordpressOptions } from "./options.ts";
import { siteOf } from "./site.ts";

/**
 * A `WordpressDataSource` with no logins and no writes, and a third smaller.
 *
 * ```ts
 * import { WordpressReader } from "@abeyance/abeyance/wordpress";
 *
 * const site = new WordpressReader({ baseURL: "https://example.com/wp-json", active: true });
 * console.log((await site.fetchList("/wp/v2/posts")).total);
 * ```
 */
export class WordpressReader<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event } = DataSourceEvents,
> extends ReadingSource<Events> {
  /** Makes a reader. It sends nothing until it is activated. */
  constructor(options: WordpressOptions = {}) {
    const site = siteOf(options);
    const own = { ...options, baseURL: site.baseURL };
    super(own, (emitter) => buildReader(emitter, own, wordpressReadBackend(site, options)));
  }

  /** Reads an object by id or slug. A miss gives `null`. */
  fetchOne<T = Record<string, unknown>>(
    url: string,
    idOrSlug: number | string,
    options?: OneOptions<T>,
  ): Promise<T | null>;
  /** Reads a singleton such as `settings`, or a map such as `types`. */
  fetchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): Promise<T>;
  // deno-lint-ignore require-await -- Wrong arguments have to reject.
  async fetchOne(url: string, ...rest: unknown[]): Promise<unknown> {
    return this[PARTS].reads.read(...specAndOptionsOf(this[PARTS], url, rest));
  }

  /** Reads objects by id or slug, in the order asked. A miss gives `null`. */
  async fetchMultiple<T = Record<string, unknown>>(
    url: string,
    idsOrSlugs: readonly (number | string)[],
    options?: MultipleOptions<T>,
  ): Promise<(T | null)[]> {
    const specs = lookupSpecsOf(this[PARTS], url, idsOrSlugs, options);
    return await this[PARTS].reads.readMultiple(specs, options as object) as T[];
  }

  /** Watches an object by id or slug. */
  watchOne<T = Record<string, unknown>>(
    url: string,
    idOrSlug: number | string,
    options?: OneOptions<T> & WatchOptions,
  ): LiveQuery<T | null>;
  /** Watches a singleton or a map. */
  watchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T> & WatchOptions,
  ): LiveQuery<T>;
  watchOne(url: string, ...rest: unknown[]): LiveQuery<unknown> {
    return this[PARTS].live.watchOne(...specAndOptionsOf(this[PARTS], url, rest));
  }

  /** Watches what `fetchMultiple` reads. */
  watchMultiple<T = Record<string, unknown>>(
    url: string,
    idsOrSlugs: readonly (number | string)[],
    options?: MultipleOptions<T> & WatchOptions,
  ): LiveQuery<(T | null)[]> {
    return this[PARTS].live.watchMultiple(
      lookupSpecsOf(this[PARTS], url, idsOrSlugs, options),
      options,
    );
  }

  /** Makes stale what `fetchOne` reads with the same arguments. */
  invalidateOne<T>(
    url: string,
    ...rest:
      | [idOrSlug: number | string, options?: OneOptions<T>]
      | [options?: OneOptions<T>]
  ): boolean {
    const [spec, options] = specAndOptionsOf(this[PARTS], url, rest);
    return invalidateSpecs(this[PARTS].cache, [spec], options);
  }

  /** Makes several objects stale. */
  invalidateMultiple<T>(
    url: string,
    idsOrSlugs: readonly (number | string)[],
    options?: MultipleOptions<T>,
  ): boolean {
    return invalidateSpecs(
      this[PARTS].cache,
      lookupSpecsOf(this[PARTS], url, idsOrSlugs, options),
      options,
    );
  }
}

/** Reads the arguments of `fetchOne`, in which the id or slug is optional. */
export function specAndOptionsOf(
  parts: ReaderParts,
  url: string,
  rest: unknown[],
): [Spec, object | undefined] {
  const [key, options] = (isRow(rest[0]) ? [undefined, ...rest] : rest) as [unknown, object?];
  return [
    key === undefined
      ? parts.cache.specs.one(url, options)
      : lookupSpecOf(parts, url, key, options),
    options,
  ];
}

export function lookupSpecsOf(
  parts: ReaderParts,
  url: string,
  keys: readonly unknown[],
  options?: object,
): Spec[] {
  return checkArray("ids or slugs", keys).map((key) => lookupSpecOf(parts, url, key, options));
}

function lookupSpecOf(
  { cache: { specs, urls } }: ReaderParts,
  url: string,
  given: unknown,
  options?: object,
): Spec {
  const folder = urls.address(url);
  const key = urls.tempIds.isTemporary(given) ? given : lookupKey(folder.path, given);
  return specs.one(memberOf(urls, folder, key).url, options, key);
}
