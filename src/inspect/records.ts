import type { Cause } from "../base/mod.ts";

/** The record of a request that has ended, with or without a reply. */
export interface RequestRecord {
  /** Marks the record of a request. */
  type: "request";
  /** The URL, as it was sent. */
  url: string;
  /** When the request ended, in milliseconds since 1970. */
  time: number;
  /** The HTTP method, as it was sent. */
  method: string;
  /** The HTTP status, or 0 if no reply came. */
  status: number;
  /** How long the request took, in milliseconds. */
  duration: number;
  /** Why the request was sent. A reload has the cause that made its query stale. */
  cause: Cause;
}

/** The record of a read that needed no request. */
export interface HitRecord {
  /** Marks the record of a read that needed no request. */
  type: "hit";
  /** The URL that was read. */
  url: string;
  /** When the read was answered, in milliseconds since 1970. */
  time: number;
  /** The URL of the query that answered. */
  from: string;
}

/** The record of a query that has gone stale. */
export interface StaleRecord {
  /** Marks the record of a query that has gone stale. */
  type: "stale";
  /** The URL of the query. */
  url: string;
  /** When the query went stale, in milliseconds since 1970. */
  time: number;
  /** Why the query has gone stale. */
  cause: Cause;
  /** The URL of the write or read that made the query stale, if there is one. */
  by?: string;
}

/** The record of a change of login. */
export interface LoginRecord {
  /** Marks the record of a change of login. */
  type: "login";
  /** The URL of the request that needs a login, or else a URL at which the login holds or held. */
  url: string;
  /** When the login changed, in milliseconds since 1970. */
  time: number;
  /**
   * Whether a request needs a login, or the source has logged in, renewed its token or logged out.
   */
  change: "needed" | "in" | "renewed" | "out";
}

/**
 * One thing that a source has done, as `inspect` reports it: plain JSON, with no credential. `type`
 * tells the kinds apart.
 */
export type InspectionRecord = RequestRecord | HitRecord | StaleRecord | LoginRecord;

/** A record as one line of text. */
export function lineOf(record: InspectionRecord): string {
  const { url } = record;
  switch (record.type) {
    case "request": {
      const { method, status, duration, cause } = record;
      return `${method} ${url}: ${status || "no reply"} in ${duration} ms (${cause})`;
    }
    case "hit":
      return record.from === url ? `hit ${url}` : `hit ${url}, from ${record.from}`;
    case "stale": {
      const why = record.by ? `${record.cause}, by ${record.by}` : record.cause;
      return `stale ${url} (${why})`;
    }
    case "login":
      return `login ${record.change} at ${url}`;
  }
}
