import type { Row } from "../base/mod.ts";
import type { StoredValues } from "./options.ts";

/** How the entries that a step removes have ended, by their ids. */
export interface Endings {
  /** The server's row, or `null` if the write is discarded. */
  outcomes?: Map<string, Row | null>;
  /** The replies to actions. */
  replies?: Map<string, unknown>;
}

/** One step of an outbox. */
export interface StepMessage extends Endings {
  type: "step";
  prefix: string;
  /** The revision that it was made on. */
  from: string | undefined;
  changes: StoredValues;
}

/** What tabs tell each other. The store alone keeps them right; this only makes them quick. */
export type Message = StepMessage | LogoutMessage | RemovalMessage | { type: "clear" };

/** A download is removed. */
export interface RemovalMessage {
  type: "removal";
  /** Of its record in the store. */
  key: string;
}

export interface LogoutMessage {
  type: "logout";
  user: string;
  /** The store says so too. It does not if the tab runs an earlier release. */
  isStored?: boolean;
}
