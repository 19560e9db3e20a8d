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
 * A caching client for the WordPress REST API.
 *
 * ```ts
 * import {
 *   WordpressDataSource,
 *   type WordpressPost,
 * } from "@abeyance/abeyance/wordpress";
 *
 * const site = new WordpressDataSource({
 *   baseURL: "https://example.com/wp-json",
 *   active: true,
 * });
 * const post = await site.fetchOne<WordpressPost>("/wp/v2/posts", "hello-world");
 * console.log(post?.title.rendered);
 * ```
 */
export class WordpressDataSource<
  Events extends DataSourceEvents & { [Type in keyof Events]: Event } = DataSourceEvents,
> extends BaseDataSource<Events, WordpressDeleteOptions> {
  readonly #site: Site;
  readonly #userURL: string;

  /** Makes a source. It sends nothing until it is activated. */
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

  /**
   * Saves a whole record, and resolves to its type. The second type parameter makes a call that
   * names one type pass on to the signature below.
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
  /** Saves the given fields, and resolves to the record as the server has it. */
  override updateOne<T = Record<string, unknown>>(...args: WriteArguments<object>): Promise<T>;
  override updateOne(...args: WriteArguments<object>): Promise<unknown> {
    return super.updateOne(...args);
  }

  /** Adds a file to the media library. It is never sent twice. */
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

  /** Checks an application password, and then uses it. */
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

  /** Uses a JWT, or a token that an `authorization` event gave, for the whole API. */
  override authorize(
    token: string | null | undefined,
    allowURLs: readonly string[] = this.#scope(),
    fresh?: boolean,
    options?: AuthorizeOptions,
  ): Promise<boolean> {
    return super.authorize(token, allowURLs, fresh, options);
  }

  /** Forgets the credential and the data under these URLs, by default the whole API, with no event. */
  override cancelAuthorization(denyURLs: readonly string[] = this.#scope()): void {
    super.cancelAuthorization(denyURLs);
  }

  /** Forgets the password or nonce, and the user's data. */
  revokeAuthorization(): Promise<void> {
    return this[PARTS].auth.logins.logOut(this.#scope());
  }

  #scope(): string[] {
    return [this.#site.root || "/"];
  }
}
