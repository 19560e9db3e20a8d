import type { Row } from "../base/values.ts";
import type { Request, Send } from "../http/request.ts";

/** One write. `object` is a copy made at the time of the call. */
export interface Write extends Request {
  method: "POST" | "PUT" | "PATCH" | "DELETE";
  object: Row;
}

/** How one backend saves objects. */
export interface Writes {
  /** An object's own URL. */
  linkOf(row: Row): unknown;
  /** What to send for an object, given its cached copies. */
  writable?(object: Row, copies: unknown[]): Row;
  /** Sends writes, and gives each one's reply body. */
  send(writes: Write[], send: Send, options: object): Promise<unknown>[];
  /** A write's reply in each shape that can be told from it. */
  shapesOf?(row: Row): Record<string, Row>;
  /** What a field will probably be once `value` is saved to it. */
  preview?(old: unknown, value: unknown): unknown;
}
