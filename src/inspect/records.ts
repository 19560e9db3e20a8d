import type { Cause } from "../base/mod.ts";

/** A request that was sent, at its end. */
export interface RequestRecord {
  /** Tells the kinds of record apart. */
  type: "request";
  /** The URL, as it was sent. */
  url: string;
  /** In milliseconds since 1970. */
  time: number;
  /** The HTTP method, as it was sent. */
  method: string;
  /** The HTTP status, or 0 if no reply came. */
  status: number;
  /** How long it took, in milliseconds. */
  duration: number;
  /** Why it was sent. A reload has the cause that made its query stale. */
  cause: Cause;
}

/** A read that needed no request. */
export interface HitRecord {
  /** Tells the kinds of record apart. */
  type: "hit";
  /** What was read. */
  url: string;
  /** In milliseconds since 1970. */
  time: number;
  /** The URL of the query that answered. */
  from: string;
}

/** A query that has gone stale. */
export interface StaleRecord {
  /** Tells the kinds of record apart. */
  type: "stale";
  /** The URL of the query. */
  url: string;
  /** In milliseconds since 1970. */
  time: number;
  /** Why it has gone stale. */
  cause: Cause;
  /** The URL of the write or read behind it, if there is one. */
  by?: string;
}

/** A change of the login. */
export interface LoginRecord {
  /** Tells the kinds of record apart. */
  type: "login";
  /** The request that needs a login, or else where the login holds. */
  url: string;
  /** In milliseconds since 1970. */
  time: number;
  /** What has happened. */
  change: "needed" | "in" | "renewed" | "out";
}

/** Plain JSON, with no credential. */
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
