import type { Http } from "../http/mod.ts";
import type { Challenges } from "./challenges.ts";
import type { Logins } from "./logins.ts";
import type { Renewals } from "./renewals.ts";
import type { LoginRules } from "./rules.ts";
import type { Sessions } from "./sessions.ts";
import type { UserCheck } from "./user_check.ts";

/** What `Auth` builds once, and lends to the code that answers refusals and logs out. */
export interface AuthParts {
  readonly http: Http;
  readonly rules: LoginRules;
  readonly sessions: Sessions;
  readonly challenges: Challenges;
  readonly logins: Logins;
  readonly renewals: Renewals;
  readonly userCheck: UserCheck;
}
