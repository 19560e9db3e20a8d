import { GenericEvent, type GenericEventConstructor } from "../emitter/generic_event.ts";

/**
 * An event of a data source, with `Props` as its properties. A listener can prevent its default
 * action, or postpone it with `postponeDefault(promise)`.
 */
export type DataSourceEvent<Props extends object = object> = GenericEvent<
  Props
>;

/** The class of the events that data sources fire. */
export const DataSourceEvent: GenericEventConstructor =
  /* @__PURE__ */ (() =>
    class DataSourceEvent extends GenericEvent {} as GenericEventConstructor)();

/**
 * The events of a data source, by type.
 *
 * @example Log the failures of background reloads
 * ```ts
 * api.addEventListener("error", ({ error, url }) => console.warn(url, error.message));
 * ```
 */
export interface DataSourceEvents {
  /**
   * Reading again might give something new: data has changed or gone stale, or a user has logged in
   * or out.
   */
  change: DataSourceEvent;
  /**
   * A server wants a login for `url`. By default the request waits for one, and is then tried
   * again. Preventing that fails it with its 401. Concurrent 401s for one credential fire this
   * once.
   */
  authentication: DataSourceEvent<{ url: string }>;
  /**
   * A token has arrived or been renewed, and can be saved. By default it is used, and the requests
   * that wait for a login go on. A renewal cannot be prevented.
   */
  authorization: DataSourceEvent<{
    /** The token, as `authorize` takes it. It is empty for a login by cookie. */
    token: string;
    /** The refresh token, if one came with the token. */
    refreshToken: string | undefined;
    /** The token is sent only at or under these URLs. */
    allowURLs: readonly string[];
    /** Whether a server has just issued the token. By default it is `false` from `authorize`. */
    fresh: boolean;
    /** The body of the reply to `authenticate`. */
    reply: unknown;
  }>;
  /**
   * The user has logged out, at and under `denyURLs`. By default their data is dropped. `change`
   * follows in any case.
   */
  deauthorization: DataSourceEvent<{ denyURLs: readonly string[] }>;
  /**
   * A background reload, or a watched query's load, has failed for `url`. The old data stays,
   * except after a 404 or 410.
   */
  error: DataSourceEvent<{ error: Error; url: string }>;
}
