import type { Tokens } from "../auth/credential.ts";
import type { Target } from "../write/addressing.ts";
import type { Reach, Written } from "../write/record.ts";

/** A login, as it travels between tabs. */
export interface SharedLogin {
  tokens: Tokens;
  allowURLs: readonly string[];
}

/** A write that may have happened. Its data stays in its own tab. */
export interface SharedWrite extends Omit<Target, "place">, Pick<Written, "hook" | "alias"> {
  url: string;
}

export type Message =
  // A tab has begun to share, or answers that. Only a tab that has had no user takes these up.
  | { type: "hello" | "welcome"; logins: SharedLogin[] }
  | { type: "login"; login: SharedLogin; fresh: boolean; isResumed?: boolean }
  | { type: "renewal"; login: SharedLogin; before: string }
  | { type: "logout"; denyURLs: readonly string[] }
  | { type: "writes"; writes: SharedWrite[]; path?: string } & Reach
  // Where there are no Web Locks, a tab claims the turn to renew, and gives it up.
  | { type: "claim" | "release"; id: number };
