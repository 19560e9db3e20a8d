// Finds out whose data a source has, from the cheapest evidence to the dearest.
import { claimsOf } from "../auth/mod.ts";
import { isRow, type Row, toKey } from "../base/mod.ts";
import { type DataSourceError, isRefusal, statusOf } from "../http/mod.ts";
import { type BaseLogin, settingsOf, type UserSender } from "../source/plugin_requests.ts";
import type { OfflineContext } from "./context.ts";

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
  const { user_id, sub, data } = claimsOf(login?.token ?? "");
  const given = typeof user === "function" ? await user() : user;
  // The most used JWT plugin of WordPress has the third form.
  const id = given ?? user_id ?? sub ?? Object(Object(data).user).id;
  if (id != null) return `${id}`;
  if (login) return login.usesCookies ? undefined : owner;
  return last || settingsOf(host).userURL ? undefined : VISITOR;
}

/** Asks the server who the user is, or with no URL for that, only whether it can be reached. */
export async function askServer(
  { baseURL, host }: OfflineContext,
  { login, last, isOpen }: Evidence,
  sender: UserSender,
): Promise<Identity> {
  const { userURL, isActive } = settingsOf(host);
  if (login && !userURL) return { user: undefined, isConfirmed: true };
  // A token that the store does not know may be anyone's.
  const likely = !login ? last ?? VISITOR : login.usesCookies ? last : undefined;
  const unconfirmed = { user: likely, isConfirmed: false };
  if (!isActive) return unconfirmed;

  let error: DataSourceError | undefined;
  try {
    const url = userURL ?? `${baseURL}/`;
    const timeout = isOpen ? undefined : PROBE_TIMEOUT;
    const { body } = await sender.send({ url, cause: "login", once: true, timeout });
    const isUser = userURL && isRow(body) && body.is_authenticated !== false;
    if (isUser) return { user: keyIn(body), isConfirmed: true };
  } catch (reason) {
    error = reason as DataSourceError;
    const status = statusOf(error);
    if (userURL && status === 404 && isRow(error.body)) {
      return { user: undefined, isConfirmed: true };
    }
    const isAnswer = userURL ? status === 401 || status === 403 : isRefusal(error);
    if (!isAnswer) return { ...unconfirmed, error };
  }
  // A login that runs out leaves its user's data open, as it leaves the cache.
  if (userURL && isOpen && last) return { user: last, isConfirmed: false, error };
  return { user: login ? undefined : VISITOR, isConfirmed: !login, error };
}

function keyIn({ id, pk, uuid, username, email, user }: Row): string | undefined {
  return toKey(id ?? pk ?? uuid ?? username ?? email)?.toString() ??
    (isRow(user) ? keyIn(user) : undefined);
}
