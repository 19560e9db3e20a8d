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
 * A read-only caching client for the WordPress REST API. It has no logins and no writes, and is a
 * third smaller than `WordpressDataSource`.
 *
 * The `headers` option still applies, and a 401 simply rejects. `fetchList`, `fetchPage`,
 * `iterate`, `get` and the other inherited methods are described under {@linkcode ReadingSource}.
 * In the methods' examples, `api` is the reader made here.
 *
 * @example Read a public site
 * ```ts
 * import { WordpressReader } from "@abeyance/abeyance/wordpress";
 *
 * const api = new WordpressReader({ baseURL: "https://example.com/wp-json", active: true });
 * console.log((await api.fetchList("/wp/v2/posts")).total);
 * ```
 */
export class WordpressReader<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event } = DataSourceEvents,
> extends ReadingSource<Events> {
  /**
   * Makes a reader with an empty cache. It sends nothing until `activate()`, unless `active` is
   * `true`.
   * @param options Options such as `baseURL` and `active`. An option for logins warns that it has
   *   no effect.
   * @throws {TypeError} If `baseURL` is not an HTTP URL, or a numeric option is out of range.
   */
  constructor(options: WordpressOptions = {}) {
    const site = siteOf(options);
    const own = { ...options, baseURL: site.baseURL };
    super(own, (emitter) => buildReader(emitter, own, wordpressReadBackend(site, options)));
  }

  /**
   * Reads a record by its id or slug. One that a fresh list holds whole costs no request, and the
   * other look-ups of one tick share requests of up to 100.
   *
   * Find a draft by id, not by slug. Pages under different parents can share a slug, so ask by id
   * to be sure. Treat the result as read-only. A stale record answers at once and reloads in the
   * background.
   *
   * @example Read a post and its author
   * ```ts
   * const post = await api.fetchOne<{ author: number }>("/wp/v2/posts", "post-3");
   * const author = post && await api.fetchOne("/wp/v2/users", post.author);
   * ```
   * @param url The collection's URL, such as `/wp/v2/posts`.
   * @param idOrSlug A number is an id, and a string is a slug, even `"2024"`. A slug may be decoded
   *   or percent-encoded.
   * @param options Options such as `params`, `maxAge`, `allowStale` and `signal`.
   * @returns The record, or `null` if there is none.
   * @throws {DataSourceError} If the request fails, or the route does not exist.
   * @throws {TypeError} If an argument is invalid.
   */
  fetchOne<T = Record<string, unknown>>(
    url: string,
    idOrSlug: number | string,
    options?: OneOptions<T>,
  ): Promise<T | null>;
  /**
   * Reads a route that gives one object: a singleton such as `settings` or `users/me`, or a map
   * such as `types`.
   *
   * Treat the result as read-only. A stale object answers at once and reloads in the background.
   *
   * @example Read one object by its URL
   * ```ts
   * const user = await api.fetchOne<{ name: string }>("/wp/v2/users/1");
   * ```
   * @param url The route's URL, absolute or relative to `baseURL`.
   * @param options Options such as `params`, `maxAge`, `allowStale` and `signal`.
   * @returns The object.
   * @throws {DataSourceError} If the request fails, as with a 404.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  fetchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): Promise<T>;
  /**
   * Reads a record by its id or slug, or with neither a route that gives one object.
   *
   * @example Read a post by slug
   * ```ts
   * const post = await api.fetchOne("/wp/v2/posts", "post-3");
   * ```
   * @param url The URL of the collection, or of a singleton such as `/wp/v2/settings`.
   * @param rest The id (a number) or slug (a string), if any, and then the options.
   * @returns The record, or `null` if none has that id or slug.
   * @throws {DataSourceError} If the request fails.
   */
  // deno-lint-ignore require-await -- Wrong arguments have to reject.
  async fetchOne(url: string, ...rest: unknown[]): Promise<unknown> {
    return this[PARTS].reads.read(...specAndOptionsOf(this[PARTS], url, rest));
  }

  /**
   * Reads several records by id or slug. Those that the cache lacks share requests of up to 100.
   *
   * With `minimum`, it answers at once if so many are cached. The rest are then `null`, and
   * `change` fires when they are there.
   *
   * @example Read a post's categories
   * ```ts
   * const categories = await api.fetchMultiple<{ name: string }>("/wp/v2/categories", [2, 3]);
   * ```
   * @param url The collection's URL, such as `/wp/v2/posts`.
   * @param idsOrSlugs Numbers are ids, and strings are slugs.
   * @param options The options of `fetchOne`, with `minimum` and `onProgress`.
   * @returns The records in the order asked, with `null` for each that does not exist.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   */
  async fetchMultiple<T = Record<string, unknown>>(
    url: string,
    idsOrSlugs: readonly (number | string)[],
    options?: MultipleOptions<T>,
  ): Promise<(T | null)[]> {
    const specs = lookupSpecsOf(this[PARTS], url, idsOrSlugs, options);
    return await this[PARTS].reads.readMultiple(specs, options as object) as T[];
  }

  /**
   * Watches a record by its id or slug. While it has a subscriber, the record loads, reloads when
   * it goes stale, and stays in the cache. The data of a missing or deleted record is `null`.
   *
   * @example Follow a post
   * ```ts
   * const post = api.watchOne<{ link: string }>("/wp/v2/posts", "post-3");
   * const stop = post.subscribe(({ data, error }) => console.log(data?.link, error));
   * await post.ready();
   * stop();
   * ```
   * @param url The collection's URL, such as `/wp/v2/posts`.
   * @param idOrSlug A number is an id, and a string is a slug.
   * @param options The options of `fetchOne`, and `pollInterval`. A `signal` ends the
   *   subscriptions.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If an argument is invalid.
   */
  watchOne<T = Record<string, unknown>>(
    url: string,
    idOrSlug: number | string,
    options?: OneOptions<T> & WatchOptions,
  ): LiveQuery<T | null>;
  /**
   * Watches a route that gives one object: a singleton such as `settings`, or a map such as
   * `types`. While it has a subscriber, the object loads, reloads when it goes stale, and stays in
   * the cache.
   *
   * @example Follow one object by its URL
   * ```ts
   * const user = api.watchOne<{ name: string }>("/wp/v2/users/1");
   * const stop = user.subscribe(({ data }) => console.log(data?.name));
   * await user.ready();
   * stop();
   * ```
   * @param url The route's URL, absolute or relative to `baseURL`.
   * @param options The options of `fetchOne`, and `pollInterval`. A `signal` ends the
   *   subscriptions.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  watchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T> & WatchOptions,
  ): LiveQuery<T>;
  /**
   * Watches a record by its id or slug, or with neither a route that gives one object.
   *
   * @example Wait for a post's first data
   * ```ts
   * const post = await api.watchOne("/wp/v2/posts", "post-3").ready();
   * ```
   * @param url The URL of the collection, or of a singleton such as `/wp/v2/settings`.
   * @param rest The id (a number) or slug (a string), if any, and then the options.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If an argument is invalid.
   */
  watchOne(url: string, ...rest: unknown[]): LiveQuery<unknown> {
    return this[PARTS].live.watchOne(...specAndOptionsOf(this[PARTS], url, rest));
  }

  /**
   * Watches several records as one array, in the order asked, with `null` for each that does not
   * exist. While it has a subscriber, they load, reload when they go stale, and stay in the cache.
   *
   * @example Follow two categories
   * ```ts
   * const terms = api.watchMultiple<{ name: string }>("/wp/v2/categories", [2, 3]);
   * const stop = terms.subscribe(({ data }) => console.log(data?.map((term) => term?.name)));
   * await terms.ready();
   * stop();
   * ```
   * @param url The collection's URL, such as `/wp/v2/posts`.
   * @param idsOrSlugs Numbers are ids, and strings are slugs.
   * @param options The options of `fetchMultiple`, and `pollInterval`. A `signal` ends the
   *   subscriptions.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If an argument is invalid.
   */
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

  /**
   * Makes a record or a singleton stale. If it is watched it reloads now, and otherwise when it is
   * next read.
   *
   * @example Reload a post and the site's settings
   * ```ts
   * api.invalidateOne("/wp/v2/posts", "post-3");
   * api.invalidateOne("/wp/v2/settings");
   * ```
   * @param url The URL of the collection, or of the singleton.
   * @param rest The id or slug that `fetchOne` was given, if any, and then its options. With no
   *   options, or only `params`, the queries with any options go stale.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If an argument is invalid.
   */
  invalidateOne<T>(
    url: string,
    ...rest:
      | [idOrSlug: number | string, options?: OneOptions<T>]
      | [options?: OneOptions<T>]
  ): boolean {
    const [spec, options] = specAndOptionsOf(this[PARTS], url, rest);
    return invalidateSpecs(this[PARTS].cache, [spec], options);
  }

  /**
   * Makes several records stale. Watched ones reload now, and the others when they are next read.
   *
   * @example Reload two categories
   * ```ts
   * api.invalidateMultiple("/wp/v2/categories", [2, 3]);
   * ```
   * @param url The collection's URL, such as `/wp/v2/posts`.
   * @param idsOrSlugs Numbers are ids, and strings are slugs.
   * @param options Picks the query that was read with these options. With none, or only `params`,
   *   the queries with any options go stale.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If an argument is invalid.
   */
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
