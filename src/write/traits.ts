import type { Row } from "../base/mod.ts";
import type { DataSourceError } from "../http/mod.ts";

/** What the outbox has to know of one backend, to read its rows as evidence. All of it is pure. */
export interface ServerTraits {
  /** Its updates have only the edited fields. */
  savesEditsOnly: boolean;
  /** Whether an update of a field saves only the members that it has. By default, it replaces all. */
  mergesMembers?(field: string): boolean;
  /** The fields in which a client may choose a new row's key, the likeliest first. */
  ownKeyFields: readonly string[];
  /** The fields that it assigns itself, whatever a copy of another row has brought along. */
  assignedFields: readonly string[];
  /** The values by which a write may name a related record, its id first. */
  namesOfRecord(record: Row): unknown[];
  /** The field that shows a relation which is written under another name. */
  readNameOf?(field: string): string | undefined;
  /** A text in a spelling that is the same before and after saving. */
  normalise?(text: string): string;
  /** Whether it keeps no order in a field's list. */
  isUnordered?(value: unknown[]): boolean;
  /** Whether it changes a writable field of this row by itself, at each save. */
  followsSaves?(field: string, row: Row): boolean;
  /** Set if it shows some fields as rendered HTML. */
  texts?: TextTraits;
  /** Whether a row shows that it has not been saved since it was made. */
  isUnedited?(row: Row): boolean;
  /** The id of the user who has made a row. */
  authorOf?(row: Row): unknown;
  /** The file that was uploaded as a field of a row. */
  fileOf(row: Row, field: string): { url: unknown; size?: unknown };
  /** The field in which a row shows an uploaded file, if not the one that it was sent in. */
  fileField?: string;
  /** The fields that a reply to OPTIONS calls writable, or nothing if it does not say. */
  writableFieldsIn(description: Row): string[] | undefined;
  /** The URL that shows a row as it is saved. */
  sourceURLOf(url: string): string;
  /** A list shows a row as the row's own URL does, given the same parameters. */
  listsWholeRows: boolean;
  /** The URLs that may list a row with these fields that is inserted at a URL, the best first. */
  listURLsOf(url: string, fields: Row): string[];
  /** Whether one of those URLs asks for the highest id first. */
  asksForNewestFirst?(url: string): boolean;
  /** Whether a 404 is for the route, and so says nothing of the row. */
  isMissingRoute?(error: DataSourceError): boolean;
  /** Whether a 5xx is a refusal that no later try will cure. */
  isRefusal?(error: DataSourceError): boolean;
  /** Set if it may save part of a write that it refuses. */
  partialSaves?: {
    /** Whether something may have been saved before this refusal. */
    mayFollow(error: Row): boolean;
    /** Whether a field is checked only once the row is saved. */
    isSavedLate(field: string, value: unknown): boolean;
  };
  /** Set if a delete only moves a row to a trash. */
  trash?: {
    /** The field that shows that, and its value there. */
    field: string;
    value: unknown;
    /** Whether a delete with these options skips the trash. */
    isSkippedBy(options: Row): boolean;
  };
}

/** How to tell whether a rendered text has been edited. */
export interface TextTraits {
  isRendered(value: unknown): value is Row;
  /** The source of a text, if the value has that. */
  sourceOf(value: Row): unknown;
  htmlOf(value: Row): unknown;
  /** Whether some HTML shows just the words of a text that has no markup. */
  showsWords(html: unknown, source: unknown): boolean;
  /** Whether a field is rendered the same way each time, with nothing left out. */
  isPlain(field: string): boolean;
  /** The fields that may have a row's time of edit, the best first. */
  timeFields: readonly string[];
}
