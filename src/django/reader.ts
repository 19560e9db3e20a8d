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
 * A read-only caching client for Django REST framework. It has no logins and no writes, and is a
 * third smaller than `DjangoDataSource`.
 *
 * The `headers` option still applies, and a 401 simply rejects. `fetchList`, `fetchPage`,
 * `iterate`, `get` and the other inherited methods are described under {@linkcode ReadingSource}.
 * In the methods' examples, `api` is the reader made here.
 *
 * @example Read a public API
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
  /**
   * Makes a reader with an empty cache. It sends nothing until `activate()`, unless `active` is
   * `true`.
   * @param options Options such as `baseURL` and `active`. An option for logins warns that it has
   *   no effect.
   * @throws {TypeError} If `baseURL` is not an HTTP URL, or a numeric option is out of range.
   */
  constructor(options: DjangoOptions = {}) {
    const own = { ...options };
    super(own, (emitter) => buildReader(emitter, own, djangoReadBackend(options)));
  }

  /**
   * Reads one object. A fresh list or page answers if it holds the object whole. To learn whether a
   * folder's rows have every field, the first such object is requested all the same.
   *
   * Later calls give the identical object until it changes, so treat it as read-only. A stale
   * object answers at once and reloads in the background, unless `allowStale` is `false`.
   *
   * @example Read an object
   * ```ts
   * const todo = await api.fetchOne<{ title: string }>("/todos/1/");
   * ```
   * @param url The object's URL, absolute or relative to `baseURL`.
   * @param options Options such as `params`, `maxAge`, `allowStale` and `signal`.
   * @returns The object.
   * @throws {DataSourceError} If the request fails. A missing object has the `status` 404.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  // deno-lint-ignore require-await -- Wrong arguments have to reject.
  async fetchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): Promise<T> {
    return this[PARTS].reads.read<T>(this[PARTS].cache.specs.one(url, options), options);
  }

  /**
   * Reads several objects, and waits for them all. Each one that the cache lacks takes a request.
   *
   * @example Read two objects
   * ```ts
   * const todos = await api.fetchMultiple<{ title: string }>(["/todos/1/", "/todos/2/"]);
   * ```
   * @param urls The URL of each object.
   * @param options The options of `fetchOne`, and `onProgress`, which is called after each object.
   * @returns The objects, in the order of `urls`.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   */
  fetchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: OneOptions<T> & ProgressOptions,
  ): Promise<T[]>;
  /**
   * Reads several objects, and answers at once if the cache has `minimum` of them. The rest then
   * load in the background, and `change` fires when they are there. With fewer cached, it waits for
   * all.
   *
   * @example Show what is cached without waiting
   * ```ts
   * await api.fetchOne("/todos/1/");
   * const [first, second] = await api.fetchMultiple(["/todos/1/", "/todos/2/"], { minimum: 1 });
   * console.log(second); // null
   * ```
   * @param urls The URL of each object.
   * @param options The options of `fetchOne`, with `minimum` and `onProgress`.
   * @returns The objects in the order of `urls`, with `null` for each that is still loading.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   */
  fetchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: MultipleOptions<T>,
  ): Promise<(T | null)[]>;
  /**
   * Reads several objects. With `minimum`, it answers at once if so many are cached.
   *
   * @example Read two objects
   * ```ts
   * const todos = await api.fetchMultiple(["/todos/1/", "/todos/2/"]);
   * ```
   * @param urls The URL of each object.
   * @param options The options of `fetchOne`, with `minimum` and `onProgress`.
   * @returns The objects in the order of `urls`. With `minimum`, those still loading are `null`.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   */
  async fetchMultiple(
    urls: readonly string[],
    options?: object,
  ): Promise<unknown[]> {
    return await this[PARTS].reads.readMultiple(specsOf(this[PARTS], urls, options), options);
  }

  /**
   * Watches one object. While it has a subscriber, the object loads, reloads when it goes stale,
   * and stays in the cache. A missing or deleted object shows as a 404 in the snapshot's `error`.
   *
   * @example Follow an object
   * ```ts
   * const todo = api.watchOne<{ title: string }>("/todos/1/");
   * const stop = todo.subscribe(({ data, error }) => console.log(data?.title, error));
   * await todo.ready();
   * stop();
   * ```
   * @param url The object's URL, absolute or relative to `baseURL`.
   * @param options The options of `fetchOne`, and `pollInterval`. A `signal` ends the
   *   subscriptions.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  watchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T> & WatchOptions,
  ): LiveQuery<T> {
    return this[PARTS].live.watchOne(this[PARTS].cache.specs.one(url, options), options);
  }

  /**
   * Watches several objects as one array, in the order of `urls`. While it has a subscriber, they
   * load, reload when they go stale, and stay in the cache. With `minimum`, those that are still
   * loading may be `null`.
   *
   * @example Follow two objects
   * ```ts
   * const todos = api.watchMultiple<{ title: string }>(["/todos/1/", "/todos/2/"]);
   * const stop = todos.subscribe(({ data }) => console.log(data?.map((todo) => todo?.title)));
   * await todos.ready();
   * stop();
   * ```
   * @param urls The URL of each object.
   * @param options The options of `fetchMultiple`, and `pollInterval`. A `signal` ends the
   *   subscriptions.
   * @returns A live query. It loads nothing until it is used, so it is safe to make in a render.
   * @throws {TypeError} If `urls` is not an array of URLs, or an option is invalid.
   */
  watchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: MultipleOptions<T> & WatchOptions,
  ): LiveQuery<(T | null)[]> {
    return this[PARTS].live.watchMultiple(specsOf(this[PARTS], urls, options), options);
  }

  /**
   * Makes an object stale, even one that only a list holds so far. If it is watched it reloads now,
   * and otherwise when it is next read.
   *
   * @example Reload an object that someone else has edited
   * ```ts
   * api.invalidateOne("/todos/1/");
   * ```
   * @param url The object's URL. A trailing slash does not matter.
   * @param options Picks the query that was read with these options. With none, or only `params`,
   *   the queries with any options go stale.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If the URL or an option is invalid.
   */
  invalidateOne<T>(url: string, options?: OneOptions<T>): boolean {
    return this.invalidateMultiple([url], options);
  }

  /**
   * Makes several objects stale, even those that only a list holds so far. Watched ones reload now,
   * and the others when they are next read.
   *
   * @example Reload two objects
   * ```ts
   * api.invalidateMultiple(["/todos/1/", "/todos/2/"]);
   * ```
   * @param urls The URL of each object.
   * @param options Picks the query that was read with these options. With none, or only `params`,
   *   the queries with any options go stale.
   * @returns Whether any query became stale. If so, `change` fires.
   * @throws {TypeError} If `urls` is not an array of URLs, or an option is invalid.
   */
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
