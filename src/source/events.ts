import { GenericEvent, type GenericEventConstructor } from "../emitter/generic_event.ts";

/** An event of a data source, with `Props` as properties. */
export type DataSourceEvent<Props extends object = object> = GenericEvent<
  Props
>;

/** The class of the events that data sources fire. */
export const DataSourceEvent: GenericEventConstructor =
  /* @__PURE__ */ (() =>
    class DataSourceEvent extends GenericEvent {} as GenericEventConstructor)();

/** The events of a data source, by type. */
export interface DataSourceEvents {
  /** Running queries again might give something new. */
  change: DataSourceEvent;
  /** A server wants a login. By default, the request waits for one. */
  authentication: DataSourceEvent<{ url: string }>;
  /** A token has arrived. By default it is used, and requests go on. */
  authorization: DataSourceEvent<{
    token: string;
    refreshToken: string | undefined;
    allowURLs: readonly string[];
    fresh: boolean;
    /** The body of the reply to `authenticate`. */
    reply: unknown;
  }>;
  /** The user has logged out. By default, their data is dropped. */
  deauthorization: DataSourceEvent<{ denyURLs: readonly string[] }>;
  /** A read that nobody waited for has failed. */
  error: DataSourceEvent<{ error: Error; url: string }>;
}
