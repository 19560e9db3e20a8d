import { basicToken, type Tokens } from "../auth/mod.ts";
import { asRow, show } from "../base/mod.ts";
import { invalidateSpecs } from "../cache/mod.ts";
import { encodeBody, fieldsOfForm, type Request, requestError } from "../http/mod.ts";
import type { LiveQuery } from "../live/mod.ts";
import { BaseDataSource } from "../source/data_source.ts";
import type { DataSourceEvents } from "../source/events.ts";
import type {
  CallOptions,
  MultipleOptions,
  OneOptions,
  ProgressOptions,
  WatchOptions,
} from "../source/options.ts";
import { PARTS } from "../source/parts.ts";
import type { WriteArguments } from "../source/write_arguments.ts";
import { writeMultiple, writeOne } from "../source/write_calls.ts";
import { djangoBackend } from "./backend.ts";
import { csrfTokenOf, tokensIn } from "./logins.ts";
import type { DjangoLoginOptions, DjangoOptions } from "./options.ts";
import { specsOf } from "./reader.ts";

/**
 * A caching client for Django REST framework. It reads, watches and writes objects, follows DRF's
 * paginators, and logs in by token, JWT or session.
 *
 * Most of its methods are inherited:
 *
 * - From {@linkcode ReadingSource}: `fetchList`, `fetchPage`, `watchList`, `watchPage`, `iterate`,
 *   `get`, `isCached`, `invalidate`, `invalidateList`, `invalidatePage`, `invalidateFolder`,
 *   `dehydrate`, `hydrate`, `activate`, `deactivate`, `resume` and `dispose`.
 * - From {@linkcode BaseDataSource}: `insertOne`, `insertMultiple`, `updateMultiple`, `deleteOne`,
 *   `deleteMultiple`, `isPending`, `rowKey`, `receive`, `authorize`, `isAuthorized`,
 *   `cancelAuthentication`, `cancelAuthorization`, `post`, `put`, `patch`, `delete` and `request`.
 *
 * A _folder_ is a collection's URL, such as `/todos/`. In the methods' examples, `api` is the
 * source made here.
 *
 * @example Log in, read and write
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * await api.authenticate("/auth/token/", { username: "demo", password: "demo-password" });
 *
 * const todos = await api.fetchList<{ id: number; title: string }>("/todos/");
 * console.log(todos[0]?.title, todos.total);
 * await api.patchOne("/todos/", { id: 1, done: true });
 * ```
 */
