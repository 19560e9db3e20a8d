/**
 * Why a request is sent, or a query goes stale.
 *
 * - `read`, `more`: a read, or a list's next page.
 * - `check`: a detail is read, to learn whether a list's rows have every field.
 * - `write`: a write, or a change given to `receive`.
 * - `retry`: the last try failed.
 * - `login`: a login, logout, renewal or check of the user, or a request sent again after one.
 * - `invalidate`: an `invalidate…` call, or `refresh()`.
 * - `age`, `poll`, `focus`: the data is too old, `pollInterval` has passed, or the page is back.
 * - `tab`: a write in another tab.
 * - `outbox`: a queued write, or a read on its behalf.
 */
export type Cause =
  | "read"
  | "more"
  | "check"
  | "write"
  | "retry"
  | "login"
  | "invalidate"
  | "age"
  | "poll"
  | "focus"
  | "tab"
  | "outbox";

/** Why a query goes stale. */
export interface StaleReason {
  cause: Cause;
  /** The URL of the write or read behind it. */
  by?: string;
}
