import { checkArray, show } from "../base/arguments.ts";
import type { Row } from "../base/values.ts";
import type { Spec } from "../cache/spec.ts";
import { encodeBody } from "../http/encode.ts";
import { requestError } from "../http/error.ts";
import type { Body } from "../http/request.ts";
import type { LiveQuery } from "../live/live_query.ts";
import { BaseDataSource } from "../source/data_source.ts";
import type { DataSourceEvents } from "../source/events.ts";
import type {
  CallOptions,
  MultipleOptions,
  OneOptions,
  ProgressOptions,
} from "../source/options.ts";
import { PARTS } from "../source/parts.ts";
import type { WriteArguments } from "../source/write_arguments.ts";
import { djangoDialect } from "./dialect.ts";
import { csrfTokenOf, refreshTokenOf, tokenOf } from "./logins.ts";
import type { DjangoOptions } from "./options.ts";

/**
 * A caching client for Django REST framework.
 *
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoDataSource({
 *   baseURL: "https://example.com/api",
 *   active: true,
 * });
 * const todos = await api.fetchList<{ title: string }>("/todos/");
 * console.log(todos[0]?.title, todos.total);
 * ```
 */
export class DjangoDataSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event } = DataSourceEvents,
> extends BaseDataSource<Events> {
  readonly #options: DjangoOptions;

  /** Makes a source. It sends nothing until it is activated. */
  constructor(options: DjangoOptions = {}) {
    super({ ...options }, djangoDialect(options));
    this.#options = { ...options };
  }

  /** Reads one object, from a cached list if one holds it whole. */
  // deno-lint-ignore require-await -- Wrong arguments have to reject.
  async fetchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): Promise<T> {
    const { reader, specs } = this[PARTS];
    return reader.read<T>(specs.one(url, options), options);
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
    return await this[PARTS].multipleReader.read(
      this.#specs(urls, options),
      options,
    );
  }

  /** Watches what `fetchOne` reads. */
  watchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): LiveQuery<T> {
    return this[PARTS].live.one(this[PARTS].specs.one(url, options));
  }

  /** Watches what `fetchMultiple` reads. */
  watchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: MultipleOptions<T>,
  ): LiveQuery<(T | null)[]> {
    return this[PARTS].live.multiple(
      this.#specs(urls, options),
      options?.minimum,
    );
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
    return this[PARTS].invalidation.invalidateSpecs(this.#specs(urls, options), options);
  }

  /** Saves the given fields of an object. Use it to send a file. */
  patchOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return this[PARTS].writeCalls.one("PATCH", args);
  }

  /** Saves the given fields of several objects. */
  patchMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return this[PARTS].writeCalls.multiple("PATCH", args);
  }

  /** Logs in, for a token or a cookie session. A wrong password rejects. */
  authenticate(
    loginURL: string,
    credentials: object,
    allowURLs?: readonly string[],
    options?: CallOptions,
  ): Promise<boolean> {
    const { courier, logins, optionNames, session, urls } = this[PARTS];
    optionNames.check("login", options);
    return this[PARTS].lifetime.run(async (call) => {
      // Checked first, so that a mistake here wastes no login.
      urls.scopes(allowURLs);
      const request = {
        ...this.#post(loginURL, credentials),
        secrets: [(credentials as { password?: string })?.password],
      };
      const { body } = await courier.send(request, call);
      const token = tokenOf(body);
      if (!token && body !== null && !csrfTokenOf(this.#options)) {
        throw requestError(request, `no token in the reply ${show(body)}`);
      }
      const credential = logins.credential(
        token ?? "",
        refreshTokenOf(body),
        token && token === (body as Row).access || undefined,
      );
      return session.logIn(credential, call, true, allowURLs);
    }, options?.signal);
  }

  /**
   * Logs out: here, and at `logoutURL` if there is one. The credential is
   * forgotten even if the server fails.
   */
  async revokeAuthorization(
    logoutURL?: string | null,
    denyURLs?: readonly string[],
    options?: CallOptions,
  ): Promise<void> {
    const { courier, grants, session } = this[PARTS];
    if (!logoutURL) return await session.logOut(denyURLs);
    const { url } = this.#post(logoutURL);
    const credential = grants.at(url)?.credential;
    const refresh = credential?.refreshToken;
    const request = { ...this.#post(url, { refresh }), secrets: [refresh] };
    await session.logOut(
      denyURLs,
      () =>
        this[PARTS].lifetime.run(
          (call) => courier.send(request, call, () => credential),
          options?.signal,
        ),
    );
  }

  #post(
    url: string,
    body?: object,
  ): { method: string; url: string; body?: Body } {
    return {
      method: "POST",
      url: this[PARTS].urls.address(url).url,
      body: encodeBody(body),
    };
  }

  #specs(urls: readonly string[], options?: object): Spec[] {
    return checkArray("URLs", urls).map((url) => this[PARTS].specs.one(url, options));
  }
}
