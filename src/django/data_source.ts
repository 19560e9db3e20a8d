import type { Spec } from "../cache/query.ts";
import type { Row } from "../cache/values.ts";
import { encodeBody } from "../http/body.ts";
import { requestError } from "../http/error.ts";
import { BaseDataSource, type WriteArguments } from "../source/data_source.ts";
import type { DataSourceEvents } from "../source/events.ts";
import type { LiveQuery } from "../source/live_query.ts";
import {
  type CallOptions,
  checkArray,
  type MultipleOptions,
  type OneOptions,
} from "../source/options.ts";
import { show } from "../source/urls.ts";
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
  /** Makes a source. It sends nothing until it is activated. */
  constructor(options: DjangoOptions = {}) {
    const resolve = (url: string): string => this.core.urls.resolve(url, true).href;
    super({ ...options }, djangoDialect(options, resolve));
  }

  /** Reads one object, from a cached list if one holds it whole. */
  // deno-lint-ignore require-await -- Wrong arguments have to reject.
  async fetchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): Promise<T> {
    const { reader, specs } = this.core;
    return reader.read(specs.one(url, options), options) as T;
  }

  /** Reads several objects. */
  fetchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: OneOptions<T>,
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
    return await this.core.reader.readMultiple(
      this.#specs(urls, options),
      options,
    );
  }

  /** Watches what `fetchOne` reads. */
  watchOne<T = Record<string, unknown>>(
    url: string,
    options?: OneOptions<T>,
  ): LiveQuery<T> {
    return this.core.live.one(this.core.specs.one(url, options));
  }

  /** Watches what `fetchMultiple` reads. */
  watchMultiple<T = Record<string, unknown>>(
    urls: readonly string[],
    options?: MultipleOptions<T>,
  ): LiveQuery<(T | null)[]> {
    return this.core.live.multiple(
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
    return this.invalidateSpecs(this.#specs(urls, options), options);
  }

  /** Saves the given fields of an object. Use it to send a file. */
  patchOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return this.core.writer.write("PATCH", args);
  }

  /** Saves the given fields of several objects. */
  patchMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return this.core.writer.write("PATCH", args, true);
  }

  /** Logs in, for a token or a cookie session. A wrong password rejects. */
  authenticate(
    loginURL: string,
    credentials: object,
    allowURLs?: readonly string[],
    options?: CallOptions,
  ): Promise<boolean> {
    const { access, dialect, session, urls } = this.core;
    return this.core.call(async (call) => {
      // Checked first, so that a mistake here wastes no login.
      urls.scopes(allowURLs);
      const request = {
        ...this.#post(loginURL, credentials),
        secrets: [(credentials as { password?: string })?.password],
      };
      const { body } = await access.sendAs(request, call);
      const token = tokenOf(body);
      if (!token && body !== null && !csrfTokenOf(this.core.options)) {
        throw requestError(request, `no token in the reply ${show(body)}`);
      }
      const credential = dialect.credential(
        token ?? "",
        refreshTokenOf(body),
        token && token === (body as Row).access || undefined,
      );
      return session.logIn(credential, call, true, allowURLs);
    }, options);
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
    const { access, session } = this.core;
    if (!logoutURL) return await session.logOut(denyURLs);
    const { url } = this.#post(logoutURL);
    const credential = access.grants.at(url)?.credential;
    const refresh = credential?.refreshToken;
    const request = { ...this.#post(url, { refresh }), secrets: [refresh] };
    await session.logOut(
      denyURLs,
      () =>
        this.core.call(
          (call) => access.sendAs(request, call, credential),
          options,
        ),
    );
  }

  #post(
    url: string,
    body?: object,
  ): { method: string; url: string; body?: string | FormData } {
    return {
      method: "POST",
      url: this.core.urls.address(url).url,
      body: encodeBody(body),
    };
  }

  #specs(urls: readonly string[], options?: object): Spec[] {
    return checkArray("URLs", urls).map((url) => this.core.specs.one(url, options));
  }
}
