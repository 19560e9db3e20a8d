import { type Cancellation, isWrite, type Request } from "../http/mod.ts";
import type { AuthContext } from "./context.ts";
import type { Credential } from "./credential.ts";

/** One request, on its way through renewals and logins. */
export interface RequestContext {
  readonly request: Request;
  readonly call: Cancellation;
  /** Who asked for it, or last sent it. */
  author: number | undefined;
  hasRenewed: boolean;
}

/** What one sending of a request carried. */
export interface Attempt {
  /** Its place in the order of challenges. */
  readonly tick: number;
  credential?: Credential;
  token?: string;
  generation?: number;
}

export function hasLostAuthor(
  { credentials }: AuthContext,
  { request, author }: RequestContext,
): boolean {
  return isWrite(request) && credentials.departed.has(author);
}
