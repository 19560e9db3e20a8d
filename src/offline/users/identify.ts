// Finds out whose data a source has, from the cheapest evidence to the dearest.
import { claimsOf } from "../../auth/mod.ts";
import { isRow } from "../../base/mod.ts";
import {
  type DataSourceError,
  isDenial,
  isRefusal,
  type Request,
  statusOf,
} from "../../http/mod.ts";
import type { OfflineContext } from "../context.ts";
import { type BaseLogin, hashedNameOf, userURLOf } from "./base_login.ts";
import type { KnownUsers } from "./known_users.ts";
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
  /** That data is open, and stays so if its login runs out. */
  isOpen: boolean;
}

export interface Identity {
  /** Nothing if there is a login, but no name for its user. */
  user: string | undefined;
  isConfirmed: boolean;
  /** Why the server has not confirmed it. */
  error?: DataSourceError;
  /** Whether the source's credential is still the last user's, if the server has shown that. */
  lastLogin?: "valid" | "ended";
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
  const unnamed = { user: login && hashedNameOf(host, login), isConfirmed: true };
  if (login && !userURL) return unnamed;
  const unconfirmed = { user: likelyUser(login, last), isConfirmed: false };
  if (!host.http.transport.gate.isOpen) return unconfirmed;

  let error: DataSourceError | undefined;
  try {
    const url = userURL ?? `${baseURL}/`;
    const timeout = isOpen ? undefined : PROBE_TIMEOUT;
    const body = await readPastCaches(sender, { url, timeout, isItem: !!userURL }, !!userURL);
    const isUser = userURL && isRow(body) && !users.isVisitor?.(body);
    const user = isUser ? users.idInReply(body)?.toString() : undefined;
    const lastLogin = user === last ? "valid" : "ended";
    if (user !== undefined) return { user, isConfirmed: true, lastLogin };
    // A key may have been checked at a list.
    if (isUser || userURL && login && Array.isArray(body)) return unnamed;
    // A portal may answer anything with nothing.
    if (userURL && login && !isRow(body)) return unconfirmed;
  } catch (reason) {
    error = reason as DataSourceError;
    const status = statusOf(error);
    if (userURL && status === 404 && isRow(error.body)) return unnamed;
    const isAnswer = userURL ? isDenial(error) : isRefusal(error);
    if (!isAnswer) return { ...unconfirmed, error };
  }
  // A firewall's page says nothing of a login.
  const lastLogin = typeof error?.body === "string" ? undefined : "ended";
  // A login that runs out leaves its user's data open, as it leaves the cache.
  if (userURL && isOpen && last) return { user: last, isConfirmed: false, error, lastLogin };
  return { user: login ? undefined : VISITOR, isConfirmed: !login, error, lastLogin };
}

/** Whether the app has named a user whose cookies may have changed, and a server can tell. */
export function needsSecondOpinion(
  { options, host }: OfflineContext,
  { login }: Evidence,
): boolean {
  return options.user != null && (!login || login.usesCookies) && !!userURLOf(host);
}

/** Asks the server whether the cookies are still those of a user whom the app has named. */
export async function confirmNamed(
  context: OfflineContext,
  evidence: Evidence,
  { known, sender }: { known: KnownUsers; sender: UserSender },
  user: string,
): Promise<Identity> {
  const answer = await askServer(context, { ...evidence, last: user, isOpen: true }, sender);
  // The app may have a name for its visitors too.
  const isGuest = answer.lastLogin === "ended" && !answer.isConfirmed && !evidence.login &&
    !known.isBound(user);
  if (isGuest) return { user, isConfirmed: true };
  if (!answer.isConfirmed || answer.user === undefined) return { ...answer, user };
  const isConfirmed = await known.isSameOnServer(user, answer.user);
  return { user, isConfirmed, lastLogin: isConfirmed ? "valid" : "ended" };
}

/** Gets past a service worker too, unless the server refuses or misreads the parameter that does it. */
async function readPastCaches(
  sender: UserSender,
  given: Request,
  wantsObject: boolean,
): Promise<unknown> {
  const request: Request = { ...given, cause: "login", once: true, skipsCache: true };
  try {
    const { body } = await sender.sendRenewing({ ...request, isUnique: true });
    if (isRow(body) || !wantsObject) return body;
  } catch (error) {
    if (![400, 404, 422].includes(statusOf(error)) || !wantsObject) throw error;
  }
  return (await sender.sendRenewing(request)).body;
}

function likelyUser(login: BaseLogin | undefined, last: string | undefined): string | undefined {
  if (!login) return last ?? VISITOR;
  // A token that the store does not know may be anyone's.
  return login.usesCookies ? last : undefined;
}
