/** Why a request is sent, or a query goes stale. */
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
