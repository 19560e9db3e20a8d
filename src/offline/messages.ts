import type { Row } from "../base/mod.ts";
import type { StoredValues } from "./options.ts";

/** One step of an outbox. */
export interface StepMessage {
  type: "step";
  prefix: string;
  /** The revision that it was made on. */
  from: string | undefined;
  changes: StoredValues;
  outcomes?: Map<string, Row | null>;
}

/** What tabs tell each other. The store alone keeps them right; this only makes them quick. */
export type Message = StepMessage | { type: "logout"; user: string } | { type: "clear" };
