import { basicToken } from "../auth/mod.ts";
import { badArgument } from "../base/mod.ts";
import { invalidateSpecs } from "../cache/mod.ts";
import {
  type DataSourceError,
  fieldsOfForm,
  isBlob,
  isNativeFile,
  type NativeFile,
  requestError,
  statusOf,
  toJSON,
} from "../http/mod.ts";
import type { LiveQuery } from "../live/mod.ts";
import { BaseDataSource } from "../source/data_source.ts";
import type { DataSourceEvents } from "../source/events.ts";
import type {
  AuthorizeOptions,
  CallOptions,
  InsertOptions,
  MultipleOptions,
  OneOptions,
  WatchOptions,
} from "../source/options.ts";
import { PARTS } from "../source/parts.ts";
import type { WriteArguments } from "../source/write_arguments.ts";
import { wordpressBackend } from "./backend.ts";
import { nonceSession } from "./logins.ts";
import type { WordpressDeleteOptions, WordpressOptions } from "./options.ts";
import { lookupSpecsOf, specAndOptionsOf } from "./reader.ts";
import type { WordpressMedia, WordpressRecord, WordpressText } from "./records.ts";
import { type Site, siteOf } from "./site.ts";

/**
 * A caching client for the WordPress REST API. It reads, watches and writes records, uploads media,
 * and logs in by application password, JWT or nonce.
 *
 * Most of its methods are inherited:
 *
 * - From {@linkcode ReadingSource}: `fetchList`, `fetchPage`, `watchList`, `watchPage`, `iterate`,
 *   `get`, `isCached`, `invalidate`, `invalidateList`, `invalidatePage`, `invalidateFolder`,
 *   `dehydrate`, `hydrate`, `activate`, `deactivate`, `resume` and `dispose`.
 * - From {@linkcode BaseDataSource}: `insertOne`, `insertMultiple`, `updateMultiple`, `deleteOne`,
 *   `deleteMultiple`, `isPending`, `rowKey`, `receive`, `isAuthorized`, `cancelAuthentication`,
 *   `post`, `put`, `patch`, `delete` and `request`.
 *
 * A _folder_ is a collection's URL, such as `/wp/v2/posts`. In the methods' examples, `api` is the
 * source made here.
 *
 * @example Log in, read and write
 * ```ts
 * import { WordpressDataSource, type WordpressPost } from "@abeyance/abeyance/wordpress";
 *
 * const api = new WordpressDataSource({ baseURL: "https://example.com/wp-json", active: true });
 * await api.authenticate({ username: "admin", password: "abcd EFGH 1234 ijkl MNOP 5678" });
 *
 * const posts = await api.fetchList<WordpressPost>("/wp/v2/posts");
 * console.log(posts[0]?.title.rendered, posts.total);
 * const draft = await api.insertOne<WordpressPost>("/wp/v2/posts", { title: "Bulbs" });
 * await api.deleteOne("/wp/v2/posts", draft, { force: true });
 * ```
 */
