// Finds out whose data a source has, from the cheapest evidence to the dearest.
import { claimsOf } from "../../auth/mod.ts";
import { isRow } from "../../base/mod.ts";
import { type DataSourceError, isDenial, isRefusal, statusOf } from "../../http/mod.ts";
import type { OfflineContext } from "../context.ts";
import { type BaseLogin, userURLOf } from "./base_login.ts";
import type { UserSender } from "./user_sender.ts";

export const VISITOR = "";

/** A start waits no longer for the server. */
const PROBE_TIMEOUT = 2500;

/** What is known of the user without asking the server. */
export interface Evidence {
  login: BaseLogin | undefined;
  /** The user whose token the login has, if the store says. */
  owner: string | undefined;
  /** The user whose data is open, or else the last one in the store. */
  last: string | undefined;
  isOpen: boolean;
}

export interface Identity {
  /** Nothing if there is a login, but no name for its user. */
  user: string | undefined;
  isConfirmed: boolean;
  /** Why the server has not confirmed it. */
  error?: DataSourceError;
}

/** The user, if that takes no request. */
export async function userAtHand(
  { options: { user }, host }: OfflineContext,
  { login, owner, last }: Evidence,
): Promise<string | undefined> {
  const given = typeof user === "function" ? await user() : user;
  const id = given ?? host.backend.users.idInClaims(claimsOf(login?.token ?? ""));
  if (id != null) return `${id}`;
  if (login) return login.usesCookies ? undefined : owner;
  return last || userURLOf(host) ? undefined : VISITOR;
}

/** Asks the server who the user is, or with no URL for that, only whether it can be reached. */
export async function askServer(
  { baseURL, host }: OfflineContext,
  { login, last, isOpen }: Evidence,
  sender: UserSender,
): Promise<Identity> {
  const { users } = host.backend;
  const userURL = userURLOf(host);
  if (login && !userURL) return { user: undefined, isConfirmed: true };
  const unconfirmed = { user: likelyUser(login, last), isConfirmed: false };
  if (!host.http.transport.gate.isOpen) return unconfirmed;

  let error: DataSourceError | undefined;
  try {
    const url = userURL ?? `${baseURL}/`;
    const timeout = isOpen ? undefined : PROBE_TIMEOUT;
    const { body } = await sender.send({
      url,
      cause: "login",
      once: true,
      skipsCache: true,
      timeout,
    });
    const isUser = userURL && isRow(body) && !users.isVisitor?.(body);
    if (isUser) return { user: users.idInReply(body)?.toString(), isConfirmed: true };
  } catch (reason) {
    error = reason as DataSourceError;
    const status = statusOf(error);
    if (userURL && status === 404 && isRow(error.body)) {
      return { user: undefined, isConfirmed: true };
    }
    const isAnswer = userURL ? isDenial(error) : isRefusal(error);
    if (!isAnswer) return { ...unconfirmed, error };
  }
  // A login that runs out leaves its user's data open, as it leaves the cache.
  if (userURL && isOpen && last) return { user: last, isConfirmed: false, error };
  return { user: login ? undefined : VISITOR, isConfirmed: !login, error };
}

function likelyUser(login: BaseLogin | undefined, last: string | undefined): string | undefined {
  if (!login) return last ?? VISITOR;
  // A token that the store does not know may be anyone's.
  return login.usesCookies ? last : undefined;
}
