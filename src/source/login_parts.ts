import { Access } from "../auth/access.ts";
import { Challenges } from "../auth/challenges.ts";
import { Courier } from "../auth/courier.ts";
import type { Logins } from "../auth/credential.ts";
import { Grants } from "../auth/grants.ts";
import { Logouts } from "../auth/logout.ts";
import { Recovery } from "../auth/recovery.ts";
import { Renewals } from "../auth/renewals.ts";
import { Resumption } from "../auth/resumption.ts";
import { Session, type SessionHost } from "../auth/session.ts";
import { UserCheck } from "../auth/user_check.ts";
import type { Cancellation } from "../http/cancellation.ts";
import type { Gate } from "../http/gate.ts";
import type { Transport } from "../http/transport.ts";
import type { URLs } from "../url/urls.ts";
import type { Announcer } from "./announcer.ts";
import type { DataSourceOptions } from "./options.ts";
import type { PeerSlot } from "./peers.ts";

/**
 * What the public methods call to send requests and to change the user.
 *
 * @internal
 */
export interface LoginParts {
  gate: Gate;
  courier: Courier;
  grants: Grants;
  challenges: Challenges;
  access: Access;
  session: Session;
  logouts: Logouts;
  logins: Logins;
}

/** What a change of user means for the data. */
export type UserData = Pick<SessionHost, "dropData" | "expireData" | "publish">;

/** Makes the parts that talk to the network, and know who uses it. */
export function assembleLogins(
  transport: Transport,
  urls: URLs,
  logins: Logins,
  options: DataSourceOptions,
  announcer: Announcer,
  data: UserData,
  peers: PeerSlot,
  lifetime: Cancellation,
): LoginParts {
  const courier = new Courier(transport, urls, logins, options);
  const grants = new Grants();
  const challenges = new Challenges(
    urls,
    !!logins.waitsUnheard,
    (url) => announcer.askForLogin(url),
  );
  const session = new Session(urls, grants, challenges, {
    ...data,
    approveLogin: (authorization) => announcer.decide("authorization", authorization),
    approveLogout: (denyURLs) => announcer.approveLogout(denyURLs),
    onRenewal: (authorization) => announcer.tell("authorization", authorization),
    onLogin: (credential, terms) => peers.current?.onLogin(credential, terms),
  });
  const renewals = new Renewals({
    send: (request) =>
      courier.send({ ...request, url: urls.resolve(request.url, true).href }, lifetime),
    inTurn: (renew, isNeeded) => peers.current?.inTurn(renew, isNeeded) ?? renew(),
    onRenewed(credential, before) {
      peers.current?.onRenewal(credential, before);
      session.announceRenewal(credential);
    },
  });
  const userCheck = new UserCheck(courier, urls, logins, lifetime, () => challenges.tick());
  const resumption = new Resumption(urls, grants, renewals, session, logins, lifetime);
  const recovery = new Recovery(
    grants,
    renewals,
    userCheck,
    challenges,
    logins,
    (url, call) => resumption.resume(url, call),
  );
  const access = new Access(courier, grants, renewals, challenges, recovery);
  const logouts = new Logouts(courier, renewals, userCheck, logins);
  return { gate: transport.gate, courier, grants, challenges, access, session, logouts, logins };
}
