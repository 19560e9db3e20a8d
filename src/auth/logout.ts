import { type Cancellation, type DataSourceError, isDenial, type Request } from "../http/mod.ts";
import type { AuthParts } from "./parts.ts";
import type { Tokens } from "./rules.ts";
import type { Session } from "./session.ts";

/** Ends a login at its server. Rejects unless the server has ended it, or it was over already. */
export async function endLoginAtServer(
  { challenges, http, renewals, rules, userCheck }: AuthParts,
  session: Session,
  requestFor: (tokens: Tokens) => Request,
  call: Cancellation,
): Promise<void> {
  const { generation } = session;
  /** Gives the server's refusal, if there is one. */
  async function tryLogout(signature?: Session): Promise<DataSourceError | undefined> {
    try {
      await http.send({ ...requestFor(session.tokens), takesCookies: true }, call, () => signature);
    } catch (error) {
      if (!isDenial(error)) throw error;
      return error;
    }
  }

  // A renewal that is under way is spending the refresh token that the logout would name.
  if (session.isDue || renewals.isRunning(session)) await renewals.renewEarly(session, call);
  let refusal = await tryLogout(session);
  if (!refusal) return;

  const isExpired = rules.isExpired(refusal, session);
  if (isExpired && session.renew && session.generation === generation) {
    await renewals.renew(session, call);
    if (!session.isRenewalRefused) refusal = await tryLogout(session);
  }
  if (!refusal || isExpired && session.isRenewalRefused) return;
  if (session.generation !== generation) throw refusal;

  const { refreshToken, hasRefreshCookie } = session.tokens;
  if (isExpired && (refreshToken || hasRefreshCookie)) {
    // The refresh token outlives the expired one, and may be enough by itself.
    refusal = await tryLogout();
    if (!refusal || refreshToken && rules.isDeadToken?.(refusal)) return;
    throw refusal;
  }
  const isStillIn = await userCheck.isLoggedIn(refusal, session, challenges.tick(), call);
  if (isStillIn ?? !isExpired) throw refusal;
}
