import type { Network } from "../http/mod.ts";
import type { Challenges } from "./challenges.ts";
import type { Credential, Logins, Tokens } from "./credential.ts";
import type { CredentialScopes } from "./credential_scopes.ts";

/** A login, as plain data. */
export interface Login {
  tokens: Tokens;
  allowURLs: readonly string[];
}

/** How a login came about. */
export interface LoginOptions {
  allowURLs?: readonly string[];
  fresh: boolean;
  /** The body of the login's reply, if it has just come. */
  reply?: unknown;
  /** It takes up the login that the cookies had all along. */
  isResumed?: boolean;
  /** Another tab has made it. */
  isRemote?: boolean;
}

/** What has happened to the session. `out` begins a logout, and `ended` follows the server's answer. */
export type SessionChange =
  | { change: "needed"; url: string }
  | { change: "in" } & Login & LoginOptions
  | { change: "renewed"; before: string; isRemote?: boolean } & Login
  | { change: "out" | "ended"; denyURLs: readonly string[]; isRemote?: boolean };

/** The last request that asked whether a user is logged in. */
export interface UserCheck {
  credential: Credential | undefined;
  generation: number | undefined;
  /** When it began, in the order of challenges. */
  tick: number;
  answer: Promise<boolean | undefined>;
}

/** How logins reach the app and the users' data. */
export interface AuthHost {
  announce(type: "authorization", props: object): void;
  /** Fires an event, and says whether the app lets its default action go ahead. */
  decide(type: "authorization" | "deauthorization", props: object): Promise<boolean>;
  onError(error: unknown): void;
  /** The user of these scopes has left. */
  dropData(scopes: string[]): void;
  /** A user has come, and may see more than a visitor did. */
  expireData(scopes: string[]): void;
  /** Ends a change of user, with or without a `change` event. */
  publish(isAnnounced: boolean): void;
}

/** What the functions of this folder share. */
export interface AuthContext extends Network, AuthHost {
  readonly logins: Logins;
  readonly credentials: CredentialScopes;
  readonly challenges: Challenges;
  /** The credentials that are in use or being logged out, and their `allowURLs` as given. */
  readonly sessions: Map<Credential, readonly string[]>;
  readonly renewals: WeakMap<Credential, Promise<void>>;
  userCheck?: UserCheck;
  resumption?: Promise<void>;
  /** For plugins. */
  onSession?(change: SessionChange): void;
  wrapRenewal?(renew: () => Promise<void>, isNeeded: () => boolean): Promise<void>;
}
