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
    super({ ...options }, djangoBackend(options));
    this.#options = { ...options };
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

  /**
   * Saves an object, and resolves to it as the server has it. The second type parameter makes a
   * call that names one type pass on to the signature below.
   */
  override updateOne<Given extends object, _Inferred, Result = Given & Record<string, unknown>>(
    ...args: WriteArguments<Given>
  ): Promise<Result>;
  /** Saves an object, and resolves to the given type. */
  override updateOne<T = Record<string, unknown>>(...args: WriteArguments<object>): Promise<T>;
  override updateOne(...args: WriteArguments<object>): Promise<unknown> {
    return super.updateOne(...args);
  }

  /** Saves the given fields of an object. Use it to send a file. */
  patchOne<T = Record<string, unknown>>(
    ...args: WriteArguments<object>
  ): Promise<T> {
    return writeOne(this[PARTS], "PATCH", args);
  }

  /** Saves the given fields of several objects. */
  patchMultiple<T = Record<string, unknown>>(
    ...args: WriteArguments<readonly object[]>
  ): Promise<T[]> {
    return writeMultiple(this[PARTS], "PATCH", args);
  }

  /** Logs in, for a token or a cookie session. A wrong password rejects. */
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
   * Logs out: here, and at `logoutURL` if there is one. It rejects unless the server has ended the
   * login or that was over already, but the credential is forgotten either way.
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