export class DjangoDataSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event } = DataSourceEvents,
> extends BaseDataSource<Events> {
  readonly #options: DjangoOptions;

  /**
   * Makes a source with an empty cache. It sends nothing until `activate()`, unless `active` is
   * `true`.
   * @param options Options such as `baseURL` and `active`. An unknown option warns once.
   * @throws {TypeError} If `baseURL` is not an HTTP URL, or a numeric option is out of range.
   */
  constructor(options: DjangoOptions = {}) {
    super({ ...options }, djangoBackend(options));
    this.#options = { ...options };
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

  /**
   * Saves a whole object with a PUT, and updates the cache from the reply. The result has the type
   * of the object that was given. To send only some fields, or a file, use `patchOne`.
   *
   * The PUT goes to the object's key in the folder: the last segment of its `url`, or else its
   * `id`, `pk`, `uuid` or `slug`. Writes to one object go out in the order of their calls.
   *
   * @example Save a changed copy
   * ```ts
   * const todo = await api.fetchOne<{ id: number; title: string }>("/todos/1/");
   * const saved = await api.updateOne("/todos/", { ...todo, title: "Sow peas" });
   * ```
   * @typeParam _Inferred Never set it. It makes a call with one type argument use the other
   *   overload.
   * @param args `folderURL, object, options?`. Leave out the folder if the object has a `url` that
   *   points into your API.
   * @returns The object as the server has it.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If there is no key to address the object by, or an argument is invalid.
   */
  override updateOne<Given extends object, _Inferred, Result = Given & Record<string, unknown>>(
    ...args: WriteArguments<Given>
  ): Promise<Result>;
  /**
   * Saves a whole object with a PUT, and updates the cache from the reply. The result has the type
   * `T` that you name. To send only some fields, or a file, use `patchOne`.
   *
   * @example Name the reply's type
   * ```ts
   * type Todo = { id: number; title: string; done: boolean };
   * const { done } = await api.updateOne<Todo>("/todos/", { id: 1, title: "Sow peas" });
   * ```
   * @param args `folderURL, object, options?`. Leave out the folder if the object has a `url` that
   *   points into your API.
   * @returns The object as the server has it.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If there is no key to address the object by, or an argument is invalid.
   */
  override updateOne<T = Record<string, unknown>>(...args: WriteArguments<object>): Promise<T>;
  /**
   * Saves a whole object with a PUT, and updates the cache from the reply.
   *
   * @example Save an object
   * ```ts
   * await api.updateOne("/todos/", { id: 1, title: "Sow peas", done: true });
   * ```
   * @param args `folderURL, object, options?`. Leave out the folder if the object has a `url` that
   *   points into your API.
   * @returns The object as the server has it.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   */
  override updateOne(...args: WriteArguments<object>): Promise<unknown> {
    return super.updateOne(...args);
  }

  /**
   * Saves some fields of an object with a PATCH, and updates the cache from the reply. The object
   * needs only its key and those fields.
   *
   * To change a file, give `FormData` with the key as a field. A multipart PUT would reset the
   * booleans and relations that it leaves out.
   *
   * @example Change one field, and show it to watchers at once
   * ```ts
   * await api.patchOne("/todos/", { id: 1, done: true }, { optimistic: true });
   * ```
   * @param args `folderURL, object, options?`. Leave out the folder if the object has a `url` that
   *   points into your API.
   * @returns The whole object as the server has it.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   * @throws {TypeError} If there is no key to address the object by, or an argument is invalid.
   */
  patchOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return writeOne(this[PARTS], "PATCH", args);
  }

  /**
   * Saves some fields of several objects, with a PATCH for each. It is not atomic: some may be
   * saved while others fail.
   *
   * @example Mark two objects as done
   * ```ts
   * await api.patchMultiple("/todos/", [{ id: 1, done: true }, { id: 2, done: true }]);
   * ```
   * @param args `folderURL, objects, options?`. Leave out the folder if each object has a `url`
   *   that points into your API.
   * @returns The objects as the server has them, in the order given.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   * @throws {TypeError} If the `url` option is given for more than one object.
   */
  patchMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "PATCH", args);
  }

  /**
   * Logs in by posting credentials. It understands the replies of DRF, djoser, dj-rest-auth, knox
   * and simplejwt. It fires `authorization`, where you can save the token, and then the requests
   * that wait for a login go on.
   *
   * A reply with no token starts a cookie session if the reply is empty, if there is a CSRF cookie,
   * or if the source has `credentials: "include"`.
   *
   * @example Log in, and save the token
   * ```ts
   * api.addEventListener("authorization", ({ token }) => sessionStorage.setItem("token", token));
   * await api.authenticate("/auth/token/", { username: "demo", password: "demo-password" });
   * ```
   * @param loginURL The login view's URL.
   * @param credentials The body to post, such as `{ username, password }`.
   * @param allowURLs The token is sent only at or under these URLs. By default, all of `baseURL`.
   * @param options Options such as `signal`, or `basic: true` for knox.
   * @returns `true`, unless a listener has prevented `authorization`.
   * @throws {DataSourceError} If the password is wrong, the request fails, or the reply gives
   *   neither a token nor a session.
   */
  authenticate(
    loginURL: string,
    credentials: object,
    allowURLs?: readonly string[],
    options?: DjangoLoginOptions,
  ): Promise<boolean> {
    const { auth, http, optionNames } = this[PARTS];
    return http.lifetime.run(
      async (call) => {
        // Checked first, so that a mistake here wastes no login.
        http.urls.scopes(allowURLs);
        optionNames.check("login", options);
        const { username: _, password, ...others } = asRow(credentials);
        const basic = options?.basic ? basicToken(credentials) : undefined;
        const request = {
          ...this.#post(loginURL, basic ? others : credentials, options),
          headers: basic ? { authorization: `Basic ${basic}` } : undefined,
          secrets: [`${password ?? fieldsOfForm(credentials)?.password ?? ""}`, basic],
        };
        const { body: reply } = await http.send(request, call);
        const tokens = tokensIn(reply);
        const mayBeSession = reply === null || this.#options.credentials === "include" ||
          csrfTokenOf(this.#options);
        if (!tokens.token && !mayBeSession) {
          throw requestError(request, `no token in the reply ${show(reply)}`);
        }
        return auth.logins.logIn(auth.newSession(tokens, true), call, {
          allowURLs,
          fresh: true,
          reply,
        });
      },
      options?.signal,
      "login",
    );
  }

  /**
   * Logs out: forgets the credential, tells the server, fires `deauthorization`, and drops the
   * user's data.
   *
   * The request carries the credential, its refresh token and the cookies, even outside
   * `allowURLs`. An expired token is renewed first.
   *
   * @example Log out of djoser
   * ```ts
   * await api.revokeAuthorization("/auth/djoser/token/logout/");
   * ```
   * @param logoutURL Where to post the logout. With none, the server is not told.
   * @param denyURLs The login ends at and under these URLs. By default, all of `baseURL`.
   * @param options The `signal`, `params` and `timeout` of the request.
   * @returns A promise that resolves once the login has ended.
   * @throws {DataSourceError} If the server has not ended the login, and it was not over already.
   *   The source forgets the credential and the data all the same.
   */
  async revokeAuthorization(
    logoutURL?: string | null,
    denyURLs: readonly string[] = ["/"],
    options?: CallOptions,
  ): Promise<void> {
    const { auth, http: { lifetime, urls }, optionNames } = this[PARTS];
    if (!logoutURL) return await auth.logins.logOut(denyURLs);
    optionNames.check("send", options);
    const { url } = urls.address(logoutURL);
    const ending = auth.sessions.within(urls.scopes(denyURLs));
    // After a reload there may be none here, and still a login in the cookies.
    const session = ending.find((it) => it === auth.sessions.at(url)) ?? ending[0] ??
      auth.newSession({ token: "" });
    const requestFor = ({ refreshToken: refresh }: Tokens): Request => ({
      ...this.#post(url, { refresh }, options),
      secrets: [refresh],
    });
    const tellServer = (): Promise<void> =>
      lifetime.run(
        (call) => auth.endAtServer(session, requestFor, call),
        options?.signal,
        "login",
      );
    await auth.logins.logOut(denyURLs, { tellServer });
  }

  #post(given: string, body: object, options?: CallOptions): Request {
    const { url } = this[PARTS].http.urls.address(given, options?.params);
    return {
      method: "POST",
      url,
      body: encodeBody(body),
      timeout: options?.timeout,
      cause: "login",
    };
  }
}
