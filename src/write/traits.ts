import type { Row } from "../base/mod.ts";
import type { DataSourceError } from "../http/mod.ts";

/** What the outbox has to know of one backend, to read its rows as evidence. All of it is pure. */
export interface ServerTraits {
  /** Its updates have only the edited fields, and it saves the members of an object one by one. */
  savesEditsOnly: boolean;
  /** The fields in which a client may choose a new row's key, the likeliest first. */
  ownKeyFields: readonly string[];
  /** The fields that it assigns itself, whatever a copy of another row has brought along. */
  assignedFields: readonly string[];
  /** What stands for an object where a write has a plain value: its source text, or its key. */
  plainValueOf(value: Row): unknown;
  /** Whether a value is text that it has rendered. */
  isRendered?(value: Row): boolean;
  /** The source of such a text, if the value has that. */
  sourceOf?(value: Row): unknown;
  isTimeOfEdit?(field: string): boolean;
  /** The URL that shows a row as it is saved. */
  sourceURLOf(url: string): string;
  /** The URLs that may list what is inserted at a URL, the best first. */
  listURLsOf(url: string): string[];
  /** Whether a 404 is for the route, and so says nothing of the row. */
  isMissingRoute?(error: DataSourceError): boolean;
  /** Whether a 5xx is a refusal that no later try will cure. */
  isRefusal?(error: DataSourceError): boolean;
  /** Set if a delete only moves a row to a trash. */
  trash?: {
    /** The field that shows that, and its value there. */
    field: string;
    value: unknown;
    /** Whether a delete with these options skips the trash. */
    isSkippedBy(options: Row): boolean;
  };
}
