import {
  abortError,
  type Cancellation,
  DataSourceError,
  isWrite,
  type Request,
  sendRequest,
  type UserReply,
} from "../http/mod.ts";
import type { AuthContext } from "./context.ts";
import type { Credential } from "./credential.ts";
import { recover } from "./recovery.ts";
import { renewEarly } from "./renewals.ts";
import { type Attempt, hasLostAuthor, type RequestContext } from "./request_context.ts";

/** Sends a request with its URL's credential, and again after a renewal or a login. */
export async function sendAsUser(
  auth: AuthContext,
  request: Request,
  call: Cancellation,
  author: number | undefined = auth.credentials.at(request.url)?.author,
): Promise<UserReply> {
  const { credentials, challenges } = auth;
  const { url } = request;
  // With the caller's own credential, a refusal says nothing of the user.
  if (request.headers && new Headers(request.headers).has("authorization")) {
    return { ...await sendRequest(auth, request, call), isSameUser: () => false };
  }
  const context: RequestContext = { request, call, author, hasRenewed: false };
  for (;; request = { ...request, cause: "login" }) {
    const credential = credentials.credentialFor(url);
    if (credential?.isDue) await renewEarly(auth, credential, call);
    const attempt: Attempt = { tick: challenges.tick() };
    const isSameUser = (): boolean =>
      !attempt.credential || attempt.credential === credentials.at(url)?.credential;
    // A read is repeated for the new user. A write has happened, or not, as the old one.
    const isObsolete = (): boolean => !isWrite(request) && !isSameUser();
    try {
      const reply = await sendRequest(auth, request, call, () => sign(auth, context, attempt));
      if (isObsolete()) continue;
      challenges.forget(url);
      return { ...reply, isSameUser };
    } catch (error) {
      if (!(error instanceof DataSourceError)) throw error;
      if (isObsolete() || await recover(auth, context, attempt, error) || isObsolete()) continue;
      challenges.forget(url);
      throw error;
    }
  }
}

/** Picks the credential at the last moment, and notes it. */
function sign(
  auth: AuthContext,
  context: RequestContext,
  attempt: Attempt,
): Credential | undefined {
  const { method, url } = context.request;
  if (hasLostAuthor(auth, context)) throw abortError(`Cannot ${method}: the user has changed`);
  const credential = auth.credentials.credentialFor(url);
  context.author = auth.credentials.at(url)?.author;
  attempt.credential = credential;
  attempt.token = credential?.token;
  attempt.generation = credential?.generation;
  return credential;
}
