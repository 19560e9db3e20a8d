import type { Login } from "../auth/mod.ts";
import type { WriteReport } from "../write/mod.ts";

export type Message =
  // A tab has begun to share, or answers that. Only a tab that has had no user takes these up.
  | { type: "hello" | "welcome"; logins: Login[] }
  | { type: "login"; login: Login; fresh: boolean; isResumed?: boolean }
  | { type: "renewal"; login: Login; before: string }
  | { type: "logout"; denyURLs: readonly string[] }
  | { type: "writes" } & WriteReport
  // Where there are no Web Locks, a tab claims the right to renew, and gives it up.
  | { type: "claim" | "release"; id: number };