export class WordpressDataSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event } = DataSourceEvents,
> extends BaseDataSource<Events, WordpressDeleteOptions> {
  readonly #site: Site;
  readonly #userURL: string;

  /**
   * Makes a source with an empty cache. It sends nothing until `activate()`, unless `active` is
   * `true`.
   * @param options Options such as `baseURL` and `active`. In a theme or plugin, `nonce` or
   *   `nonceURL` uses the login of the user's cookie.
   * @throws {TypeError} If `baseURL` is not an HTTP URL, or a numeric option is out of range.
   */
  constructor(options: WordpressOptions = {}) {
    const { nonce, nonceURL } = options;
    const site = siteOf(options);
    super({ ...options, baseURL: site.baseURL }, wordpressBackend(site, options));
    this.#site = site;
    this.#userURL = options.userURL ?? `${site.core}/users/me`;
    if (nonce || nonceURL) {
      const { auth, http } = this[PARTS];
      const scopes = http.urls.scopes(this.#scope());
      const url = nonceURL && new URL(nonceURL, scopes[0]).href;
      auth.sessions.assign(scopes, nonceSession(nonce ?? "", url));
    }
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

  /**
   * Saves a record that was fetched, or a copy of it. The result has the type of the record that
   * was given.
   *
   * Only the fields that differ from the fetched record are sent, so other editors' work stays, and
   * rendered HTML never replaces block markup. A deep copy, as from Redux or a form library, is
   * matched to its original by its time of edit.
   *
   * @example Save a changed copy
   * ```ts
   * import type { WordpressPost } from "@abeyance/abeyance/wordpress";
   *
   * const post = await api.fetchOne<WordpressPost>("/wp/v2/posts", "post-3");
   * if (post) await api.updateOne("/wp/v2/posts", { ...post, sticky: true });
   * ```
   * @typeParam _Inferred Never set it. It makes a call with one type argument use the other
   *   overload.
   * @param args `folderURL, record, options?`. Leave out the folder if the record has `_links`.
   * @returns The record as the server has it, in edit context.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If a `rendered` value was edited, or the original of a deep copy cannot be
   *   found. Send only the changed fields then.
   */
  override updateOne<
    Given extends
      & WordpressRecord
      & Partial<Record<"title" | "content" | "excerpt" | "caption", WordpressText>>,
    _Inferred,
    Result = Given & Record<string, unknown>,
  >(
    ...args: WriteArguments<Given>
  ): Promise<Result>;
  /**
   * Saves some fields of a record. The result has the type `T` that you name.
   *
   * An object that you write by hand, such as `{ id, status }`, is sent whole. Of a fetched record
   * or its copy, only the changed fields are sent. To change a text such as `title`, set it to a
   * string, or set its `raw`.
   *
   * @example Change a title
   * ```ts
   * await api.updateOne("/wp/v2/posts", { id: 1003, title: "Spring bulbs" });
   * ```
   * @param args `folderURL, record, options?`. Leave out the folder if the record has `_links`.
   * @returns The record as the server has it, in edit context.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If the record has no key, a `rendered` value was edited, or the original of
   *   a deep copy cannot be found.
   */
  override updateOne<T = Record<string, unknown>>(...args: WriteArguments<object>): Promise<T>;
  /**
   * Saves a record. Of one that was fetched, or its copy, only the changed fields are sent.
   *
   * @example Change a title
   * ```ts
   * await api.updateOne("/wp/v2/posts", { id: 1003, title: "Spring bulbs" });
   * ```
   * @param args `folderURL, record, options?`. Leave out the folder if the record has `_links`.
   * @returns The record as the server has it, in edit context.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   */
  override updateOne(...args: WriteArguments<object>): Promise<unknown> {
    return super.updateOne(...args);
  }

  /**
   * Adds a file to the media library. A 5xx is not tried again, since it can follow a successful
   * upload.
   *
   * @example Upload a file
   * ```ts
   * const file = new File(["Sow in May"], "plan.txt");
   * const media = await api.upload(file, { alt_text: "A plan" });
   * console.log(media.source_url);
   * ```
   * @param file A `File` with a name, or in React Native `{ uri, name, type }`.
   * @param fields Fields of the media record, such as `title`, `alt_text` or `post`.
   * @param options Options such as `onUploadProgress` and `signal`.
   * @returns The new media record.
   * @throws {DataSourceError} If the request fails. If the file was stored all the same,
   *   `attachmentId` is the id of its record.
   * @throws {TypeError} If `file` is not a file, or has no name.
   */
  async upload<T = WordpressMedia>(
    file: File | NativeFile,
    fields: Record<string, unknown> = {},
    options?: InsertOptions,
  ): Promise<T> {
    if (!(isBlob(file) || isNativeFile(file)) || !file.name) {
      throw badArgument("file", file, "a File with a name, as in new File([bytes], name)");
    }
    const form = new FormData();
    const append = (name: string, value: unknown): void => {
      if (typeof value === "object" && value) {
        for (const [key, inner] of Object.entries(value)) {
          append(name ? `${name}[${key}]` : key, inner);
        }
      } else if (value != null) form.append(name, `${value}`);
    };
    append("", fieldsOfForm(fields) ?? JSON.parse(toJSON(fields)));
    form.append("file", file as File);
    return await this.insertOne(`${this.#site.core}/media`, form, options);
  }

  /**
   * Logs in with an application password. The login password does not work. WordPress treats a
   * wrong password as no login at all, so it is first checked at `userURL`, by default `users/me`.
   *
   * It fires `authorization`, and then the requests that wait for a login go on. That event's
   * `token` contains the password, so store it as you would that.
   *
   * @example Log in
   * ```ts
   * await api.authenticate({ username: "admin", password: "abcd EFGH 1234 ijkl MNOP 5678" });
   * ```
   * @param credentials The user's login name and application password.
   * @param options The `signal`, `params` and `timeout` of the check.
   * @returns `true`, unless a listener has prevented `authorization`.
   * @throws {DataSourceError} If the check fails. The message of a 401 lists the likely causes.
   */
  authenticate(
    credentials: { username: string; password: string },
    options?: CallOptions,
  ): Promise<boolean> {
    const { auth, http } = this[PARTS];
    return http.lifetime.run(
      async (call) => {
        const session = auth.newSession({ token: basicToken(credentials), keyword: "Basic" });
        const { url } = http.urls.address(this.#userURL, options?.params);
        // A wrong password is no error in itself: it makes the user anonymous.
        const { body: reply } = await http.send(
          { url, timeout: options?.timeout, cause: "login", skipsCache: true },
          call,
          () => session,
        ).catch(
          (error) => {
            if (statusOf(error) !== 401) throw error;
            const { status, code, body, reason } = error as DataSourceError;
            throw requestError(
              { url },
              "not logged in. Likely causes: a wrong username or application " +
                "password (the login password does not work), a site without " +
                "HTTPS, a host that strips the Authorization header, or a plugin's key with no userURL",
              { status, code, body, reason },
            );
          },
        );
        return auth.logins.logIn(session, call, {
          allowURLs: this.#scope(),
          fresh: true,
          reply,
        });
      },
      options?.signal,
      "login",
    );
  }

  /**
   * Logs in with a JWT, or with a token that an `authorization` event gave. The token is not
   * checked with the server.
   *
   * It fires `authorization`, and then the requests that wait for a login go on. A new token counts
   * as a new user, so the previous user's data is dropped.
   *
   * @example Resume a login
   * ```ts
   * const saved = sessionStorage.getItem("token");
   * if (!await api.authorize(saved)) console.log("Please log in");
   * ```
   * @param token The token, with no `Basic` or `Bearer` before it.
   * @param allowURLs The token is sent only at or under these URLs. By default, the whole API.
   * @param fresh Whether a server has just issued the token. The `authorization` event repeats
   *   this.
   * @param options A `renew` function, for when the token expires.
   * @returns `false` if the token is empty, a server has refused it before, or a listener has
   *   prevented `authorization`. Otherwise `true`.
   * @throws {TypeError} If `allowURLs` is not an array of URLs, or `renew` is not a function.
   */
  override authorize(
    token: string | null | undefined,
    allowURLs: readonly string[] = this.#scope(),
    fresh?: boolean,
    options?: AuthorizeOptions,
  ): Promise<boolean> {
    return super.authorize(token, allowURLs, fresh, options);
  }

  /**
   * Forgets a credential, and drops the data that is cached under its URLs. It tells the server
   * nothing, and fires no `deauthorization`. To log a user out, call `revokeAuthorization`.
   *
   * @example Forget the login
   * ```ts
   * api.cancelAuthorization();
   * console.log(api.isAuthorized()); // false
   * ```
   * @param denyURLs The credential and the data go at and under these URLs. By default, the whole
   *   API.
   */
  override cancelAuthorization(denyURLs: readonly string[] = this.#scope()): void {
    super.cancelAuthorization(denyURLs);
  }

  /**
   * Logs out: forgets the password, token or nonce, fires `deauthorization`, and drops the user's
   * data. It tells the server nothing, so an application password stays valid.
   *
   * @example Log out, and delete the saved token
   * ```ts
   * api.addEventListener("deauthorization", () => sessionStorage.removeItem("token"));
   * await api.revokeAuthorization();
   * ```
   * @returns A promise that resolves once the `deauthorization` event is over.
   */
  revokeAuthorization(): Promise<void> {
    return this[PARTS].auth.logins.logOut(this.#scope());
  }

  #scope(): string[] {
    return [this.#site.root || "/"];
  }
}
