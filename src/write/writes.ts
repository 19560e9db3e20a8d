import type { Row } from "../base/values.ts";
import type { Reply, Request, Send } from "../http/request.ts";

/** One write. `object` is a copy made at the time of the call. */
export interface Write extends Request {
  method: "POST" | "PUT" | "PATCH" | "DELETE";
  object: Row;
}

/** What a server answers to one write. */
export type Answer = Pick<Reply, "status" | "body">;

/** What to send for an object. */
export interface Writable {
  fields: Row;
  /** Set if only the server can tell which of the fields the caller has edited. */
  findEdits?(url: string, send: Send): Promise<Row>;
}

/** How one backend saves objects. */
export interface Writes {
  /** An object's own URL. */
  linkOf(row: Row): string | undefined;
  /** Whether a body is a page of a list, and no object. */
  isPage?(body: Row): boolean;
  /** Hears of each object that users may get hold of, and of the copy that it replaces. */
  remember?(row: unknown, old?: unknown): void;
  /** The user has changed, so nothing that was remembered may stay. */
  forget?(): void;
  /** What to send for an object. `copies` are the cached ones, if it is saved over itself. */
  writable?(object: Row, copies: unknown[] | undefined): Writable;
  send(writes: Write[], send: Send, options: object): Promise<Answer>[];
  /** What a field will probably be once `value` is saved to it. */
  preview?(old: unknown, value: unknown): unknown;
}
