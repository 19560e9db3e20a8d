import {
  type AuthContext,
  type AuthHost,
  Challenges,
  type Credential,
  CredentialScopes,
  type LoginPrompt,
  type Logins,
  sendAsUser,
} from "../auth/mod.ts";
import { dropUserData } from "../cache/mod.ts";
import type { WriteNeeds } from "../write/mod.ts";
import type { Core } from "./core.ts";
import { DataSourceEvent } from "./events.ts";

/** Adds logins to a source, and connects them to its events and its cache. */
export function addLogins<Parts extends Core>(
  core: Parts,
  logins: Logins,
): Parts & AuthContext & Pick<WriteNeeds, "authorAt"> {
  const credentials = new CredentialScopes();
  const auth = Object.assign(core, {
    logins,
    ...authHostOf(core),
    credentials,
    challenges: new Challenges(!!logins.waitsWithoutListener, (url) => promptForLogin(core, url)),
    sessions: new Map(),
    renewals: new WeakMap<Credential, Promise<void>>(),
    authorAt: (url: string) => credentials.at(url)?.author,
  });
  core.send = (request, call, author) => sendAsUser(auth, request, call, author);
  core.hasCredential = (url) => !!credentials.credentialFor(url);
  return auth;
}

function promptForLogin({ emitter }: Core, url: string): LoginPrompt {
  const event = new DataSourceEvent("authentication", emitter, { url });
  const hasListener = emitter.triggerEvent(event);
  return { hasListener, decision: event.waitForDecision().then(() => !event.defaultPrevented) };
}

function authHostOf(
  core: Core,
): Omit<AuthHost, keyof Core> {
  const { cache, emitter, schemas } = core;
  return {
    decide: (type, props) => emitter.decide(new DataSourceEvent(type, emitter, props)),
    dropData: (scopes) => dropUserData(core, scopes),
    expireData(scopes) {
      // A user may be allowed the details that a visitor was refused.
      for (const samples of schemas.samples.values()) samples.failedCheck = undefined;
      for (const query of cache.within(scopes)) cache.expire(query, { cause: "login" });
    },
    publish(isAnnounced) {
      cache.setChanged(isAnnounced);
      cache.flush();
    },
  };
}
