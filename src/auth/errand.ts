import type { Cancellation } from "../http/cancellation.ts";
import { isWrite, type Request } from "../http/request.ts";
import type { Credential } from "./credential.ts";
import type { Grant } from "./grants.ts";

/** One request, on its way through renewals and logins. */
export interface Errand {
  readonly request: Request;
  readonly call: Cancellation;
  /** The grant under which it was asked for, or last sent. */
  author: Grant | undefined;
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

export function hasLostAuthor({ request, author }: Errand): boolean {
  return isWrite(request) && !!author?.ended;
}
